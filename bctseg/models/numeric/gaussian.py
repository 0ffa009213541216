"""Independent normal values: each segment has its own mean, and its own variance or a known one."""

import math

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.jit import inlined, kernel
from bctseg.models.numeric.base import PairModel, level_variance
from bctseg.models.numeric.scale import NormalPrior, Scale
from bctseg.models.numeric.sums import log_gammas, mean_and_scatter, moments, prefix_sums
from bctseg.vector_math import log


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
        evidence = np.empty(len(others))
        _fill(evidence, self.sums, self._by_length, tuple(self.prior), pivot, others)
        return evidence

    def evidence_between(self, knots: Ints) -> Floats:
        knots = np.ascontiguousarray(knots, dtype=np.int64)
        return _between(self.sums, self._by_length, tuple(self.prior), knots)

    def between_cost(self, span: float, knots: float) -> float:
        return 5000 + knots * knots * self.pair_cost / 2

    def levels(self, starts: Ints, ends: Ints) -> tuple[Floats, Floats]:
        prior, counts = self.prior, ends - starts
        means, scatters = moments(self.sums, starts, ends)
        weights = prior.weight + counts
        pull = prior.weight / weights
        levels = means + pull * (prior.mean - means)
        if prior.noise:
            return levels, prior.noise / weights
        rates = prior.rate + (scatters + pull * counts * (means - prior.mean) ** 2) / 2
        return levels, level_variance(rates, prior.shape + counts / 2, weights)


def length_terms(size: int, scale: Scale, prior: NormalPrior) -> Floats:
    """For each length, the part of a normal log evidence that neither values nor level touch."""
    halves = np.arange(size + 1) / 2
    terms = -halves * (math.log(2 * math.pi * (prior.noise or 1.0)) + 2 * math.log(scale.unit))
    if prior.noise:
        return terms
    gammas = log_gammas(prior.shape + halves)
    return terms + (gammas - gammas[0]) + prior.shape * math.log(prior.rate)


@inlined
def _misfit(sums: Floats, start: int, end: int, mean: float, weight: float) -> float:
    """Half of SS + λd(ȳ − μ₀)²/(λ + d)."""
    average, scatter = mean_and_scatter(sums, start, end)
    count = float(end - start)
    return (scatter + weight * count / (weight + count) * (average - mean) ** 2) / 2


@kernel
def _fill(
    evidence: Floats, sums: Floats, by_length: Floats, prior: tuple, pivot: int, others: Ints
) -> None:
    mean, weight, shape, rate, noise = prior
    for i in range(len(others)):
        start, end = min(pivot, others[i]), max(pivot, others[i])
        evidence[i] = _misfit(sums, start, end, mean, weight)
    for i in range(len(others)):
        length = abs(others[i] - pivot)
        misfit = evidence[i]
        cost = misfit / noise if noise > 0.0 else (shape + length / 2) * log(rate + misfit)
        evidence[i] = by_length[np.uint64(length)] - cost


@kernel
def _between(sums: Floats, by_length: Floats, prior: tuple, knots: Ints) -> Floats:
    table = np.zeros((len(knots), len(knots)))
    for j in range(1, len(knots)):
        _fill(table[j], sums, by_length, prior, knots[j], knots[:j])
    return table
