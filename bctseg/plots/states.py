"""A series of categories as it ran: a row for each state, marked wherever the series is in it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from bctseg.arrays import Floats
from bctseg.plots.page import Page
from bctseg.plots.segments import draw_rules
from bctseg.plots.style import SMALL, colour, drawable
from bctseg.plots.view import View
from bctseg.plots.wording import shortened
from bctseg.results.states import state_codes

_MOST_COLUMNS = 1000  # About two dots of a PNG each. More would be dropped, not blended.


def state_track(page: Page, view: View) -> list[Axes]:
    """Where several positions share a column, its ink is the state's share of them."""
    record, alphabet = view.record, view.record.alphabet or []
    if record.states is None:
        return []
    codes = state_codes(record.states)[view.first - record.start : view.last + 1 - record.start]
    width = -(-view.length // _MOST_COLUMNS)
    present = codes == np.arange(len(alphabet))[:, None]
    firsts = np.arange(0, view.length, width)
    shares = np.add.reduceat(present, firsts, axis=1, dtype=int) / np.diff(
        firsts, append=view.length
    )
    axes = page.track(max(0.36, (0.13 if len(alphabet) <= 10 else 0.088) * len(alphabet)))
    left = view.first - 0.5
    axes.imshow(
        _inked(shares),
        extent=(left, left + width * len(firsts), len(alphabet) - 0.5, -0.5),
        aspect="auto",
        interpolation="nearest",
    )
    axes.hlines(np.arange(len(alphabet) + 1) - 0.5, *view.limits, color="white", lw=1.2)
    draw_rules(axes, view)
    name_rows(axes, alphabet)
    return [axes]


def _inked(shares: Floats) -> Floats:
    """(states, columns, RGB). Each row is scaled to its greatest share, so a rare state shows."""
    inks = np.array([to_rgb(colour(code)) for code in range(len(shares))])
    depths = shares / np.maximum(shares.max(axis=1, keepdims=True), 1e-9)
    return 1 - depths[:, :, None] * (1 - inks[:, None, :])


def name_rows(axes: Axes, alphabet: list[str]) -> None:
    """A row for each symbol, from the top."""
    names = [drawable(shortened(symbol, 10)) for symbol in alphabet]
    axes.set_yticks(range(len(alphabet)), names, size=SMALL - 0.5)
    axes.tick_params(axis="y", length=0)
    axes.set_ylim(len(alphabet) - 0.5, -0.5)
