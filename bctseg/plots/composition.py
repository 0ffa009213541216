"""What a record of symbols is made of, in windows and in each segment."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from bctseg.plots.page import Page
from bctseg.plots.segments import MOST_BOXES, draw_levels, draw_rules, has_classes
from bctseg.plots.style import BLUE, FAINT, GREY, INK, SMALL, colour, drawable
from bctseg.plots.ticks import value_ticks
from bctseg.plots.view import Bins, View
from bctseg.plots.wording import extent, shortened
from bctseg.results.types import Segment

Measure = Callable[[Any], Any]
"""From frequencies, which run along the last axis, to the value that a track shows."""

_WINDOWS = 200
_MOST_LINES = 4


def composition_tracks(page: Page, view: View) -> list[Axes]:
    """GC content and skew for DNA, a line for each of a few symbols, or a map of many."""
    alphabet = view.record.alphabet or []
    windows = view.composition(_WINDOWS, 12 * min(len(alphabet), _MOST_LINES))
    if not alphabet or (windows is None and not any(p.segment.frequencies for p in view.pieces)):
        return []
    measures: dict[str, Measure]
    if "".join(alphabet).upper() in ("ACGT", "ACGU"):
        measures = {"GC content": _gc_content, "GC skew": _gc_skew}
    elif alphabet == ["S", "W"]:
        measures = {"GC content": _share_of(0)}
    elif len(alphabet) <= 2:
        measures = {f"Frequency\nof {shortened(alphabet[-1], 12)}": _share_of(-1)}
    elif len(alphabet) <= _MOST_LINES:
        return [_lines(page, view, windows)]
    else:
        return [] if windows is None else [_map(page, view, windows)]
    tracks = []
    if windows is not None and len(view.pieces) <= MOST_BOXES:
        thin, thick = Line2D([], [], color=FAINT), Line2D([], [], color=BLUE, lw=1.4)
        keys = [(f"windows of {extent(windows.width, view.record)}", thin), ("segments", thick)]
        page.key(keys[:1] if has_classes(view) else keys)
    for name, measure in measures.items():
        tracks.append(axes := page.track(0.62 if len(measures) > 1 else 0.8))
        _draw(axes, view, windows, measure, BLUE, FAINT)
        draw_rules(axes, view)
        value_ticks(axes, name)
    return tracks


def _gc_content(frequencies: Any) -> Any:
    return frequencies[..., 1] + frequencies[..., 2]


def _gc_skew(frequencies: Any) -> Any:
    both = _gc_content(frequencies)
    return (frequencies[..., 2] - frequencies[..., 1]) / np.where(both > 0, both, np.nan)


def _share_of(symbol: int) -> Measure:
    return lambda frequencies: frequencies[..., symbol]


def _draw(
    axes: Axes, view: View, windows: Bins | None, measure: Measure, ink: str, tint: Any
) -> None:
    """Windows behind, and segments in front unless they are finer than the windows."""

    def level(segment: Segment) -> float | None:
        known = segment.frequencies and any(segment.frequencies)
        return float(measure(np.array(segment.frequencies))) if known else None

    crowded = windows is not None and len(view.pieces) > MOST_BOXES
    if windows is not None:
        shade = (GREY if ink == BLUE else ink) if crowded else tint
        axes.stairs(measure(windows.values), windows.edges, baseline=None, color=shade, lw=0.6)
    if not crowded:
        draw_levels(axes, view, level, ink)
    axes.margins(y=0.08)


def _lines(page: Page, view: View, windows: Bins | None) -> Axes:
    alphabet = view.record.alphabet or []
    if has_classes(view) and windows is not None:  # Colours already stand for classes.
        return _map(page, view, windows)
    page.key([(shortened(symbol, 20), colour(n)) for n, symbol in enumerate(alphabet)])
    axes = page.track(0.95)
    for n in range(len(alphabet)):
        _draw(axes, view, windows, _share_of(n), colour(n), (colour(n), 0.35))
    draw_rules(axes, view)
    value_ticks(axes, "Frequency")
    return axes


def _map(page: Page, view: View, windows: Bins) -> Axes:
    alphabet = view.record.alphabet or []
    top = float(np.nanmax(windows.values, initial=0))
    page.key([("frequency 0", "#f7f7f7"), (f"{top / 2:.2f}", "#969696"), (f"{top:.2f}", INK)])
    axes = page.track(max(0.5, 0.088 * len(alphabet)))
    rows = np.arange(len(alphabet) + 1) - 0.5
    axes.pcolormesh(
        windows.edges, rows, windows.values.T, cmap="Greys", vmin=0, vmax=top, rasterized=True
    )
    names = [drawable(shortened(symbol, 10)) for symbol in alphabet]
    axes.set_yticks(range(len(alphabet)), names, size=SMALL - 0.5)
    axes.tick_params(axis="y", length=0)
    axes.invert_yaxis()
    return axes
