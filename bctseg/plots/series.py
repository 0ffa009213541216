"""A numeric series with its posterior mean."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from bctseg.arrays import Floats
from bctseg.plots.page import Page
from bctseg.plots.segments import MOST_VECTORS, draw_levels, draw_rules
from bctseg.plots.style import BLUE, FAINT, GREY, LIGHT_BLUE
from bctseg.plots.ticks import value_ticks
from bctseg.plots.view import View
from bctseg.plots.wording import shortened
from bctseg.results.types import Variable

_MOST_POINTS = 20_000
_COLUMNS = 1500


def series_track(page: Page, view: View, variable: Variable, column: object) -> Axes:
    """The data, and over them the posterior mean within two standard deviations."""
    series, name = variable.series, variable.name or column
    lone = not variable.name
    if series is None:
        axes = page.track(1.2)
        draw_levels(axes, view, lambda segment: segment.description.get("mean"))
    else:
        part = view.within(series.position)
        x = series.position[part].astype(np.float64)
        dense = len(x) > _MOST_POINTS
        dot = Line2D([], [], color=GREY, marker="o", ms=2, mew=0, ls="")
        if lone or variable is next(v for v in view.record.each_variable if v.series):
            page.key(
                [
                    ("range of the data", FAINT) if dense else ("data", dot),
                    ("posterior mean", Line2D([], [], color=BLUE, lw=1.2)),
                    ("± 2 standard deviations of the mean", LIGHT_BLUE),
                ]
            )
        page.top += 0.12  # For the power of ten that large values put over the axis.
        axes = page.track(1.9 if lone else 1.2, gap=0.14)
        slope = "slope" if lone else f"{name}_slope"
        sloped = any(segment.description.get(slope) for segment in view.record.segments)
        draw = _draw_ranges if dense else partial(_draw_points, sloped=sloped)
        draw(axes, x, series.value[part], series.mean[part], series.sd[part])
    draw_rules(axes, view, variable.name)
    named = not lone or (isinstance(name, str) and not name.isdigit())
    value_ticks(axes, shortened(str(name), 32) if named else "Value", 6)
    return axes


def _draw_points(
    axes: Axes, x: Floats, value: Floats, mean: Floats, sd: Floats, sloped: bool
) -> None:
    many = len(x) > MOST_VECTORS
    size = float(np.clip(40 / np.sqrt(len(x) + 1), 0.9, 2.6))
    axes.plot(x, value, "o", ms=size, mew=0, color=(GREY, 0.8), zorder=2, rasterized=many)
    axes.fill_between(
        x,
        mean - 2 * sd,
        mean + 2 * sd,
        step=None if sloped else "mid",
        color=(LIGHT_BLUE, 0.8),
        lw=0,
        rasterized=many,
    )
    axes.plot(x, mean, color=BLUE, lw=1.1, drawstyle="default" if sloped else "steps-mid", zorder=3)


def _draw_ranges(axes: Axes, x: Floats, value: Floats, mean: Floats, sd: Floats) -> None:
    """The least and the greatest in each column of the page, so that no outlier is lost."""
    starts = np.arange(_COLUMNS) * len(x) // _COLUMNS
    edges = np.append(x[starts] - 0.5, x[-1] + 0.5)

    def extremes(low: Floats, high: Floats) -> tuple[Floats, Floats]:
        return np.fmin.reduceat(low, starts), np.fmax.reduceat(high, starts)

    for low, high, ink in ((value, value, FAINT), (mean - 2 * sd, mean + 2 * sd, LIGHT_BLUE)):
        least, greatest = (np.repeat(each, 2) for each in extremes(low, high))
        axes.fill_between(np.repeat(edges, 2)[1:-1], least, greatest, color=ink, lw=0)
    zigzag = np.column_stack(extremes(mean, mean)).ravel()
    axes.plot(np.repeat(edges[:-1], 2), zigzag, color=BLUE, lw=1.1, zorder=3)
