"""Islands drawn with characters."""

import textwrap
from collections.abc import Iterator

import numpy as np

from bctseg.arrays import Floats
from bctseg.plots.islands.tracks import Tracks, by_genome
from bctseg.plots.view import MOST_ROWS, View
from bctseg.plots.wording import shortened
from bctseg.results.text import counted

_RISING = " ▁▂▃▄▅▆▇█"
_MARGIN = 12
_MOST_LISTED = 20


def island_lines(views: list[View], width: int) -> Iterator[str]:
    """One genome with its tracks and a table, or several with a row each."""
    genomes = by_genome(views)
    return _one(genomes[0], width) if len(genomes) == 1 else _several(genomes, width)


def _one(tracks: Tracks, width: int) -> Iterator[str]:
    columns = width - _MARGIN - 2
    yield tracks.title(width)
    yield from textwrap.wrap(" · ".join(tracks.facts()), width)
    gc, plus = tracks.gc(columns), tracks.plus_share(columns)
    low, high = np.nanmin(gc, initial=tracks.host.gc), np.nanmax(gc, initial=tracks.host.gc)
    rows = {
        "Islands": _islands(tracks, columns),
        "Probability": _blocks(8 * tracks.probability(columns)),
        f"GC {100 * low:.0f}–{high:.0%}": _blocks(1 + 7 * (gc - low) / max(high - low, 1e-9)),
        "Strand": "".join(np.where(np.isnan(plus), " ", np.where(plus > 0.5, ">", "<"))),
    }
    yield ""
    yield from (f"{name:<{_MARGIN}}│{row}│" for name, row in rows.items())
    view = tracks.views[0]
    first, last = (view.first, view.last) if len(tracks.views) == 1 else ("", "records, end to end")
    left, right = (each if isinstance(each, str) else f"{each:,}" for each in (first, last))
    yield " " * (_MARGIN + 1) + left + right.rjust(columns - len(left))
    if tracks.islands:
        yield from ["", *_table(tracks)]


def _islands(tracks: Tracks, columns: int) -> str:
    """A full block where most of a column is in islands, and a thin one where some is."""
    edges, covered = tracks.edges(columns), np.zeros(columns)
    for placed in tracks.islands:
        covered += np.diff(np.clip(edges, placed.low, placed.high))
    return "".join(np.select([covered > edges[1] / 2, covered > 0], ["█", "▎"], "─"))


def _blocks(eighths: Floats) -> str:
    return "".join(_RISING[n] for n in np.clip(np.nan_to_num(eighths).round(), 0, 8).astype(int))


def _table(tracks: Tracks) -> Iterator[str]:
    ranked = tracks.ranked()
    rows = [["Record", "Island", "Start", "End", "P", "GC", "Foreignness"]]
    for _, _, island, view in ranked[:_MOST_LISTED]:
        place = [f"{value:,}" for value in (island.number, island.start, island.end)]
        about = [f"{island.probability:.2f}", f"{island.gc:.1%}", f"{island.foreignness:,.0f}"]
        rows.append([shortened(view.record.id, 20), *place, *about])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(map(str.rjust, row, widths))
    if len(ranked) > _MOST_LISTED:
        yield f"and {len(ranked) - _MOST_LISTED:,} less foreign"


def _several(genomes: list[Tracks], width: int) -> Iterator[str]:
    shown = genomes[:MOST_ROWS]
    total = counted(sum(len(tracks.ranked()) for tracks in genomes), "island")
    yield from [f"{counted(len(genomes), 'genome')} · {total}", ""]
    names = [shortened(tracks.host.genome, width // 4) for tracks in shown]
    margin, longest = max(map(len, names)), max(tracks.length for tracks in shown)
    for name, tracks in zip(names, shown, strict=True):
        columns = max(1, (width - margin - 10) * tracks.length // longest)
        yield f"{name:<{margin}} {tracks.share:>6.1%} │{_islands(tracks, columns)}│"
    if len(shown) < len(genomes):
        yield f"These are the first {len(shown)} genomes."
