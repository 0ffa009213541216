"""Axes of positions, labels and counts."""

import re

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, MaxNLocator, ScalarFormatter

from bctseg.plots.labels import axis_labels
from bctseg.plots.page import RIGHT, WIDTH
from bctseg.plots.style import CHARACTER, SMALL, drawable, inches_of
from bctseg.plots.view import View
from bctseg.plots.wording import is_nucleotide

_STEPS = [1, 2, 5, 10]
_RAISED = str.maketrans("−0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class _Values(ScalarFormatter):
    """Writes the factor over an axis as ×10⁶, not as 1e6."""

    def get_offset(self) -> str:
        offset = super().get_offset()
        return re.sub(r"^1e(−?\d+)", lambda power: "×10" + power[1].translate(_RAISED), offset)


def whole_ticks(axis: Axis, most: int = 5, least: int = 1) -> None:
    """Round whole numbers, with commas."""
    axis.set_major_locator(MaxNLocator(most, steps=_STEPS, integer=True, min_n_ticks=least))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value):,}".replace("-", "−")))


def value_ticks(axes: Axes, name: str, most: int = 4) -> None:
    """Tick and name the vertical axis."""
    axes.yaxis.set_major_locator(MaxNLocator(most, steps=_STEPS))
    axes.yaxis.set_major_formatter(_Values())
    axes.set_ylabel(drawable(name), size=6.5)


def position_axis(axes: Axes, view: View, inches: float) -> None:
    """Tick and name the horizontal axis: by labels if there are any, else in round units."""
    if label_ticks(axes, view, inches):
        return
    size, unit = 1, " (bp)" * is_nucleotide(view.record)
    if unit and view.length >= 20_000:
        size, unit = (10**6, " (Mb)") if view.length >= 2_000_000 else (1000, " (kb)")
    most = 10 if view.last < 10**5 or (size > 1 and view.length > view.last / 100) else 7
    locator = MaxNLocator(most, steps=_STEPS, integer=True, min_n_ticks=1)
    ticks = {at: f"{at / size:,.15g}" for at in np.array(locator.tick_values(*view.limits))}
    for at, text in list(ticks.items()):
        room = (view.last + 0.5 - at) / view.length * inches + WIDTH - RIGHT
        if not view.first <= at <= view.last or inches_of(text, SMALL) / 2 > room - 0.02:
            del ticks[at]
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set_xlabel("Position" + unit)


def label_ticks(axes: Axes, view: View, inches: float) -> bool:
    """Tick the axis with labels at their own positions, if enough of them are in view."""
    labels = axis_labels(view, inches / (CHARACTER * SMALL))
    if labels is not None:
        axes.set_xticks(list(labels), [drawable(text) for text in labels.values()])
    return labels is not None
