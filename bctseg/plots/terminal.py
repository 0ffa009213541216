"""A result drawn with characters."""

import textwrap
from collections.abc import Iterator

import numpy as np

from bctseg.arrays import Floats
from bctseg.plots import wording
from bctseg.plots.branches import trees_in_view
from bctseg.plots.islands.text import island_lines
from bctseg.plots.labels import axis_labels
from bctseg.plots.view import View, bin_width, likely_range, rows_of, summed
from bctseg.plots.wording import NOT_CONVERGED, extent, name_of, shortened
from bctseg.results.phrases import evidence, sentence, strongest
from bctseg.results.text import counted, printable
from bctseg.results.tree_text import tree_lines
from bctseg.results.types import Change, Result, Series

_RISING = " ▁▂▃▄▅▆▇█"
_WIDENING = " ▏▎▍▌▋▊▉█"
_ASCII = str.maketrans("▁▂▃▄▅▆▇█▏▎▍▌▋▊▉│┤├└─┬▲…–·", "__..:::#|||####|||`-+^~-;")
_MARGIN = 9
_HEIGHT = 8
_TREE_ROWS = 50
_MOST_LISTED = 20
_MOST_BARS = 12
_MOST_TOLD = 6


def render_text(views: list[View], result: Result, width: int, unicode: bool = True) -> str:
    """Lines of at most `width` characters."""
    if result.command == "map-trees":
        lines = _trees(views, width)
    elif result.command == "islands":
        lines = island_lines(views, width)
    elif len(views) == 1:
        lines = _record(views[0], result, width)
    else:
        lines = _overview(views, result, width)
    if not unicode:
        lines = (
            line.translate(_ASCII).encode("ascii", "backslashreplace").decode() for line in lines
        )
    return "".join(line[:width].rstrip() + "\n" for line in lines)


def _heading(title: str, facts: list[str], width: int) -> list[str]:
    return [title, *textwrap.wrap(" · ".join(facts), width)]


def _record(view: View, result: Result, width: int) -> Iterator[str]:
    record = view.record
    caution = [NOT_CONVERGED.upper()] * record.unconverged
    yield from _heading(name_of(view, width), wording.facts(view, result) + caution, width)
    step = -(-view.length // (width - _MARGIN - 1))
    stretch = max(1, (width - _MARGIN - 1) // view.length)
    for variable in record.each_variable:
        if variable.series is not None:
            title = "Posterior mean" + f" of {printable(variable.name)}" * bool(variable.name)
            yield from ["", title, *_levels(view, variable.series, step, stretch)]
    mass = np.repeat(view.change_mass(step).values, stretch)
    per = f"Expected changes per {extent(step, record)}"
    yield from ["", per if step > 1 else "Probability of a change"]
    yield from _columns(mass, 0, max(mass.max(), 0.01), _HEIGHT)
    yield from _axis(view, len(mass), step / stretch)
    if 0 < len(view.changes) <= _MOST_LISTED:
        yield from ["", *_changes(view)]
    if told := strongest(view.changes, _MOST_TOLD):
        yield from ["", "What differs most", *_contrasts(told, width)]
    if record.number and view.is_whole:
        yield from ["", "Number of changes", *_distribution(record.number, width)]


def _columns(values: Floats, low: float, high: float, height: int) -> Iterator[str]:
    """An upright histogram, with its scale at the left."""
    eighths = np.nan_to_num(np.round((values - low) / (high - low) * 8 * height))
    scale = {height - 1: high} | ({0: low} if low else {})
    for row in reversed(range(height)):
        mark = f"{_brief(scale[row])} ┤" if row in scale else "│"
        yield mark.rjust(_MARGIN) + _blocks(eighths - 8 * row)


def _brief(value: float) -> str:
    """A number in the room that the margin leaves."""
    spellings = [f"{value:.{digits}g}" for digits in (3, 2, 1)]
    spellings.insert(0, f"{value:.0f}" if abs(value) >= 1000 else spellings[0])
    return next(text for text in spellings if len(text) <= _MARGIN - 2)


def _blocks(eighths: Floats) -> str:
    return "".join(_RISING[level] for level in np.clip(eighths, 0, 8).astype(int))


def _levels(view: View, series: Series, step: int, stretch: int) -> Iterator[str]:
    known = np.isfinite(series.mean)
    sums, counts = (
        summed(series.position[known], weights, view.first, view.last, step).values
        for weights in (series.mean[known], np.ones(known.sum()))
    )
    means = np.repeat(sums / np.where(counts > 0, counts, np.nan), stretch)
    if np.isfinite(means).any():
        low, high = np.nanmin(means), np.nanmax(means)
        yield from _columns(means, low - ((high - low) / 20 or abs(high) or 1), high, 5)


def _axis(view: View, columns: int, step: float) -> Iterator[str]:
    """A rule with a mark under each change, if they are few, and the positions of its ticks."""
    rule, under = ["─"] * columns, ""
    every = bin_width(view.length, max(1, columns // (len(f"{view.last:,}") + 3)))
    ticks = {at: f"{at:,}" for at in range(-(-view.first // every) * every, view.last + 1, every)}
    for position, text in (axis_labels(view, columns) or ticks).items():
        column = int((position - view.first + 0.5) / step)
        start = _MARGIN + column - len(text) // 2
        if len(under) + 1 < start <= _MARGIN + columns + 1 - len(text):
            rule[column], under = "┬", under.ljust(start) + text
    for _, change in view.changes if len(view.changes) <= _MOST_LISTED else []:
        rule[int((change.position - view.first + 0.5) / step)] = "▲"
    yield "0 └".rjust(_MARGIN) + "".join(rule)
    yield under


def _changes(view: View) -> Iterator[str]:
    rows = [("Change", "95% interval", "P", "")] + [
        (f"{c.position:,}", f"{c.lower:,}–{c.upper:,}", f"{c.probability:.3f}", _remark(c))
        for _, c in view.changes
    ]
    first, second = (max(len(row[column]) for row in rows) for column in (0, 1))
    for position, interval, probability, label in rows:
        yield f"{position:>{first}}  {interval:>{second}}  {probability:>5}  {shortened(label, 30)}"


def _remark(change: Change) -> str:
    return "  ".join(filter(None, [change.label, ", ".join(change.variables or [])]))


def _contrasts(told: list[tuple[int, Change]], width: int) -> Iterator[str]:
    margin = max(len(f"{change.position:,}") for _, change in told)
    for _, change in told:
        weight = f" ({evidence(change)})" * bool(evidence(change))
        for contrast in (change.contrasts or [])[:1]:
            text = f"{change.position:>{margin},}  {sentence(contrast)}{weight}"
            yield from textwrap.wrap(text, width, subsequent_indent=" " * (margin + 2))


def _distribution(probabilities: list[float], width: int) -> Iterator[str]:
    counts = likely_range(probabilities)
    step = bin_width(len(counts), _MOST_BARS)
    firsts = range(counts.start // step * step, counts.stop, step)
    names = [f"{n:,}" if step == 1 else f"{n:,}–{n + step - 1:,}" for n in firsts]
    margin = max(_MARGIN - 2, *map(len, names))
    sums = [sum(probabilities[n : n + step]) for n in firsts]
    for name, probability in zip(names, sums, strict=True):
        bar = _bar(probability / (max(sums) or 1), min(width - margin - 9, 40))
        yield f"{name:>{margin}} │{bar} {probability:.3f}"


def _bar(share: float, length: int) -> str:
    whole, part = divmod(round(8 * length * min(max(share, 0), 1)), 8)
    return ("█" * whole + _WIDENING[part]).rstrip()


def _overview(views: list[View], result: Result, width: int) -> Iterator[str]:
    doubtful = sum(view.record.unconverged for view in views)
    caution = [f"{doubtful:,} {NOT_CONVERGED.upper()} (*)"] * bool(doubtful)
    yield from _heading(
        counted(len(views), "record"), wording.totals(views, result) + caution, width
    )
    shown = rows_of(views)
    names = [name_of(v, width // 3) + " *" * v.record.unconverged for v in shown]
    margin = max(map(len, names))
    step = -(-max(view.length for view in shown) // max(width - margin - 10, 5))
    masses = [view.change_mass(step).values for view in shown]
    tallest = max(1.0, *(mass.max() for mass in masses))
    yield from ["", f"Expected changes per {extent(step, shown[0].record)} (█ is {tallest:.3g})"]
    for view, name, mass in zip(shown, names, masses, strict=True):
        blocks = _blocks(np.ceil(mass / tallest * 8 - 0.05 / tallest * 8))
        yield f"{name:<{margin}} {len(view.changes):>6,} │{blocks}│"
    if some := wording.selection(shown, views):
        yield f"{some}; --region picks others."


def _trees(views: list[View], width: int) -> Iterator[str]:
    trees, total = trees_in_view(views)
    yield name_of(views[0], width) if len(views) == 1 else counted(len(views), "record")
    for owned in trees:
        yield from ["", f"{owned.owner}: {wording.tree_facts(owned.tree, owned.rank)}"]
        yield from tree_lines(owned.tree.contexts, owned.alphabet, _TREE_ROWS)
    if len(trees) < total:
        yield from ["", f"These are {len(trees)} of {total:,} trees; --region picks others."]
