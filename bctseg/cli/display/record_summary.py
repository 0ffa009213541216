"""The summary of a run on a single record."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from rich.text import Text

from bctseg.cli.display.change_summary import ChangeTally, no_change
from bctseg.cli.display.model_summary import model_facts
from bctseg.cli.display.terminal import terminal
from bctseg.cli.display.widgets import LONGEST_CELL, MOST_ROWS, chance, facts, strip, table
from bctseg.results.phrases import strength
from bctseg.results.tables import ROW_TABLES, Row
from bctseg.results.text import counted, printable
from bctseg.results.types import Change, Diagnostics, RecordResult, Segment

_WIDEST_STRIP = 64
_MARGIN = 16
_WORTH_NAMING = 0.01
_MOST_NAMED = 3


def describe_record(record: RecordResult, number_given: int | None) -> list[Any]:
    """The answer in a few lines, its segments or classes, and what differs between them."""
    if not record.scored:
        return [facts({"Changes": "none: there is nothing to score"})]
    lines: dict[str, Any] = {"Changes": _count(record.number or [1.0], len(record.changes))}
    if number_given == len(record.changes):
        lines["Changes"] = Text.assemble((f"{len(record.changes):,}", "bold"), ", as given")
    tally = ChangeTally()
    tally.add(record)
    lines |= tally.facts()
    if number_given is None and (record.changes or _is_spread_out(record.number or [1.0], 0)):
        lines["No change"] = f"probability {no_change(record)}"
    if record.changes:
        lines["Where"] = _where(record)
    if record.classes and record.class_number:
        lines["Classes"] = _count(record.class_number, len(record.classes))
    lines |= model_facts(record)
    if (evidence := _evidence(record)) is not None:
        lines["Evidence"] = evidence
    if record.diagnostics is None:
        lines["Posterior"] = Text("exact", "green")
    elif record.method == "cells":
        omitted = f": the omitted mass is {record.diagnostics.omitted_mass:.3f}"
        lines["Posterior"] = Text.assemble(_verdict(record.diagnostics), omitted)
    elif record.method == "recursion-draws" and record.diagnostics.iterations:
        draws = record.diagnostics.chains * record.diagnostics.iterations
        places = f": the number is exact, and the places are from {draws:,} independent draws"
        lines["Posterior"] = Text.assemble(_verdict(record.diagnostics), places)
    else:
        lines["Sampling"] = _sampling(record.diagnostics)
    rows = MOST_ROWS if len(record.segments) <= MOST_ROWS else MOST_ROWS - tally.told
    parts = _classes(record) if record.classes else _segments(record, rows)
    return [facts(lines), "", parts, *tally.differences()]


def best_number(record: RecordResult) -> float:
    """The probability of the number of changes that is reported."""
    return _entry(record.number or [1.0], len(record.changes))


def _entry(distribution: Sequence[float], count: int) -> float:
    return distribution[count] if count < len(distribution) else 0.0


def _rivals(distribution: Sequence[float], reported: int) -> list[int]:
    return [k for k, p in enumerate(distribution) if p >= _WORTH_NAMING and k != reported]


def _is_spread_out(distribution: Sequence[float], reported: int) -> bool:
    many = len(_rivals(distribution, reported)) > _MOST_NAMED
    return many or _entry(distribution, reported) < _WORTH_NAMING


def _count(distribution: Sequence[float], reported: int) -> Text:
    """The count with its rivals, or with its interval when there are too many to name."""
    line = Text.assemble((f"{reported:,}" if reported else "none", "bold"))
    if _is_spread_out(distribution, reported):
        lower, upper = np.searchsorted(np.cumsum(distribution), [0.025, 0.975])
        return line.append(f" reported; 95% interval of the number: {lower:,} to {upper:,}")
    line.append(f", with probability {chance(distribution[reported])}")
    if rivals := _rivals(distribution, reported):
        named = ", ".join(f"{count:,} with {chance(distribution[count])}" for count in rivals)
        line.append(f"  (or {named})", "dim")
    return line


def _where(record: RecordResult) -> Text:
    drawn = strip(record, max(min(_WIDEST_STRIP, terminal.width - _MARGIN), 8))
    first, last = f"{record.start:,}", f"{record.end:,}"
    labels = record.labels
    if labels and labels.label and labels.position[-1] - labels.position[0] == record.length - 1:
        first, last = printable(labels.label[0]), printable(labels.label[-1])
    return drawn.append(f"\n{first} {last:>{max(len(drawn) - len(first) - 1, 0)}}", "dim")


def _evidence(record: RecordResult) -> str | None:
    whole, unchanged = record.log_evidence, record.log_evidence_no_change
    if whole is None or not math.isfinite(whole):
        return None
    if unchanged is None or not math.isfinite(unchanged):
        return f"{whole:,.2f} nats"
    return f"{whole:,.2f} nats, {whole - unchanged:+,.2f} against no change"


def _verdict(diagnostics: Diagnostics) -> tuple[str, str]:
    return ("converged", "green") if diagnostics.converged else ("not converged", "bold yellow")


def _sampling(diagnostics: Diagnostics) -> Text:
    if diagnostics.converged and not diagnostics.iterations:
        return Text("none needed", "green")
    effort = (
        f"{counted(diagnostics.chains, 'chain')} of {counted(diagnostics.iterations, 'iteration')}"
    )
    figures = (
        f"ESS {diagnostics.ess:,.0f}, R-hat {diagnostics.r_hat:.3f}, "
        f"Monte Carlo error {diagnostics.mcse:.3f}"
    )
    return Text.assemble(_verdict(diagnostics), f": {effort}\n", (figures, "dim"))


def _segments(record: RecordResult, most: int) -> Any:
    """Of many, the longest. Labels give way to positions as far as the screen requires."""
    pairs = zip(record.segments, ROW_TABLES["segments"].rows(record), strict=True)
    longest = sorted(pairs, key=lambda pair: -pair[0].length)[:most]
    longest.sort(key=lambda pair: pair[0].start)
    changes = {change.position: change for change in record.changes}
    sloped = any(segment.description.get("slope") for segment in record.segments)
    for ends, bounds in ((True, True), (False, True), (False, False)):
        rows = [
            _place(segment, changes.get(segment.start), ends, bounds)
            | _described(cells, record, sloped)
            for segment, cells in longest
        ]
        whole = all(len(row.get("label", "")) <= LONGEST_CELL for row in rows)
        if _width(rows) <= terminal.width and (whole or not ends):
            break
    return _table(rows, len(record.segments), "shorter segment")


def _place(segment: Segment, change: Change | None, ends: bool, bounds: bool) -> Row:
    """Its start, and the change there. Labels may also name its end and the interval's bounds."""
    row: Row = {"start": segment.start}
    if segment.start_label is not None:
        row["label"] = segment.start_label + f" to {segment.end_label}" * ends
    if change is not None:
        row["95% interval"] = f"{change.lower:,} to {change.upper:,}"
        if change.lower_label is not None and bounds:
            row["95% interval"] = f"{change.lower_label} to {change.upper_label}"
        word = strength(change)
        row |= {"strength": word} if word else {"P(change)": chance(change.probability)}
        row |= {"changed": ", ".join(change.variables)} if change.variables else {}
    return row


def _described(cells: Row, record: RecordResult, sloped: bool) -> Row:
    if record.variables:  # All their columns would not fit a line.
        means = {f"{each.name}_mean" for each in record.variables[:_MOST_NAMED]}
        return {key: cells[key] for key in cells if key in {"length", *means}}
    hidden = ("start", "end") if sloped else ("start", "end", "slope")
    return {key: cells[key] for key in cells if key not in hidden}


def _classes(record: RecordResult) -> Any:
    rows = list(ROW_TABLES["classes"].rows(record))
    return _table(rows[:MOST_ROWS], len(rows), "smaller one")


def _columns(rows: list[Row]) -> dict[str, list[str]]:
    names = sorted(rows, key=len)[-1] if rows else {}
    return {name: _shown([row.get(name) for row in rows]) for name in names}


def _width(rows: list[Row]) -> int:
    return sum(2 + max(map(len, [name, *cells])) for name, cells in _columns(rows).items())


def _table(rows: list[Row], total: int, rest: str) -> Any:
    columns = _columns(rows)
    caption = f"and {counted(total - len(rows), rest)}" if total > len(rows) else ""
    return table(
        list(map(printable, columns)),
        list(zip(*columns.values(), strict=True)),
        caption,
        left=["label"],
    )


def _shown(column: list[Any]) -> list[str]:
    """Numbers get the same decimals, enough to tell the largest from the smallest."""
    numbers = [value for value in column if isinstance(value, float) and math.isfinite(value)]
    scale = (max(numbers) - min(numbers) or abs(numbers[0]) or 1) if numbers else 1
    usual = scale > 1e-6 and all(abs(number) < 1e12 for number in numbers)
    style = f",.{max(2 - math.floor(math.log10(scale)), 0)}f" if usual else ".4g"

    def cell(value: Any) -> str:
        if value is None or isinstance(value, str):
            return printable(value or "")
        return format(value, style if isinstance(value, float) else ",")

    return list(map(cell, column))
