"""Which windows are redrawn, and how often. Narrow ones are cheap; wide ones go where needed."""

from functools import cache
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.mcmc.target import Target
from bctseg.inference.windows.attention import Attention, candidates_expected

FINEST = 32
_REDRAW_COST = 250_000
_MOST_TILES_IN_SEGMENT = 2048
_FEW_CHANGES = 4.0
_MOST_CHANGES = 120.0
_LEAST_DOUBT = 0.002
_DEAR = 4.0
_THRIFT = 1.6
"""Past `_DEAR` times the cost of the narrowest windows, visits fall with this power of the cost."""
_BLIND_SHARE = 0.3
_UNSEEN_SHARE = 0.1


class Tiling(NamedTuple):
    """Windows that part the record at `bounds`, with the chance that a pass visits each.

    The chance depends on whether the window holds a change just then. A visit offers candidates
    all over the window, which costs more, with the chance `blindly`.
    """

    bounds: Ints
    if_occupied: Floats
    if_empty: Floats
    blindly: Floats


class _Layout(NamedTuple):
    """Windows, the changes expected in each, and the rough nanoseconds of a redraw, by kind."""

    bounds: Ints
    mass: Floats
    costs: Floats
    blind_costs: Floats

    @property
    def occupied(self) -> Floats:
        return np.minimum(2 * self.mass, 1.0)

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
        self.tilings: list[Tiling] = []
        self.cost = 0.0
        for rank, layout in enumerate(layouts):
            rates = 0.5 * np.minimum(_DEAR * cheapest / layout.costs, 1.0) ** _THRIFT
            if rank > 1:
                rates *= 2 * np.sqrt(attention.doubt(layout.bounds) + _LEAST_DOUBT)
                rates *= layout.mass <= _MOST_CHANGES
            self._add(layout, rates, spare / len(layouts), length_at_random)

    def _add(self, layout: _Layout, rates: Floats, spare: float, length_at_random: float) -> None:
        """Unseen places also cost a sweep of their segment, for want of anything remembered."""
        informed = rates * layout.occupied
        blindly = _BLIND_SHARE * layout.costs / layout.blind_costs
        cost = float(informed @ layout.costs) * (1 + _BLIND_SHARE)
        unseen = float(
            (layout.blind_costs + self._target.model.sweep_cost * length_at_random).sum()
        )
        extra = min(max(_UNSEEN_SHARE * cost, spare) / unseen, 0.25)
        blindly = (informed * blindly + extra) / (informed + extra)
        self.tilings.append(Tiling(layout.bounds, rates + extra, informed + extra, blindly))
        self.cost += cost + extra * unseen + 5 * len(rates)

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
        changes = np.ceil(mass)

        @cache
        def cost(span: float, changes: float) -> float:
            knots = candidates_expected(changes)
            evidence = model.between_cost(span, knots) + 2 * model.flank_cost(self._flank, span)
            return _REDRAW_COST + evidence + (changes + 8) * knots**2 / 2

        spans = np.where(changes > 0, np.ceil(self.attention.spans(bounds)), width)
        costs = np.array(list(map(cost, spans.tolist(), changes.tolist())))
        return _Layout(bounds, mass, costs, np.array([cost(width, n) for n in changes.tolist()]))


def _outdone(narrow: _Layout, wide: _Layout) -> bool:
    """Whether the wider windows do all that the narrow ones do, for little more."""
    costs = [float(layout.occupied @ layout.costs) for layout in (narrow, wide)]
    return costs[1] < 1.2 * costs[0] and wide.typical(wide.mass) <= _FEW_CHANGES
