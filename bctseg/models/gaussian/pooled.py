"""Classes that are normal distributions: the model of Ahrabian et al."""

import math
from collections.abc import Sequence

import numpy as np

from bctseg._numba.jit import kernel
from bctseg.arrays import Floats, Ints
from bctseg.models.numeric.base import level_variance
from bctseg.models.numeric.scale import NormalPrior, Scale
from bctseg.models.numeric.sums import mean_and_scatter, prefix_sums
from bctseg.models.pooled import Fit, PooledModel, Scorer

_LEAST_PRECISION = 1e-150
"""A vague prior can draw a precision of 0."""


class PooledGaussian(PooledModel):
    """Parameters are a level and a precision in standard units; evidence is in the data's own."""

    grain = 8
    fit_cost = 0.0
    position_cost = 0.0

    def __init__(self, values: Floats, scale: Scale, prior: NormalPrior) -> None:
        self.size = len(values)
        self.prior, self.parameters = prior, prior.parameters(scale)
        self._sums = prefix_sums(scale.standard(values))
        self._log_constant = -math.log(2 * math.pi) / 2 - math.log(scale.unit)

    def fit(self, starts: Ints, ends: Ints, random: np.random.Generator) -> Fit:
        prior = self.prior
        count, misfit, after = self._update(starts, ends)
        evidence = count * self._log_constant + math.log(prior.weight / after.weight) / 2
        if prior.noise:
            evidence -= count / 2 * math.log(prior.noise) + misfit / prior.noise
            precision = 1 / prior.noise
        else:
            evidence += math.lgamma(after.shape) - after.shape * math.log(after.rate)
            evidence -= math.lgamma(prior.shape) - prior.shape * math.log(prior.rate)
            precision = max(random.standard_gamma(after.shape) / after.rate, _LEAST_PRECISION)
        level = after.mean + random.standard_normal() / math.sqrt(precision * after.weight)
        return Fit(evidence, (level, precision))

    def scorer(self, fits: Sequence[Fit]) -> Scorer:
        drawn = np.array([fit.parameters for fit in fits])
        constants = self._log_constant + np.log(drawn[:, 1]) / 2
        return lambda starts, ends: _scores(self._sums, starts, ends, drawn, constants)

    def level(self, starts: Ints, ends: Ints) -> tuple[float, float]:
        after = self._update(starts, ends)[2]
        if after.noise:
            return after.mean, after.noise / after.weight
        rate, shape, weight = np.array([[after.rate], [after.shape], [after.weight]])
        return after.mean, float(level_variance(rate, shape, weight)[0])

    def _update(self, starts: Ints, ends: Ints) -> tuple[int, float, NormalPrior]:
        """The count d, half of SS + λd(ȳ − μ₀)²/(λ + d), and the posterior."""
        prior = self.prior
        count, offset, scatter = _pool(self._sums, starts, ends, prior.mean)
        weight = prior.weight + count
        misfit = (scatter + prior.weight * count / weight * offset**2) / 2
        mean, shape = prior.mean + offset * count / weight, prior.shape + count / 2
        return count, misfit, NormalPrior(mean, weight, shape, prior.rate + misfit, prior.noise)


@kernel
def _pool(sums: Floats, starts: Ints, ends: Ints, origin: float) -> tuple[int, float, float]:
    """The count, the mean less `origin`, and the sum of squares about the mean."""
    count, mean, scatter = 0, 0.0, 0.0
    for piece in range(len(starts)):
        length = ends[piece] - starts[piece]
        own_mean, own_scatter = mean_and_scatter(sums, starts[piece], ends[piece])
        step, share = own_mean - mean, length / (count + length)
        scatter += own_scatter + step * step * count * share
        mean += step * share
        count += length
    return count, mean - origin, scatter


@kernel
def _scores(sums: Floats, starts: Ints, ends: Ints, drawn: Floats, constants: Floats) -> Floats:
    """(ranges, classes): d·constant − τ·(SS + d(ȳ − μ)²)/2, where a row of `drawn` is (μ, τ)."""
    scores = np.empty((len(starts), len(drawn)))
    for piece in range(len(starts)):
        length = ends[piece] - starts[piece]
        mean, scatter = mean_and_scatter(sums, starts[piece], ends[piece])
        for label in range(len(drawn)):
            squares = scatter + length * (mean - drawn[label, 0]) ** 2
            scores[piece, label] = length * constants[label] - squares * drawn[label, 1] / 2
    return scores
