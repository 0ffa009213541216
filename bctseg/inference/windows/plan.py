"""Which windows are redrawn, and how often: every scale gets a share of the time."""

from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.target import Target
from bctseg.inference.windows.attention import Attention, candidates_expected

FINEST = 32
_REDRAW_COST = 250_000
_FEW_CHANGES = 4.0
_MOST_CHANGES = 120.0
_BLIND_SHARE = 0.1
_THRIFT = 1.3
"""A scale is chosen in proportion to its cost to the minus this."""


class Tiling(NamedTuple):
    """Windows that part the record at `bounds`, and the rough nanoseconds of a pass over them.

    A pass visits each window that holds a change, and window i if empty with chance `visits[i]`.
    """

    bounds: Ints
    visits: Floats
    cost: float
    crowding: float


class Plan:
    """`spare` is what any pass may spend, in nanoseconds, where nothing has been seen."""

    def __init__(self, target: Target, attention: Attention, typical: Ints, spare: float) -> None:
        self.attention, self._target, self._spare = attention, target, spare
        starts, ends = target.prior.ranges(typical)
        self._flank = target.size / len(starts)
        self._blind_flank = float(np.square(ends - starts, dtype=np.float64).sum()) / target.size
        widths = [FINEST]
        while widths[-1] < target.size:
            widths.append(4 * widths[-1])
        # Tilings finer than this would be many, and are only of use among dense changes.
        widths = [width for width in widths if width * 4096 >= self._flank] or widths[-1:]
        scales = [[self._tiling(width, offset) for offset in (0, width // 2)] for width in widths]
        while len(scales) > 1 and _outdone(scales[0][0], scales[1][0]):
            del scales[0]
        self.tilings = [t for scale in scales for t in scale if t.crowding <= _MOST_CHANGES]
        self.tilings = self.tilings or scales[0]
        costs = np.array([tiling.cost for tiling in self.tilings])
        shares = (costs / costs.min()) ** -_THRIFT
        self._passed = np.cumsum(shares / shares.sum())
        self.cost = float(costs @ shares / shares.sum())

    def choose(self, rng: np.random.Generator) -> Tiling:
        """The tiling of the next pass."""
        return self.tilings[int(self._passed[:-1].searchsorted(rng.random()))]

    def _tiling(self, width: int, offset: int) -> Tiling:
        target, model, size = self._target, self._target.model, self._target.size
        if width >= size:
            width, offset = size, size // 2 * (offset > 0 and target.prior.circular)
        if target.prior.circular:
            bounds = np.append(np.arange(offset, offset + size, width), offset + size)
        else:
            bounds = np.unique(np.clip(np.arange(-offset, size + width, width), 1, size))
        mass = self.attention.mass(bounds)
        visits = np.minimum(3 * mass, 1.0)
        crowding = float(visits @ mass / max(visits.sum(), 1e-9))
        knots = float(candidates_expected(np.array([max(crowding, 0.1)]))[0])
        own = _REDRAW_COST + model.between_cost(width, knots) + (crowding + 8) * knots**2 / 2
        cost = float(visits.sum()) * (own + 2 * model.flank_cost(self._flank, width))
        blind = own + model.sweep_cost * self._blind_flank
        spent = min(max(_BLIND_SHARE * cost, self._spare), blind * len(mass))
        visits = np.minimum(visits + spent / blind / len(mass), 1.0)
        return Tiling(bounds, visits, cost + spent + 4 * len(mass), crowding)


def _outdone(fine: Tiling, coarse: Tiling) -> bool:
    """Whether the wider windows do all that the narrow ones do, for little more."""
    return coarse.cost < 1.5 * fine.cost and coarse.crowding <= _FEW_CHANGES
