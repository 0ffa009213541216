"""What a solution on cells leaves out, by the scans, and how much probability that is."""

import math
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.density import Density, density_of
from bctseg.inference.cells.graph import NEVER
from bctseg.inference.cells.grids import Grids
from bctseg.inference.cells.layout import Layout
from bctseg.inference.cells.merges import Merges, merges
from bctseg.inference.cells.partition import Cells
from bctseg.inference.cells.scan import Segments, grid_maxima, located
from bctseg.inference.cells.solve import Solution
from bctseg.inference.prior import Prior
from bctseg.runtime import Runtime

NEW_MASS = 0.25
"""The probability that a missed change is taken to have, at most, until it has cells."""


class Omissions(NamedTuple):
    """`logs` has the log probability of a change at each position, which in each cell exceeds the
    graph's `masses` by its `errors`. Of the segments `found`, the graph lacks the `missed`."""

    logs: Floats
    masses: Floats
    errors: Floats
    found: Segments
    missed: Segments
    merged: Merges


def omissions(
    grids: Grids, prior: Prior, solved: tuple[Layout, Solution], merging: bool, runtime: Runtime
) -> Omissions:
    """Spread the solution over every position, and scan for segments."""
    model, (layout, solution) = grids.model, solved
    density = density_of(model, prior, layout.cells, solution, runtime)
    errors = layout.cells.totals(density.logs) - density.masses
    _limit(density, layout.cells)
    ranges = grid_maxima(model, prior, grids, density, runtime)
    ranges = ranges[:, ~_settled(ranges, layout, density)]
    merged = merges(model, prior, layout, density, runtime) if merging else Merges()
    found = located(model, prior, ranges, density, runtime)
    missed = found.selected(_missed(found, layout, density))
    return Omissions(density.logs, density.masses, errors, found, missed, merged)


def omitted_mass(left: Omissions, solution: Solution, middle: Ints | None) -> tuple[float, int]:
    """The larger of the worst error in a cell's probability, and of the total variation that all
    errors together would cause in the number. Also where that error is.

    A shift of a normal distribution by d standard deviations is a total variation of 0.4·d.
    """
    places, errors, missed, merged = solution.graph.places, left.errors, left.missed, left.merged
    masses = np.append(np.exp(np.minimum(missed.log_masses, 0)), merged.masses)
    starts = np.append(missed.starts.best, merged.spans[1])
    if middle is not None:
        ends = np.append(missed.ends.best, merged.spans[2])
        masses *= (ends >= middle[0]) & (starts < middle[1])
        errors = errors * ((places >= middle[0]) & (places < middle[1]))
    nodes = np.searchsorted(places, starts)
    local = np.abs(errors) + np.bincount(nodes, masses, len(errors))
    worst = local.argmax()
    own = np.where(nodes == worst, np.append(missed.log_masses, np.log(merged.masses)), NEVER)
    place = starts[own.argmax()] if (own > NEVER).any() else places[worst]
    shift = (abs(errors.sum()) + 2 * masses.sum()) / max(1.0, math.sqrt(solution.mean) / 2)
    return float(min(1.0, max(local.max(), 0.4 * shift))), int(place)


def _settled(ranges: Ints, layout: Layout, density: Density) -> np.ndarray:
    """Long ranges between likely changes that the band already joins: they cost most to locate."""
    starts, ends, steps = ranges
    cells, passed = layout.cells, np.append(0, np.cumsum(density.masses))
    passed[1:] += 1
    passed[-1] += 1
    size, settled, middles = cells.places[-1], steps >= 256, []
    for places in (starts, ends):
        low = passed[cells.holding(np.maximum(places - steps, 0))]
        high = passed[cells.holding(np.minimum(places + steps, size)) + 1]
        settled &= high - low > 0.1
        middles.append(np.minimum(np.searchsorted(passed, (low + high) / 2) - 1, len(passed) - 2))
    return settled & (layout.band.firsts[middles[1]] <= middles[0])


def _missed(found: Segments, layout: Layout, density: Density) -> np.ndarray:
    """Which segments the graph does not stand for."""
    cells = layout.cells
    i, j = (cells.holding(end.best) for end in found)
    count = len(cells.places)
    joined = layout.joins(i, j)
    placed, exceeds = np.ones(len(i), bool), np.zeros(len(i), bool)
    for end, own in zip(found, (i, j), strict=True):
        top = end.at(end.best)
        placed &= end.at(cells.places[own]) > top - 3
        inner = (own > 0) & (own < count - 1)
        exceeds |= inner & (top + found.log_masses - end.log_sums > density.logs[end.best] + 1)
    return ((i < j) & ~joined) | (exceeds & ~(joined & placed))


def _limit(density: Density, cells: Cells) -> None:
    """A change that the cells missed has odds, not a probability, and so has every segment that
    ends near it. Bring them down to a limit."""
    before, after, logs, masses, _ = density
    tops, sizes = np.maximum.reduceat(logs, cells.bounds[:-1]).clip(0), np.diff(cells.bounds)
    totals = cells.totals(logs - np.repeat(tops, sizes))
    excess = tops + np.log(np.maximum(totals / np.maximum(2 * masses, NEW_MASS), 1))
    excess = np.repeat(excess, sizes)
    logs -= excess
    excess /= 2
    before -= excess
    after -= excess
