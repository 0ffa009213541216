"""The regression models of a series, at each autoregression that its segments suggest."""

import math
from functools import lru_cache, partial

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.models.base import Numbers
from bctseg.models.declaration import Setup
from bctseg.models.numeric.evidence import Candidate, Sample, shared_evidence
from bctseg.models.numeric.outliers import Winsorised
from bctseg.models.numeric.scale import Scale, lattice_step
from bctseg.models.trend.autoregression import (
    HIGHEST_ORDER,
    Partials,
    burg,
    log_occam,
    whitening_filters,
)
from bctseg.models.trend.model import RegressionModel

_FINEST_NOISE = 1e-6
"""As a share of the range. Sums of squares about a line keep no more digits."""
_VALUES_PER_LAG = 5


def regression_candidates(
    data: Numbers, robust: Winsorised, sample: Sample, sloped: bool, max_order: int | None = None
) -> list[Candidate]:
    """The first has independent noise."""
    rounding = _rounding(data.values, robust.values)
    part = Numbers(robust.values[sample.part], data.offsets[sample.part])
    size = len(part.values)
    highest = min(HIGHEST_ORDER if max_order is None else max_order, size // _VALUES_PER_LAG)

    @lru_cache(1)
    def build(partials: Partials) -> RegressionModel:
        return RegressionModel(part, sloped, partials, rounding)

    def estimate(partials: Partials, edges: Ints) -> Partials:
        return burg(build(partials).residuals(edges), edges, highest)

    def setup(partials: Partials) -> Setup:
        model = RegressionModel(Numbers(robust.values, data.offsets), sloped, partials, rounding)
        coefficients = (-whitening_filters(partials)[-1, 1:]).tolist()
        return robust.noted(Setup(model, {"autoregression": coefficients}, model.scale))

    plain: Partials = ()
    tried = shared_evidence(sample.places, plain, build, estimate, partial(log_occam, size=size))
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
