"""The circular map of one record. The origin is at the top, and positions run clockwise."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator

from bctseg.arrays import Floats
from bctseg.plots.islands import colours
from bctseg.plots.islands.tracks import Tracks
from bctseg.plots.page import WIDTH, Page
from bctseg.plots.style import GREY, SMALL, drawable

_INCHES, _REACH = 5.8, 1.14
# The inner and outer radius of each ring.
_ISLANDS, _PROBABILITY, _GC, _STRAND = (0.93, 1.0), (0.79, 0.9), (0.56, 0.76), (0.42, 0.53)
_SCALE = 0.39
_THINNEST = 0.0006
"""The share of the circle that the shortest island gets, so that it can be seen."""
_LABELS_APART = 0.008


def draw_circle(page: Page, tracks: Tracks) -> None:
    """Rings of islands, probability, GC and strand, from the outside in."""
    axes = page.axes(_INCHES, (WIDTH - _INCHES) / 2, (WIDTH + _INCHES) / 2)
    page.top += _INCHES + 0.05
    axes.set(xlim=(-_REACH, _REACH), ylim=(-_REACH, _REACH))
    axes.set_axis_off()
    _islands(axes, tracks)
    low, high = _PROBABILITY
    _ring(axes, low, np.full(360, high), colours.GROUND)
    _ring(axes, low, low + (high - low) * tracks.probability(2000), colours.PROBABILITY)
    excess = tracks.gc(720) - tracks.host.gc
    widest = max(np.nanmax(np.abs(excess), initial=0), 0.01)
    _two_sided(axes, _GC, excess / widest, colours.GC_ABOVE, colours.GC_BELOW)
    _two_sided(axes, _STRAND, 2 * tracks.plus_share(360) - 1, colours.PLUS, colours.MINUS)
    _scale(axes, tracks)
    axes.text(0, 0, drawable(tracks.title(22)), ha="center", va="center", weight="bold")
    page.key(colours.KEY)
    page.remark(
        "From the outside in: islands by number; probability, 0 to 1; "
        f"GC, up to {100 * widest:.0f} points from the host's; the strand that most genes are on."
    )


def _xy(turns: Floats | float, radii: Floats | float) -> Floats:
    angles = 2 * np.pi * np.asarray(turns)
    return np.stack([radii * np.sin(angles), radii * np.cos(angles)], axis=-1)


def _ring(
    axes: Axes, base: float, radii: Floats, colour: str, low: float = 0, high: float = 1
) -> None:
    """Fill from a circle to the radius of each of equal windows. NaN leaves a window empty."""
    turns = np.repeat(np.linspace(low, high, len(radii) + 1), 2)[1:-1]
    edge = _xy(turns, np.repeat(np.nan_to_num(radii, nan=base), 2))
    axes.add_artist(Polygon(np.r_[edge, _xy(turns[::-1], base)], color=colour, linewidth=0))


def _two_sided(
    axes: Axes, ring: tuple[float, float], values: Floats, above: str, below: str
) -> None:
    middle, half = sum(ring) / 2, (ring[1] - ring[0]) / 2
    _ring(axes, middle, middle + half * np.maximum(values, 0), above)
    _ring(axes, middle, middle + half * np.minimum(values, 0), below)


def _islands(axes: Axes, tracks: Tracks) -> None:
    inner, outer = _ISLANDS
    _ring(axes, inner, np.full(360, outer), colours.GROUND)
    for placed in tracks.islands:
        low = placed.low / tracks.length
        high = max(placed.high / tracks.length, low + _THINNEST)
        _ring(axes, inner, np.full(int(360 * (high - low)) + 1, outer), colours.ISLAND, low, high)
    labelled: list[float] = []
    for placed in tracks.ranked():
        turn = (placed.low + placed.high) / 2 / tracks.length
        if all(abs((turn - other + 0.5) % 1 - 0.5) > _LABELS_APART for other in labelled):
            labelled.append(turn)
            x, y = _xy(turn, outer + 0.05)
            axes.text(x, y, str(placed.island.number), size=SMALL, ha="center", va="center")


def _scale(axes: Axes, tracks: Tracks) -> None:
    (view,) = tracks.views
    size, unit = (10**6, "Mb") if view.length >= 2_000_000 else (1000, "kb")
    axes.plot(*_xy(np.linspace(0, 1, 361), _SCALE).T, color=GREY, linewidth=0.5)
    for at in MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(view.first - 1, view.last):
        # A tick just before the origin would print over that of 0.
        if 0 <= (turn := (at - view.first + 1) / view.length) < 0.95:
            axes.plot(*_xy(turn, np.array([_SCALE, _SCALE - 0.015])).T, color=GREY, linewidth=0.5)
            x, y = _xy(turn, _SCALE - 0.06)
            text = f"{at / size:,g}" + f" {unit}" * bool(turn < 0.05)
            axes.text(x, y, text, size=SMALL, color=GREY, ha="center", va="center")
