"""Which windows are redrawn, and how often. Narrow ones are cheap; wide ones go where needed."""

from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.target import Target
from bctseg.inference.windows.attention import Attention, candidates_expected

FINEST = 32
_REDRAW_COST = 250_000
_MOST_TILES_IN_SEGMENT = 2048
_FEW_CHANGES = 4.0
_MOST_CHANGES = 120.0
_LEAST_DOUBT = 0.002
_DEAR = 8.0
"""Windows that cost over this many times the narrowest are visited less, in step with the cost."""
_BLIND_SHARE = 0.1


class Tiling(NamedTuple):
    """Windows that part the record at `bounds`, with the chance that a pass visits each.

    The chance depends on whether the window holds a change just then.
    """

    bounds: Ints
    if_occupied: Floats
    if_empty: Floats


class _Layout(NamedTuple):
    """Windows, the changes expected in each, and the rough nanoseconds to redraw each."""

    bounds: Ints
    mass: Floats
    costs: Floats

    @property
    def occupied(self) -> Floats:
        return np.minimum(3 * self.mass, 1.0)

    def typical(self, values: Floats) -> float:
        return float(np.average(values, weights=self.occupied + 1e-12))


class Plan:
    """`cost` is the rough nanoseconds of an iteration, which is a pass over every tiling.

    Of that, at least `spare` goes to windows in which nothing has been seen.
    """

    def __init__(self, target: Target, attention: Attention, typical: Ints, spare: float) -> None:
        self.attention, self._target = attention, target
        starts, ends = target.prior.ranges(typical)
        self._flank = target.size / len(starts)
        length_at_random = float(np.square(ends - starts, dtype=np.float64).sum()) / target.size
        layouts = self._layouts()
        cheapest = layouts[0].typical(layouts[0].costs)
        self.tilings, self.cost = [], 0.0
        for rank, layout in enumerate(layouts):
            rates = 0.5 * np.minimum(_DEAR * cheapest / layout.costs, 1.0) ** 1.3
            if rank > 1:
                rates *= 2 * np.sqrt(attention.doubt(layout.bounds) + _LEAST_DOUBT)
                rates *= layout.mass <= _MOST_CHANGES
            cost = float(rates * layout.occupied @ layout.costs)
            blind_cost = float((layout.costs + target.model.sweep_cost * length_at_random).sum())
            blind = min(max(_BLIND_SHARE * cost, spare / len(layouts)) / blind_cost, 0.25)
            self.tilings.append(
                Tiling(layout.bounds, rates + blind, rates * layout.occupied + blind)
            )
            self.cost += cost + blind * blind_cost + 5 * len(rates)

    def _layouts(self) -> list[_Layout]:
        """Two for each width, half a window apart, from the narrowest that is of use."""
        widths = [FINEST]
        while widths[-1] < self._target.size:
            widths.append(4 * widths[-1])
        widths = [width for width in widths if width * _MOST_TILES_IN_SEGMENT >= self._flank]
        layouts = [self._layout(width, offset) for width in widths for offset in (0, width // 2)]
        while len(layouts) > 2 and _outdone(layouts[0], layouts[2]):
            del layouts[:2]
        return layouts

    def _layout(self, width: int, offset: int) -> _Layout:
        model, size, circular = self._target.model, self._target.size, self._target.prior.circular
        if width >= size:
            width, offset = size, size // 2 * (offset > 0 and circular)
        if circular:
            bounds = np.append(np.arange(offset, offset + size, width), offset + size)
        else:
            bounds = np.unique(np.clip(np.arange(-offset, size + width, width), 1, size))
        mass = self.attention.mass(bounds)
        crowds, crowd = np.unique(np.ceil(mass), return_inverse=True)
        costs = [
            model.between_cost(width, knots) + (changes + 8) * knots**2 / 2
            for changes, knots in zip(crowds, candidates_expected(crowds), strict=True)
        ]
        fixed = _REDRAW_COST + 2 * model.flank_cost(self._flank, width)
        return _Layout(bounds, mass, np.array(costs)[crowd] + fixed)


def _outdone(narrow: _Layout, wide: _Layout) -> bool:
    """Whether the wider windows do all that the narrow ones do, for little more."""
    costs = [float(layout.occupied @ layout.costs) for layout in (narrow, wide)]
    return costs[1] < 1.2 * costs[0] and wide.typical(wide.mass) <= _FEW_CHANGES
