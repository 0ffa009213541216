"""Parting the positions into cells, which are narrow where a change is likely."""

from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import lean_kernel
from bctseg._numba.vector_math import exp, larger, log
from bctseg.arrays import Floats, Ints


class Cells(NamedTuple):
    """Cell j is `bounds[j]:bounds[j + 1]`. The first and last hold only the record's two ends.

    A change anywhere in it is scored as one at `places[j]`, with a weight of `exp(log_widths[j])`:
    the cell's probability over that of its place. `peaks[j]` is its most probable position.
    """

    bounds: Ints
    places: Ints
    log_widths: Floats
    peaks: Ints

    def holding(self, positions: Ints) -> Ints:
        """The cell of each position."""
        return np.searchsorted(self.bounds, positions, "right") - 1

    def coarseness(self, masses: Floats) -> Floats:
        """How far each may err, if it has this probability of a change."""
        return masses * np.sqrt(np.maximum(np.diff(self.bounds) - 1, 0))

    def totals(self, logs: Floats) -> Floats:
        """The expected changes in each, from the log probability of one at each position."""
        totals = np.empty(len(self.places))
        _total(logs, self.bounds, totals)
        return totals


def runs(lows: Ints, highs: Ints) -> tuple[Ints, Ints]:
    """Every number of each range `low:high`, after the index of its range."""
    sizes = highs - lows
    owners = np.repeat(np.arange(len(lows)), sizes)
    return owners, np.arange(len(owners)) - (np.cumsum(sizes) - highs)[owners]


def cells_for(log_density: Floats, cuts: Ints, coarseness: float) -> Cells:
    """Cells with these `cuts` among their bounds, given the log probability of a change at each
    of positions 0 to n. They are halved until probability × √width is within `coarseness`."""
    size = len(log_density) - 1
    cuts = np.unique(np.append(cuts, (0, 1, size, size + 1)))
    passed, bounds = np.empty(size + 2), np.empty(size + 2, np.int64)
    bounds = bounds[: _halve(log_density, cuts, coarseness, passed, bounds)].copy()
    count = len(bounds) - 1
    cells = Cells(bounds, np.empty(count, np.int64), np.empty(count), np.empty(count, np.int64))
    _represent(log_density, passed, cells)
    return cells


@lean_kernel
def _halve(log_density: Floats, cuts: Ints, coarseness: float, passed: Floats, bounds: Ints) -> int:
    """Each cell is the widest aligned power of two that is fine enough, or its part between cuts.

    Aligned cells change little from one round to the next. Returns the number of `bounds`.
    """
    passed[0] = 0.0
    for t in range(len(log_density)):
        passed[t + 1] = exp(min(log_density[t], 0.0))
    for t in range(len(log_density)):
        passed[t + 1] += passed[t]
    found, low = 0, 0
    for cut in cuts[1:]:
        while low < cut:
            bounds[found], high, width = low, low + 1, 2
            while high < cut:
                wider = min(cut, (low // width + 1) * width)
                if (passed[wider] - passed[low]) ** 2 * (wider - low) > coarseness**2:
                    break
                high, width = wider, 2 * width
            found, low = found + 1, high
    bounds[found] = low
    return found + 1


@lean_kernel
def _represent(log_density: Floats, scratch: Floats, cells: Cells) -> None:
    """A cell's place is its median. Its peak would overweigh the short segments that make peaks."""
    for j in range(len(cells.places)):
        logs = log_density[cells.bounds[j] : cells.bounds[j + 1]]
        top, total, peak = logs[0], 0.0, 0
        for t in range(len(logs)):
            top = larger(logs[t], top)
        while logs[peak] < top:
            peak += 1
        for t in range(len(logs)):
            scratch[t] = exp(logs[t] - top)
            total += scratch[t]
        place, passed = 0, scratch[0]
        while 2 * passed < total:
            place += 1
            passed += scratch[place]
        cells.places[j], cells.peaks[j] = cells.bounds[j] + place, cells.bounds[j] + peak
        cells.log_widths[j] = log(total / scratch[place])


@lean_kernel
def _total(logs: Floats, bounds: Ints, totals: Floats) -> None:
    """totals[j] = Σ exp(logs) over cell j, with no term above 1."""
    for j in range(len(totals)):
        own, total = logs[bounds[j] : bounds[j + 1]], 1e-300
        for t in range(len(own)):
            total += exp(min(own[t], 0.0))
        totals[j] = total
