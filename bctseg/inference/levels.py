"""The posterior mean and spread of the level at each position, averaged over segmentations."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import kernel
from bctseg.arrays import Floats, Ints
from bctseg.inference.draws import Draws
from bctseg.inference.posterior import Track

_MOST_POSITIONS = 2e7
"""In all draws together. Only the draws of long records are thinned to fit."""
_FEWEST_DRAWS = 100


class Pieces(NamedTuple):
    """The segments of some draws, in order, each with the number of its draw."""

    starts: Ints
    ends: Ints
    owners: Ints

    @classmethod
    def of(cls, draws: Draws, size: int) -> "Pieces":
        passed = np.cumsum(draws.counts)
        starts = np.insert(draws.changes, passed - draws.counts, 0)
        owners = np.repeat(np.arange(len(draws)), draws.counts + 1)
        return cls(starts, np.insert(draws.changes, passed, size), owners)


def thinned(draws: Draws, size: int) -> Draws:
    """Evenly spaced draws, enough to average levels over."""
    step = int(len(draws) // max(_MOST_POSITIONS / size, _FEWEST_DRAWS))
    return draws.selected(slice(None, None, step)) if step > 1 else draws


def independent_track(
    draws: Draws, size: int, levels: Callable[[Ints, Ints], tuple[Floats, Floats]]
) -> Track:
    """The track when a segment's `levels` do not depend on the other segments."""
    pieces = Pieces.of(draws, size)
    keys, times = np.unique(pieces.starts * (size + 1) + pieces.ends, return_counts=True)
    starts, ends = np.divmod(keys, size + 1)
    return mixed_track(starts, ends, times / len(draws), *levels(starts, ends))


def mixed_track(
    starts: Ints, ends: Ints, chances: Floats, means: Floats, variances: Floats
) -> Track:
    """Mix segments by their chances, which sum to one at each position."""
    edges = np.union1d(starts, ends)
    first, last = np.searchsorted(edges, starts), np.searchsorted(edges, ends)
    mean, variance = _mixed(first, last, chances, means, variances, len(edges) - 1)
    return Track(np.repeat(mean, np.diff(edges)), np.repeat(variance, np.diff(edges)))


@kernel
def _mixed(
    first: Ints, last: Ints, chances: Floats, means: Floats, variances: Floats, cells: int
) -> tuple[Floats, Floats]:
    """For each cell, μ = Σ p·mean and Σ p·(variance + (mean − μ)²) over the segments on it.

    Segment i has probability p = `chances[i]` and covers the cells `first[i]:last[i]`. The second
    pass keeps the variance from cancelling.
    """
    mean, variance = np.zeros(cells), np.zeros(cells)
    for i in range(len(first)):
        covered, part = mean[first[i] : last[i]], chances[i] * means[i]
        for cell in range(len(covered)):
            covered[cell] += part
    for i in range(len(first)):
        covered, centres = variance[first[i] : last[i]], mean[first[i] : last[i]]
        chance, level, own = chances[i], means[i], variances[i]
        for cell in range(len(covered)):
            covered[cell] += chance * (own + (level - centres[cell]) ** 2)
    return mean, variance
