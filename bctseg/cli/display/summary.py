"""What a run found, for the person at the terminal. It fits a screen, however long the input."""

import heapq
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from rich.text import Text

from bctseg.cli.display.change_summary import ChangeTally, no_change
from bctseg.cli.display.model_summary import ModelTally
from bctseg.cli.display.progress import Progress
from bctseg.cli.display.record_summary import best_number, describe_record
from bctseg.cli.display.terminal import terminal
from bctseg.cli.display.widgets import MOST_ROWS, chance, facts, strip, table
from bctseg.results.choices import reads_symbols
from bctseg.results.text import counted, printable
from bctseg.results.types import RecordResult

MEGABASE = 1_000_000
_BACTERIUM = range(MEGABASE // 2, 16 * MEGABASE)

_CLASSES_HINT = (
    "Try --classes auto. Without it each segment must learn its own tree, "
    "which hides the short and recurring ones of a genome."
)
_ISLANDS_HINT = "For the foreign DNA of a bacterium, use bctseg islands."
_STRIP_WIDTH = 24


class _Listed(NamedTuple):
    """A record's row. Those with the most changes are listed, then the longest."""

    changes: int
    length: int
    minus_place: int
    cells: list[Any]


class Summary:
    """Sees each record go by, and keeps only what it will show."""

    def __init__(self, command: str, parameters: dict[str, Any], progress: Progress) -> None:
        self._command, self._parameters, self._progress = command, parameters, progress
        self._only: RecordResult | None = None
        self._listed: list[_Listed] = []
        self._models, self._strengths = ModelTally(), ChangeTally()
        self._changes = self._changed = self._unconverged = self._longest = self._dna = 0

    def watch(self, records: Iterable[RecordResult]) -> Iterator[RecordResult]:
        for record in records:
            self._only = None if self._progress.records else record
            self._progress.records += 1
            self._progress.positions += record.length
            self._changes += len(record.changes)
            self._changed += bool(record.changes)
            self._unconverged += record.unconverged
            self._longest = max(self._longest, record.length)
            self._models.add(record)
            if record.changes:
                self._strengths.add(record, _name(record))
            self._dna += record.length * (record.alphabet == list("ACGT"))
            self._list(record)
            yield record

    def _list(self, record: RecordResult) -> None:
        rank = (len(record.changes), record.length, -self._progress.records)
        given = self._parameters.get("changes") is not None
        if len(self._listed) < MOST_ROWS:
            heapq.heappush(self._listed, _Listed(*rank, _cells(record, given)))
        elif rank > self._listed[0][:3]:
            heapq.heapreplace(self._listed, _Listed(*rank, _cells(record, given)))

    def show(self) -> None:
        if self._only is not None:
            title = _name(self._only)
            body = describe_record(self._only, self._parameters.get("changes"))
        else:
            title = counted(self._progress.records, "record")
            body = self._describe_all()
        plain = reads_symbols(self._parameters) and not self._parameters.get("classes")
        if plain and self._command == "fit" and self._longest >= MEGABASE:
            body += ["", facts({"Tip": _CLASSES_HINT})]
        if self._command == "fit" and self._dna in _BACTERIUM:
            body += ["", facts({"Islands": _ISLANDS_HINT})]
        terminal.show("", self._heading(title), "", *body)

    def _heading(self, title: str) -> Text:
        about = [counted(self._progress.positions, "position"), self._parameters["model"]]
        if "depth" in self._parameters:
            about[-1] += f" of depth {self._parameters['depth']}"
        if terminal.interactive:
            about.append(f"{self._progress.seconds:.1f} s")
        return Text.assemble((title, "bold"), "  ", (", ".join(about), "dim"))

    def _describe_all(self) -> list[Any]:
        records = self._progress.records
        found = f"{self._changes:,} in {self._changed:,} of the records"
        lines: dict[str, Any] = {"Changes": Text(found if self._changes else "none", "bold")}
        lines |= self._strengths.facts() | self._models.facts()
        if self._command == "exact":
            lines["Posterior"] = Text("exact", "green")
        elif self._unconverged:
            lines["Posterior"] = Text(f"not converged in {self._unconverged:,} of them", "yellow")
        else:
            lines["Posterior"] = Text("converged in every record", "green")
        if not self._changes:
            return [facts(lines)]
        columns = ["record", "length", "changes", "P(number)", "P(none)", "where", ""]
        listed = sorted(self._listed, key=lambda row: -row.minus_place)
        rows = [row.cells for row in listed if row.changes or records <= MOST_ROWS]
        rest = records - len(rows)
        caption = f"and {counted(rest, 'more record')}, none with more changes" if rest else ""
        listing = table(columns, rows, caption, left=("record", "where", ""))
        return [facts(lines), "", listing, *self._strengths.differences()]


def _name(record: RecordResult) -> str:
    region = f":{record.start}-{record.end}" if record.start > 1 else ""
    return printable(record.id) + region


def _cells(record: RecordResult, number_given: bool) -> list[Any]:
    return [
        _name(record),
        f"{record.length:,}",
        f"{len(record.changes):,}",
        chance(best_number(record)),
        "" if number_given else no_change(record),
        strip(record, _STRIP_WIDTH),
        Text("not converged", "yellow") if record.unconverged else "",
    ]
