"""The multiscale scan for segments that the cells miss.

Any range a:b is a segment with probability α(a)·evidence(a:b)·β(b)/Z, which needs no cell at
either end. That is tabled on each grid, and its local maxima are then located to the position.
"""

import math
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import lean_kernel
from bctseg._numba.vector_math import exp, larger, log
from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.density import Density
from bctseg.inference.cells.graph import NEVER
from bctseg.inference.cells.grids import LONGEST, SHORTEST, Grids, Tile
from bctseg.inference.cells.sweeps import swept
from bctseg.inference.prior import Prior
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime

LOG_FLOOR = math.log(1e-6)
"""A segment that is this probable gets cells, since with others like it it may be far more so."""
_FLANK = 5.0
"""An end of a segment may lie wherever it is within this many nats of its best place."""


class Ends(NamedTuple):
    """One end of each of some segments: its best place, and the bounds of its likely ones.

    `logs[offsets[s] + u]` is the log probability of segment s with this end at u, for u within
    the bounds, and the other end at its best. `log_sums` sums those.
    """

    best: Ints
    lows: Ints
    highs: Ints
    log_sums: Floats
    offsets: Ints
    logs: Floats

    def at(self, places: Ints) -> Floats:
        """The entry of each segment at its own one of `places`."""
        inside = (self.lows <= places) & (places <= self.highs)
        return np.where(
            inside, self.logs[self.offsets + np.where(inside, places, self.best)], NEVER
        )

    def selected(self, which: np.ndarray) -> "Ends":
        return Ends._make([*(part[which] for part in self[:-1]), self.logs])


class Segments(NamedTuple):
    starts: Ends
    ends: Ends

    @property
    def log_masses(self) -> Floats:
        """The log probability of each, taking its two ends as independent."""
        return self.starts.log_sums + self.ends.log_sums - self.ends.at(self.ends.best)

    def selected(self, which: np.ndarray) -> "Segments":
        return Segments(self.starts.selected(which), self.ends.selected(which))

    def likely(self, most: int) -> "Segments":
        """Those that deserve cells of their own, or the `most` probable of them."""
        least = np.sort(self.log_masses)[-most:].min(initial=np.inf)
        return self.selected(self.log_masses >= max(least, LOG_FLOOR))

    def spans(self) -> Ints:
        """Rows of the bounds of their starts, and of their ends."""
        return np.stack([self.starts.lows, self.starts.highs, self.ends.lows, self.ends.highs])

    def cuts(self) -> Ints:
        """Bounds for cells that keep each one's ends apart, and from what lies around it."""
        middles = (self.starts.best + self.ends.best + 1) // 2
        return np.concatenate([self.starts.lows, middles, self.ends.highs + 1])


def grid_maxima(
    model: SegmentModel, prior: Prior, grids: Grids, density: Density, runtime: Runtime
) -> Ints:
    """Rows of starts, ends and grid steps: the ranges near which a likely segment may lie."""

    def maxima(tile: Tile) -> Ints:
        places = grids.places(tile)
        sums = np.empty((2, len(places)))
        _pool(density[:3], places, tile.step, sums)
        sums[1] += math.log(tile.step)
        weights = np.maximum(prior.log_weights(tile.step * np.arange(2, LONGEST + 2)), 0)
        wanted = np.zeros(len(places), bool)
        _hopeful(sums, LOG_FLOOR - weights[-1] - model.ceiling, wanted)
        if not wanted.any():
            return np.empty((3, 0), np.int64)
        table, found = grids.evidence(tile, wanted), np.empty((2, len(places) * LONGEST), np.int64)
        least = SHORTEST if tile.step > 1 else 1
        count = _maxima(table, sums, weights, wanted, (least, float(tile.step > 1)), found)
        return np.vstack([places[found[:, :count]], np.full(count, tile.step)])

    return np.concatenate(runtime.map(maxima, grids.tiles[::-1]), axis=1)


def located(
    model: SegmentModel, prior: Prior, ranges: Ints, density: Density, runtime: Runtime
) -> Segments:
    """Move the ends of each range to their best places within a step, each given the other."""
    starts, ends, steps = np.take(ranges, np.argsort(ranges[0], kind="stable"), axis=1)

    def swept_from(origins: Ints, near: Ints, radii: Ints, sums: Floats, sign: int) -> Ends:
        lows, highs = np.maximum(near - radii, 0), np.minimum(near + radii, prior.size)
        if sign > 0:
            lows = np.maximum(lows, origins + 1)
        else:
            highs = np.minimum(highs, origins - 1)
        sizes, count = highs + 1 - lows, len(origins)
        offsets = np.cumsum(sizes) - sizes - lows
        best, log_sums = np.empty(count, np.int64), np.empty(count)
        found = Ends(best, lows, highs, log_sums, offsets, np.empty(sizes.sum()))
        others = (density.before if sign > 0 else density.after)[origins]
        weighting = (float(prior.spaced), float(prior.shortest))
        for low, high, evidence in swept(
            model, origins, (highs if sign > 0 else lows).copy(), runtime
        ):
            _profile(evidence, (origins, others), sums, weighting, (low, high), found)
        return found

    radii = steps + 1
    ends = swept_from(starts, ends, radii, density.after, 1).best
    first = swept_from(ends, starts, radii, density.before, -1)
    _, distinct = np.unique(first.best * (prior.size + 1) + ends, return_index=True)
    kept = distinct[(first.log_sums + np.log(radii))[distinct] > LOG_FLOOR]
    first = first.selected(kept)
    return Segments(first, swept_from(first.best, ends[kept], radii[kept], density.after, 1))


@lean_kernel
def _pool(density: tuple, places: Ints, step: int, sums: Floats) -> None:
    """log α and log β at each point, raised by half of what a change gains within half a step."""
    before, after, logs = density
    for k in range(len(places)):
        place = places[k]
        near, top = logs[max(place - step // 2, 0) : place + step // 2 + 1], NEVER
        for t in range(len(near)):
            top = larger(near[t], top)
        gain = (top - logs[place]) / 2 if logs[place] > NEVER else 0.0
        sums[0, k], sums[1, k] = before[place] + gain, after[place] + gain


@lean_kernel
def _hopeful(sums: Floats, floor: float, wanted: np.ndarray) -> None:
    """Mark the points, and their neighbours, that end a range with α·β above the `floor`."""
    for j in range(LONGEST + 1, len(wanted) - 1):
        top = NEVER
        for back in range(1, LONGEST + 1):
            top = larger(sums[0, j - back], top)
        if top + sums[1, j] > floor:
            wanted[j - 1] = wanted[j] = wanted[j + 1] = True


@lean_kernel
def _maxima(
    table: Floats, sums: Floats, weights: Floats, wanted: np.ndarray, grid: tuple, found: Ints
) -> int:
    """List the ranges that moving either end by a step would not improve, and that may be likely.

    Between points, a peak exceeds the nearer one by up to half of the fall to the farther.
    """
    least, between = grid
    count = 0
    for j in range(LONGEST + 1, len(table) - 1):
        for d in range(least, LONGEST if wanted[j] else 0):
            i = j - d
            own = sums[0, i] + table[j, d - 1] + sums[1, j]
            earlier = sums[0, i - 1] + table[j, d] + sums[1, j]
            longer = sums[0, i] + table[j + 1, d] + sums[1, j + 1]
            later = sums[0, i + 1] + table[j, d - 2] + sums[1, j] if d > 1 else NEVER
            shorter = sums[0, i] + table[j - 1, d - 2] + sums[1, j - 1] if d > 1 else NEVER
            if own < NEVER / 2 or own < max(earlier, longer) or own <= max(later, shorter):
                continue
            falls = 0.0
            for one, other in ((earlier, later), (longer, shorter)):
                lower = min(one, other) if min(one, other) > NEVER / 2 else max(one, other)
                falls += own - lower if lower > NEVER / 2 else 0.0
            if own + weights[d - 1] + between * falls / 2 > LOG_FLOOR:
                found[0, count], found[1, count] = i, j
                count += 1
    return count


@lean_kernel
def _profile(
    evidence: Floats, fixed: tuple, sums: Floats, weighting: tuple, batch: tuple, ends: Ends
) -> None:
    """Fill in `ends` for a batch of segments, from the sweeps that start at their other ends."""
    origins, others = fixed
    spaced, shortest = weighting
    at = 0
    for s in range(batch[0], batch[1]):
        origin, low, high = origins[s], ends.lows[s], ends.highs[s]
        logs = ends.logs[ends.offsets[s] + low : ends.offsets[s] + high + 1]
        best, total = 0, 0.0
        for t in range(len(logs)):
            length = abs(low + t - origin)
            fit = evidence[at + length - 1] + spaced * log(max(length - 1.0, 1.0))
            logs[t] = max(others[s] + fit + sums[low + t], NEVER) if length >= shortest else NEVER
            best = t if logs[t] > logs[best] else best
        first, last = best, best
        for t in range(len(logs)):
            total += exp(logs[t] - logs[best])
            if logs[t] > logs[best] - _FLANK:
                first, last = min(first, t), max(last, t)
        ends.best[s], ends.lows[s], ends.highs[s] = low + best, low + first, low + last
        ends.log_sums[s] = logs[best] + log(total)
        at += max(high - origin, origin - low)
