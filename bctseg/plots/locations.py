"""Where the changes are: along the record, and each one close up."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from bctseg.plots.page import LEFT, RIGHT, Page, columns
from bctseg.plots.style import BLUE, CHARACTER, FAINT, GREY, LIGHT_BLUE, RED, SLATE, SMALL, drawable
from bctseg.plots.ticks import label_ticks, value_ticks, whole_ticks
from bctseg.plots.view import Bins, View, bin_width, summed
from bctseg.plots.wording import chance, extent, shortened
from bctseg.results.types import Change, RecordResult

MOST_ZOOMS = 20
_MOST_MARKS = 60
_ACROSS = 4


def location_track(page: Page, view: View) -> Axes:
    """The probability of a change, under each change's estimate and interval."""
    marked = 0 < len(view.changes) <= _MOST_MARKS
    page.top += 0.2 * marked
    axes = page.track(0.85)
    bins = view.change_mass(bin_width(view.length, 1000 if len(view.changes) < 300 else 400))
    _draw_mass(axes, bins, _inks(view.record)[0], outline=True)
    peak = bins.values.max()
    axes.set_ylim(0, 1.0 if 0.5 < peak < 1.001 else 1.05 * max(peak, 0.01))
    per = f"\nper {extent(bins.width, view.record)}"
    value_ticks(axes, "Probability\nof a change" if bins.width == 1 else "Expected changes" + per)
    if marked:
        _mark_changes(axes, view)
    return axes


def _inks(record: RecordResult) -> tuple[str, str]:
    """A dark and a light one, which are grey where colours stand for classes."""
    return (SLATE, FAINT) if record.classes else (BLUE, LIGHT_BLUE)


def _draw_mass(axes: Axes, bins: Bins, ink: str, outline: bool = False) -> None:
    """Bars. An outline keeps a lone bin in sight, however narrow."""
    axes.stairs(bins.values, bins.edges, fill=True, color=ink, lw=0)
    if outline:
        tall = bins.values > 0.02 * bins.values.max()
        middles = (bins.edges[1:] + bins.edges[:-1])[tall] / 2
        axes.vlines(middles, 0, bins.values[tall], color=ink, lw=0.6)


def _mark(axes: Axes, position: int, spans: list[tuple[int, int]], height: float) -> None:
    """An estimate on its interval, at a share of the axes' height."""
    above: Any = {"transform": axes.get_xaxis_transform(), "clip_on": False, "color": RED}
    for first, last in spans:
        axes.plot([first - 0.5, last + 0.5], [height, height], lw=0.9, **above)
    axes.plot(position, height, "o", ms=2.8, mew=0, **above)


def _mark_changes(axes: Axes, view: View) -> None:
    """Changes are numbered as their zooms are, where there is room."""
    free = -np.inf
    for number, change in view.changes:
        at = change.position
        _mark(axes, at, view.spans(change.lower, change.upper), 1.07)
        half = (len(str(number)) + 0.3) * CHARACTER * SMALL / 2 * view.length / (RIGHT - LEFT)
        if len(view.changes) <= MOST_ZOOMS and at - half > free:
            place = axes.get_xaxis_transform()
            axes.text(at, 1.125, str(number), ha="center", size=SMALL, color=RED, transform=place)
            free = at + half


def zoom_panels(page: Page, view: View) -> None:
    """Each change in a panel of its own."""
    page.caption("Each change, under its estimate and 95% credible interval")
    page.top += 0.16
    across = min(_ACROSS, len(view.changes))
    across = 3 if len(view.changes) in (5, 6, 9) else across
    for start in range(0, len(view.changes), across):
        page.top += 0.28
        for (number, change), (left, right) in zip(
            view.changes[start:], columns(across, 0.46), strict=False
        ):
            axes = page.axes(0.68, left, right)
            _zoom(axes, view.record, change, right - left)
            _name_zoom(axes, number, change, right - left)
            value_ticks(axes, "Probability" if left == LEFT else "", 3)
        page.top += 0.68 + 0.24
    page.top += 0.06


def _zoom(axes: Axes, record: RecordResult, change: Change, inches: float) -> None:
    """An interval across a circle's origin is drawn as if the record came round a second time."""
    whole, turn = View.whole(record), record.length
    lower, upper, position = change.lower, change.upper, change.position
    if lower > upper:
        upper, position = upper + turn, position + turn * (position <= upper)
    margin = max((upper - lower) // 4, 5)
    first = max(min(lower, position) - margin, whole.first)
    last = min(max(upper, position) + margin, whole.last + turn * (upper > whole.last))
    width = bin_width(last - first + 1, round(110 * inches))
    peak = 0.0
    if record.locations is not None:
        at, mass = record.locations.position, record.locations.probability
        at = np.where(at < first, at + turn, at) if upper > whole.last else at
        dark, light = _inks(record)
        for shown, ink in ((mass, light), (mass * ((at >= lower) & (at <= upper)), dark)):
            bins = summed(at, shown, first, last, width)
            _draw_mass(axes, bins, ink)
            peak = max(peak, bins.values.max())
    axes.set(xlim=(first - 0.5, last + 0.5), ylim=(0, max(1.14 * peak, 0.01)))
    _mark(axes, position, [(lower, upper)], 0.96)
    if width > 1:
        note = f"per {extent(width, record)}"
        x, side = (0.02, "left") if position > (first + last) / 2 else (1, "right")
        axes.text(x, 0.78, note, ha=side, size=5, color=GREY, transform=axes.transAxes)
    _zoom_ticks(axes, View(record, first, last), inches)


def _zoom_ticks(axes: Axes, window: View, inches: float) -> None:
    end, turn = View.whole(window.record).last, window.record.length
    if window.last > end or not label_ticks(axes, window, inches):
        fitting = int(inches / (len(f"{window.last:,}") * CHARACTER * SMALL + 0.04))
        whole_ticks(axes.xaxis, min(max(fitting, 2), 7), least=2 if fitting > 2 else 1)
        on_circle = FuncFormatter(lambda at, _: f"{round(at - turn * (at > end)):,}")
        axes.xaxis.set_major_formatter(on_circle)


def _name_zoom(axes: Axes, number: int, change: Change, inches: float) -> None:
    room = int(inches / (CHARACTER * 7))
    place = (
        drawable(shortened(change.label, min(room - 3, 40)))
        if change.label
        else f"{change.position:,}"
    )
    at_corner: Any = {"xy": (0, 1), "xycoords": "axes fraction", "textcoords": "offset points"}
    axes.annotate(f"{number}", xytext=(-4, 12), ha="right", color=RED, weight="bold", **at_corner)
    axes.annotate(f"at {place}", xytext=(0, 12), **at_corner)
    inside = f"P {chance(change.probability)} in the interval"
    axes.annotate(inside, xytext=(0, 4.5), size=5.5, color=GREY, **at_corner)
