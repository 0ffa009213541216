"""What a record of symbols is made of, in windows and in each segment."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from bctseg.plots.page import Page
from bctseg.plots.segments import MOST_BOXES, draw_levels, draw_rules, has_classes
from bctseg.plots.states import name_rows
from bctseg.plots.style import BLUE, FAINT, GREY
from bctseg.plots.ticks import value_ticks
from bctseg.plots.view import Bins, View
from bctseg.plots.wording import extent, shortened
from bctseg.results.types import Segment

Measure = Callable[[Any], Any]
"""From frequencies, which run along the last axis, to the value that a track shows."""

_WINDOWS = 200
_MOST_TRACKS = 4


def composition_tracks(page: Page, view: View) -> list[Axes]:
    """GC content and skew for DNA, a track for each of a few symbols, or a map of many."""
    alphabet = view.record.alphabet or []
    windows = view.composition(_WINDOWS, 12 * min(len(alphabet), _MOST_TRACKS))
    if len(alphabet) > _MOST_TRACKS:
        # The states themselves have the same rows.
        return [] if windows is None or view.record.states else [_map(page, view, windows)]
    if not alphabet or (windows is None and not any(p.segment.frequencies for p in view.pieces)):
        return []
    crowded = windows is not None and len(view.pieces) > MOST_BOXES
    thin = Line2D([], [], color=GREY if crowded else FAINT, lw=0.6)
    if windows is not None:
        keys = [(f"windows of {extent(windows.width, view.record)}", thin)]
        thick = [("segments", Line2D([], [], color=BLUE, lw=1.4))]
        page.key(keys if crowded or has_classes(view) else keys + thick)
    measures, tracks = _measures(alphabet), []
    for name, measure in measures.items():
        tracks.append(axes := page.track({1: 0.8, 2: 0.62}.get(len(measures), 0.5)))
        if windows is not None:
            ink = thin.get_color()
            axes.stairs(measure(windows.values), windows.edges, baseline=None, color=ink, lw=0.6)
        if not crowded:
            draw_levels(axes, view, _level(measure))
        draw_rules(axes, view)
        axes.margins(y=0.08)
        value_ticks(axes, name)
    return tracks


def _measures(alphabet: list[str]) -> dict[str, Measure]:
    if "".join(alphabet).upper() in ("ACGT", "ACGU"):
        return {"GC content": _gc_content, "GC skew": _gc_skew}
    if alphabet == ["S", "W"]:
        return {"GC content": _share_of(0)}
    shown = list(enumerate(alphabet))[len(alphabet) == 2 :]  # Of two, one tells all.
    return {f"Share of\n{shortened(symbol, 11)}": _share_of(code) for code, symbol in shown}


def _gc_content(frequencies: Any) -> Any:
    return frequencies[..., 1] + frequencies[..., 2]


def _gc_skew(frequencies: Any) -> Any:
    both = _gc_content(frequencies)
    return (frequencies[..., 2] - frequencies[..., 1]) / np.where(both > 0, both, np.nan)


def _share_of(code: int) -> Measure:
    return lambda frequencies: frequencies[..., code]


def _level(measure: Measure) -> Callable[[Segment], float | None]:
    def level(segment: Segment) -> float | None:
        known = segment.frequencies and any(segment.frequencies)
        return float(measure(np.array(segment.frequencies))) if known else None

    return level


def _map(page: Page, view: View, windows: Bins) -> Axes:
    alphabet = view.record.alphabet or []
    top = float(np.nanmax(windows.values, initial=0.01))
    page.colour_bar(f"Share in windows of {extent(windows.width, view.record)}", 0, top, "Blues")
    axes = page.track(max(0.5, 0.088 * len(alphabet)))
    rows = np.arange(len(alphabet) + 1) - 0.5
    axes.pcolormesh(
        windows.edges, rows, windows.values.T, cmap="Blues", vmin=0, vmax=top, rasterized=True
    )
    draw_rules(axes, view)
    name_rows(axes, alphabet)
    return axes
