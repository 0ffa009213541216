"""Segments along a record: as a strip, as levels over data, and as the shares of classes."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from bctseg.arrays import Floats
from bctseg.plots.page import LEFT, RIGHT, Page
from bctseg.plots.style import ALTERNATING, BLUE, CHARACTER, GREY, INK, SMALL, colour
from bctseg.plots.ticks import value_ticks
from bctseg.plots.view import Piece, View, bin_width
from bctseg.results.types import Segment

MOST_BOXES = 300
"""With more segments than this, each is too narrow to be told from the next."""
MOST_VECTORS = 3000
"""With more marks than this, a vector file holds them as one image, and so stays quick to open."""
_MOST_RULES = 40


def fill_of(piece: Piece) -> str:
    """A class's colour, or one of two tints in turn."""
    number = piece.segment.class_number
    return ALTERNATING[piece.rank % 2] if number is None else colour(number - 1)


def has_classes(view: View) -> bool:
    return any(piece.segment.class_number for piece in view.pieces)


def segment_track(page: Page, view: View) -> list[Axes]:
    """The strip of segments; or, if they are too many, the shares of their classes."""
    if classes := view.record.classes:
        page.key([(f"class {c.number} ({c.share:.1%})", colour(c.number - 1)) for c in classes])
    if len(view.pieces) <= MOST_BOXES:
        return [_strip(page.track(0.2), view)]
    return [_shares(page.track(0.7), view)] if has_classes(view) else []


def _strip(axes: Axes, view: View) -> Axes:
    boxes = [(piece.first - 0.5, piece.length) for piece in view.pieces]
    fills = [fill_of(piece) for piece in view.pieces]
    seam = 0.6 if len(boxes) <= _MOST_RULES and not has_classes(view) else 0
    axes.broken_barh(boxes, (0, 1), facecolors=fills, edgecolors="white", linewidths=seam)
    for piece in view.pieces:
        room = piece.length / view.length * (RIGHT - LEFT) / (CHARACTER * SMALL)
        if text := next((text for text in _names(piece.segment) if len(text) + 0.5 < room), None):
            ink = "white" if piece.segment.class_number in (1, 3, 6, 8, 9, 11, 15, 18) else INK
            middle = (piece.first + piece.last) / 2
            axes.text(middle, 0.47, text, ha="center", va="center", size=SMALL, color=ink)
    axes.set(ylim=(0, 1), yticks=[])
    axes.spines[:].set_visible(False)
    axes.set_ylabel("Segments", size=6.5, rotation=0, ha="right", va="center")
    return axes


def _names(segment: Segment) -> list[str]:
    """What a box may say, the fullest first."""
    for key in ("class", "order", "depth"):
        if isinstance(value := segment.description.get(key), int):
            return [f"{key} {value}", str(value)]
    return []


def _shares(axes: Axes, view: View) -> Axes:
    width = bin_width(view.length, 250)
    edges = view.change_mass(width).edges
    ends = np.array([view.first - 0.5, *(piece.last + 0.5 for piece in view.pieces)])
    numbers = np.array([piece.segment.class_number or 0 for piece in view.pieces])
    below: Floats = np.zeros(len(edges) - 1)
    for number in np.unique(numbers[numbers > 0]).tolist():
        covered = np.append(0, np.cumsum(np.diff(ends) * (numbers == number)))
        above = below + np.diff(np.interp(edges, ends, covered)) / np.diff(edges)
        axes.stairs(above, edges, baseline=below, fill=True, color=colour(number - 1))
        below = above
    axes.set_ylim(0, 1)
    value_ticks(axes, "Share of\neach class", 2)
    return axes


def draw_levels(axes: Axes, view: View, level: Callable[[Segment], float | None]) -> None:
    """A level line over each segment, in the colour of its class if it has one."""
    levels = [(piece, level(piece.segment)) for piece in view.pieces]
    known = [(piece, y) for piece, y in levels if y is not None and np.isfinite(y)]
    lines = LineCollection(
        [[(piece.first - 0.5, y), (piece.last + 0.5, y)] for piece, y in known],
        colors=[fill_of(piece) if piece.segment.class_number else BLUE for piece, _ in known],
        linewidths=1.4,
        capstyle="projecting" if len(known) > _MOST_RULES else "butt",
        zorder=3,
        rasterized=len(known) > MOST_VECTORS,
    )
    axes.add_collection(lines)
    axes.autoscale_view()


def draw_rules(axes: Axes, view: View, variable: str = "") -> None:
    """A thin line through each change, or each of one `variable`, if they are few."""
    if len(view.changes) <= _MOST_RULES:
        for _, change in view.changes:
            if variable and variable not in (change.variables or []):
                continue
            axes.axvline(change.position - 0.5, color=GREY, lw=0.4, dashes=(4, 3), zorder=1)
