"""The evidence of normal segments under the conjugate `NormalPrior`, in constant time for each.

With d values of mean ȳ and sum of squares SS, the misfit is Q = (SS + λd(ȳ − μ₀)²/(λ + d))/2.
The log evidence is a term in d alone, less Q/σ² if σ is known, else less (a + d/2)·log(b + Q).
"""

import math

import numpy as np

from bctseg._numba.jit import kernel
from bctseg._numba.vector_math import log
from bctseg.arrays import Floats, Ints
from bctseg.models.numeric.base import PairModel, level_variance
from bctseg.models.numeric.scale import NormalPrior, Scale
from bctseg.models.numeric.sums import centred, log_gammas, moments, prefix_sums

_CHUNK = 512  # Five gathered rows fit in a first-level cache of 32 kB.


class GaussianModel(PairModel):
    """The evidence is a density of the values in their own units."""

    def __init__(self, values: Floats, scale: Scale, prior: NormalPrior) -> None:
        self.size = len(values)
        self.prior = prior
        self.standard = scale.standard(values)
        self.sums = prefix_sums(self.standard)
        lengths = np.arange(self.size + 1.0)
        self._by_length = length_terms(self.size, scale, prior)
        self._by_length -= np.log1p(lengths / prior.weight) / 2

    def evidence_around(self, pivot: int, others: Ints) -> Floats:
        return _around(self.sums, self._by_length, tuple(self.prior), pivot, others)

    def evidence_of(self, starts: Ints, ends: Ints) -> Floats:
        """Log evidence of each range."""
        prior, counts, misfits = self.prior, ends - starts, self._updated(starts, ends)[1]
        if prior.noise:
            return self._by_length[counts] - misfits / prior.noise
        return self._by_length[counts] - (prior.shape + counts / 2) * np.log(prior.rate + misfits)

    def levels(self, starts: Ints, ends: Ints) -> tuple[Floats, Floats]:
        prior, counts = self.prior, ends - starts
        (levels, misfits), weights = self._updated(starts, ends), prior.weight + counts
        if prior.noise:
            return levels, prior.noise / weights
        return levels, level_variance(prior.rate + misfits, prior.shape + counts / 2, weights)

    def _updated(self, starts: Ints, ends: Ints) -> tuple[Floats, Floats]:
        """The posterior mean of each level, and half of SS + λd(ȳ − μ₀)²/(λ + d)."""
        counts, (means, scatters) = ends - starts, moments(self.sums, starts, ends)
        pull, distances = self.prior.weight / (self.prior.weight + counts), self.prior.mean - means
        return means + pull * distances, (scatters + pull * counts * distances**2) / 2


def length_terms(size: int, scale: Scale, prior: NormalPrior) -> Floats:
    """For each length, the part of a normal log evidence that neither values nor level touch."""
    halves = np.arange(size + 1) / 2
    terms = -halves * (math.log(2 * math.pi * (prior.noise or 1.0)) + 2 * math.log(scale.unit))
    if prior.noise:
        return terms
    gammas = log_gammas(prior.shape + halves)
    return terms + (gammas - gammas[0]) + prior.shape * math.log(prior.rate)


@kernel
def _gather(sums: Floats, places: Ints, gathered: Floats) -> None:
    """The prefix sums at `places`, and the places, side by side so that `_fill` vectorises."""
    for i in range(len(places)):
        place = np.uint64(places[i])
        for row in range(4):
            gathered[row, i] = sums[row, place]
        gathered[4, i] = places[i]


@kernel
def _fill(
    evidence: Floats, gathered: Floats, sums: Floats, by_length: Floats, prior: tuple, pivot: int
) -> None:
    """The evidence between `pivot` and each gathered place.

    `gathered` is (5, places). A place on either side will do, since only signs differ.
    """
    mean, weight, shape, rate, noise = prior
    total, total_rest = sums[0, pivot], sums[1, pivot]
    squares, squares_rest = sums[2, pivot], sums[3, pivot]
    for i in range(len(evidence)):
        signed = pivot - gathered[4, i]
        average, scatter = centred(
            signed,
            total - gathered[0, i],
            total_rest - gathered[1, i],
            squares - gathered[2, i],
            squares_rest - gathered[3, i],
        )
        count = abs(signed)
        misfit = (abs(scatter) + weight * count / (weight + count) * (average - mean) ** 2) / 2
        evidence[i] = misfit
    if noise > 0.0:
        for i in range(len(evidence)):
            evidence[i] /= noise
    else:
        for i in range(len(evidence)):
            evidence[i] = (shape + abs(pivot - gathered[4, i]) / 2) * log(rate + evidence[i])
    for i in range(len(evidence)):
        evidence[i] = by_length[np.uint64(np.int64(abs(pivot - gathered[4, i])))] - evidence[i]


@kernel
def _around(sums: Floats, by_length: Floats, prior: tuple, pivot: int, others: Ints) -> Floats:
    """The log evidence between `pivot` and each of `others`, a chunk at a time."""
    evidence, gathered = np.empty(len(others)), np.empty((5, _CHUNK + 8))
    for first in range(0, len(others), _CHUNK):
        _gather(sums, others[first : first + _CHUNK], gathered)
        _fill(evidence[first : first + _CHUNK], gathered, sums, by_length, prior, pivot)
    return evidence
