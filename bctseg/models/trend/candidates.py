"""The regression models of a series, at each autoregression that its segments suggest."""

import math
from functools import lru_cache, partial

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.models.base import Numbers
from bctseg.models.declaration import Setup
from bctseg.models.numeric.evidence import Candidate, Sample, shared_evidence
from bctseg.models.numeric.outliers import Cleaned
from bctseg.models.numeric.scale import Scale, lattice_step
from bctseg.models.trend.autoregression import (
    HIGHEST_ORDER,
    INDEPENDENT,
    Noise,
    estimate_noise,
    whitening_filters,
)
from bctseg.models.trend.model import RegressionModel

_FINEST_NOISE = 1e-6
"""As a share of the range. Sums of squares about a line keep no more digits."""
_VALUES_PER_LAG = 5


def regression_candidates(
    data: Numbers, robust: Cleaned, sample: Sample, sloped: bool, max_order: int | None = None
) -> list[Candidate]:
    """The first has independent noise."""
    rounding = _rounding(data.values, robust.values)
    values, times = robust.values[sample.part], data.times[sample.part]
    highest = min(HIGHEST_ORDER if max_order is None else max_order, len(values) // _VALUES_PER_LAG)

    @lru_cache(1)
    def build(noise: Noise) -> RegressionModel:
        return RegressionModel(values, times, sloped, noise.partials, rounding)

    def estimate(noise: Noise, edges: Ints) -> Noise:
        return estimate_noise(build(noise).residuals(edges), edges, highest)

    def log_factor(noise: Noise, edges: Ints) -> float:
        # At even odds the segments share a variance, and none then pays to learn its own.
        pooling = float(np.logaddexp(0, build(noise).log_pooling_factor(edges))) - math.log(2)
        return noise.log_occam + pooling

    def setup(noise: Noise) -> Setup:
        model = RegressionModel(robust.values, data.times, sloped, noise.partials, rounding)
        coefficients = (-whitening_filters(noise.partials)[-1, 1:]).tolist()
        return robust.noted(Setup(model, {"autoregression": coefficients}, model.scale))

    tried = shared_evidence(sample.places, INDEPENDENT, build, estimate, log_factor)
    jacobian = float(robust.log_jacobians[sample.part].sum())
    return [Candidate(value + jacobian, partial(setup, each)) for each, value in tried.items()]


def _rounding(raw: Floats, values: Floats) -> float:
    """The least standard deviation of a value. Without it, a run of ties would fit infinitely well.

    Rounding to a step adds step²/12 to the variance. Other ties, such as dry days among rainfalls,
    count by their share.
    """
    ties = float(np.mean(raw[1:] == raw[:-1]))
    finest = _FINEST_NOISE * float(np.ptp(values)) or Scale.of(values).unit
    return max(lattice_step(raw) / math.sqrt(12), ties * Scale.of(values).unit, finest)
