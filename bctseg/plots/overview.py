"""The figure of several records: a row for each, on one scale."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from bctseg.plots.page import EDGE, LEFT, RIGHT, Page
from bctseg.plots.panels import length_panel, panel_rows, tally_panel
from bctseg.plots.segments import MOST_VECTORS, fill_of, has_classes
from bctseg.plots.style import INK, RED, SMALL, colour, drawable, inches_of
from bctseg.plots.ticks import position_axis
from bctseg.plots.view import Piece, View, bin_width, rows_of
from bctseg.plots.wording import NOT_CONVERGED, extent, name_of, selection, totals
from bctseg.results.text import counted
from bctseg.results.types import Result

_BOX = 0.42
_BARS = 0.44
_MEASURES = {"gc": "GC content", "mean": "Mean"}

Fill = Callable[[list[Piece]], Any]


def draw_overview(page: Page, views: list[View], result: Result) -> None:
    """The longest records as rows of segments under their changes, and counts over all."""
    doubtful = sum(view.record.unconverged for view in views)
    caution = f"{doubtful:,} {NOT_CONVERGED} (*)" if doubtful else None
    noun = "record" if all(view.is_whole and view.first == 1 for view in views) else "region"
    page.heading(counted(len(views), noun), totals(views, result), caution)
    shown = rows_of(views)
    names = [drawable(name_of(view, 34) + " *" * view.record.unconverged) for view in shown]
    left = float(np.clip(EDGE + 0.08 + max(inches_of(name, SMALL) for name in names), LEFT, 3.2))
    width = bin_width(max(view.length for view in shown), 800)
    masses = [view.change_mass(width).values for view in shown]
    tallest = max(1.0, *(mass.max() for mass in masses))
    which = selection(shown, views) or "Segments"
    bars = f"expected changes per {extent(width, shown[0].record)} (full height: {tallest:.3g})"
    page.caption(f"{which}, under {bars}")
    page.top += 0.24
    fill = _choose_fill(page, shown, result, left)
    axes = page.track(len(shown) * float(np.clip(6 / len(shown), 0.105, 0.42)), 0.45, left)
    _draw_boxes(axes, shown, fill)
    _draw_bars(axes, [mass / tallest for mass in masses], width)
    _name_axes(axes, shown, names, RIGHT - left)
    panel_rows(page, [tally_panel(views), length_panel(views)])


def _choose_fill(page: Page, views: list[View], result: Result, left: float) -> Fill:
    """Colour by class, else by GC content or mean, else in turn; and put the key on the page."""
    pieces = [piece for view in views for piece in view.pieces]
    if any(map(has_classes, views)):
        numbers = sorted({piece.segment.class_number or 1 for piece in pieces})
        page.key([(f"class {number}", colour(number - 1)) for number in numbers], left)
        several = len({view.record for view in views}) > 1
        if several and not result.parameters.get("share_classes"):
            page.write("Each record has classes of its own.", left, size=SMALL)
            page.top += 0.16
    else:
        for key, name in _MEASURES.items():
            if np.isfinite(_measured(pieces, key)).any():
                return _graded(page, pieces, key, name)
    return lambda pieces: [fill_of(piece) for piece in pieces]


def _measured(pieces: list[Piece], key: str) -> Any:
    return np.array([piece.segment.description.get(key) for piece in pieces], dtype=np.float64)


def _graded(page: Page, pieces: list[Piece], key: str, name: str) -> Fill:
    """The scale spans nearly all positions, so that a few short repeats do not flatten it."""
    values, lengths = _measured(pieces, key), np.array([float(piece.length) for piece in pieces])
    known = np.isfinite(values)
    low, high = np.quantile(
        values[known], [0.005, 0.995], weights=lengths[known], method="inverted_cdf"
    )
    least = 0.02 if key == "gc" else 0
    scale = page.colour_bar(name, low - least, high + least, "viridis")
    return lambda pieces: scale.to_rgba(_measured(pieces, key))


def _draw_boxes(axes: Axes, views: list[View], fill: Fill) -> None:
    boxes, pieces = [], []
    for row, view in enumerate(views):
        for piece in view.pieces:
            left, right = piece.first - view.first + 0.5, piece.last - view.first + 1.5
            boxes.append([(left, row), (right, row), (right, row + _BOX), (left, row + _BOX)])
        pieces += view.pieces
    many = len(boxes) > MOST_VECTORS
    axes.add_collection(
        PolyCollection(boxes, facecolors=fill(pieces), antialiased=False, rasterized=many)
    )


def _draw_bars(axes: Axes, heights: list[Any], width: int) -> None:
    for row, height in enumerate(heights):
        tall = np.flatnonzero(height > 0.004)
        many = len(tall) * len(heights) > 3 * MOST_VECTORS
        top = row - _BARS * height[tall]
        axes.vlines((tall + 0.5) * width + 0.5, row, top, color=INK, lw=0.6, rasterized=many)


def _name_axes(axes: Axes, views: list[View], names: list[str], inches: float) -> None:
    widest = max(views, key=lambda view: view.length)
    scale = View(replace(widest.record, labels=None), 1, widest.length)
    axes.set(xlim=scale.limits, ylim=(len(views) - 0.4, -0.5))
    position_axis(axes, scale, inches)
    if any(view.first > 1 for view in views):
        axes.set_xlabel(axes.get_xlabel().replace("Position", "Position within the region"))
    axes.set_yticks(np.arange(len(views)) + _BOX / 2, names)
    for label, view in zip(axes.get_yticklabels(), views, strict=True):
        label.set_color(RED if view.record.unconverged else INK)
    axes.tick_params(axis="y", length=0, pad=4)
    axes.spines["left"].set_visible(False)
