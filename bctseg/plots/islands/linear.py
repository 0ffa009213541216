"""The linear map: of a region, or of contigs laid end to end."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from bctseg.arrays import Floats
from bctseg.plots.islands import colours
from bctseg.plots.islands.tracks import Tracks
from bctseg.plots.page import LEFT, RIGHT, Page
from bctseg.plots.style import FAINT, INK, SMALL, drawable, inches_of
from bctseg.plots.ticks import position_axis, value_ticks
from bctseg.plots.wording import name_of
from bctseg.results.island_types import Gene

_INCHES = RIGHT - LEFT
_CLOSE_UP = 400_000
"""Up to this length, the intervals of the ends and the genes can be seen."""
_THINNEST = 0.001
_LEAST_GC_WINDOW = 1000


def draw_linear(page: Page, tracks: Tracks) -> None:
    """Tracks of islands, genes if they can be seen, probability, GC and strand."""
    close = tracks.length <= _CLOSE_UP
    rows = [_strip(page, "Islands", 0.36)]
    draw_islands(rows[0], tracks, 0.05, 0.45)
    _numbers(rows[0], tracks)
    key = list(colours.KEY)
    if close:
        _intervals(rows[0], tracks)
    if close and any(placed.island.genes for placed in tracks.islands):
        rows.append(_strip(page, "Genes", 0.4))
        _genes(rows[-1], tracks)
        key += [("CDS", colours.GENE), ("RNA gene", colours.RNA)]

    rows.append(page.track(0.6))
    _steps(rows[-1], tracks, tracks.probability(1800), 0, colours.PROBABILITY)
    rows[-1].set(ylim=(0, 1), yticks=[0, 0.5, 1])
    rows[-1].set_ylabel("Probability", size=6.5)

    rows.append(page.track(0.7))
    gc = 100 * tracks.gc(int(np.clip(tracks.length // _LEAST_GC_WINDOW, 10, 600)))
    host = 100 * tracks.host.gc
    _steps(rows[-1], tracks, np.maximum(gc, host), host, colours.GC_ABOVE)
    _steps(rows[-1], tracks, np.minimum(gc, host), host, colours.GC_BELOW)
    value_ticks(rows[-1], "GC (%)")

    rows.append(page.track(0.35, gap=0.42))
    lead = 2 * tracks.plus_share(1800 if close else 400) - 1
    _steps(rows[-1], tracks, np.maximum(lead, 0), 0, colours.PLUS)
    _steps(rows[-1], tracks, np.minimum(lead, 0), 0, colours.MINUS)
    rows[-1].set(ylim=(-1.1, 1), yticks=[-0.7, 0.7], yticklabels=["−", "+"])
    rows[-1].set_ylabel("Strand", size=6.5)

    for axes in rows:
        axes.set(xlim=(0, tracks.length), xticks=[])
        draw_joins(axes, tracks)
    _positions(rows[-1], tracks)
    page.key(key)
    if close and tracks.islands:
        page.remark("Black lines span the 95% intervals of starts (upper) and ends (lower).")


def draw_islands(axes: Axes, tracks: Tracks, bottom: float, height: float) -> None:
    """A bar for the sequence, with the islands on it. None is too thin to see."""
    least = _THINNEST * tracks.length
    bars = [(placed.low, max(placed.high - placed.low, least)) for placed in tracks.islands]
    axes.broken_barh([(0, tracks.length)], (bottom, height), color=colours.GROUND, linewidth=0)
    axes.broken_barh(bars, (bottom, height), color=colours.ISLAND, linewidth=0)


def draw_joins(axes: Axes, tracks: Tracks, bottom: float = 0, top: float = 1) -> None:
    """A line after each record that is long enough to tell from the next."""
    joins = [
        offset
        for offset, before in zip(tracks.offsets[1:], tracks.views, strict=False)
        if before.length > tracks.length / 400
    ]
    axes.vlines(joins, bottom, top, FAINT, linewidth=0.3, transform=axes.get_xaxis_transform())


def _strip(page: Page, name: str, height: float) -> Axes:
    axes = page.track(height)
    axes.spines[:].set_visible(False)
    axes.set(ylim=(0, 1), yticks=[])
    axes.set_ylabel(name, size=6.5, rotation=0, ha="right", y=0.15)
    return axes


def _steps(axes: Axes, tracks: Tracks, values: Floats, base: float, colour: str) -> None:
    heights = np.nan_to_num(values, nan=base)
    axes.stairs(heights, tracks.edges(len(values)), baseline=base, fill=True, color=colour, lw=0)


def _labels(axes: Axes, tracks: Tracks, y: float, texts: list[tuple[float, str]]) -> None:
    """Texts centred on their places, as far as there is room. The first ones have priority."""
    taken: list[tuple[float, float]] = []
    for place, text in texts:
        half = (inches_of(drawable(text), SMALL) + 0.05) / 2 / _INCHES * tracks.length
        place = min(max(place, half), tracks.length - half)
        if all(abs(place - other) > half + room for other, room in taken):
            taken.append((place, half))
            where = axes.get_xaxis_transform()
            axes.text(place, y, drawable(text), size=SMALL, ha="center", transform=where)


def _numbers(axes: Axes, tracks: Tracks) -> None:
    texts = [
        ((placed.low + placed.high) / 2, str(placed.island.number)) for placed in tracks.ranked()
    ]
    _labels(axes, tracks, 0.65, texts)


def _intervals(axes: Axes, tracks: Tracks) -> None:
    for placed in tracks.ranked():
        at, island = tracks.views.index(placed.view), placed.island
        ends = (island.start_lower, island.start_upper), (island.end_lower, island.end_upper)
        for y, bounds in zip((0.35, 0.2), ends, strict=True):
            for low, high in tracks.spans(at, *bounds):
                axes.plot([low, high], [y, y], color=INK, linewidth=0.8)


def _genes(axes: Axes, tracks: Tracks) -> None:
    names = []
    for placed in tracks.ranked():
        at = tracks.views.index(placed.view)
        for gene in placed.island.genes or []:
            for low, high in tracks.spans(at, gene.start, gene.end):
                _arrow(axes, gene, low, high, 0.006 * tracks.length)
                # Short names are the telling ones: symbols, not locus tags.
                names.append((len(gene.name), (low + high) / 2, gene.name))
    _labels(axes, tracks, 0.7, [(place, name) for _, place, name in sorted(names)])


def _arrow(axes: Axes, gene: Gene, low: float, high: float, head: float) -> None:
    tail, tip, y = (high, low, 0.15) if gene.strand == "-" else (low, high, 0.45)
    neck = tip - np.sign(tip - tail) * min(head, high - low)
    corners = [(tail, y - 0.12), (neck, y - 0.12), (tip, y), (neck, y + 0.12), (tail, y + 0.12)]
    if gene.kind == "CDS":
        axes.add_artist(Polygon(corners, color=colours.GENE, linewidth=0))
    else:  # A tRNA is too short to show without an outline.
        axes.add_artist(Polygon(corners, color=colours.RNA, linewidth=0.8))


def _positions(axes: Axes, tracks: Tracks) -> None:
    if len(tracks.views) == 1:
        (view,) = tracks.views
        position_axis(axes, view, _INCHES)
        names = [label.get_text() for label in axes.get_xticklabels()]
        axes.set_xticks(axes.get_xticks() - view.first + 0.5, names)
        axes.set_xlim(0, tracks.length)
        return
    ids = [
        (offset + view.length / 2, name_of(view, 40))
        for offset, view in zip(tracks.offsets, tracks.views, strict=True)
        if view.length > tracks.length / 100
    ]
    _labels(axes, tracks, -0.4, ids)
    axes.set_xlabel("Records, end to end", labelpad=14)
