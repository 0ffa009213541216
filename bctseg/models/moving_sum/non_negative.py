"""Gamma and negative-binomial values: their defaults, and segments without dependence."""

import math

import numpy as np

from bctseg._numba.jit import kernel
from bctseg.arrays import Floats, Ints
from bctseg.errors import DataError
from bctseg.models.moving_sum.latents import LatentDistribution, log_rest, log_weight
from bctseg.models.numeric.base import PairModel
from bctseg.models.numeric.scale import Scale, resolution, too_far
from bctseg.options import Values

LARGEST_TOTAL = 1e13
"""Past this sum of counts, or of shapes, differences of log Γ keep too few digits."""
_NEARLY_POISSON = 100
"""The largest default size, in means: it adds a hundredth to the variance."""
_WINDOWS = (10, 100)


class IndependentModel(PairModel):
    """Moving sums of order 0. Standard values are those of the data over `scale.unit`."""

    def __init__(self, values: Floats, settings: Values) -> None:
        self.size = len(values)
        counts = settings.family == "negative-binomial"
        if counts and (values / LARGEST_TOTAL).sum() > 1:
            raise DataError(f"the counts add up to over {LARGEST_TOTAL:g}; use --family gamma")
        unit = 1.0 if counts else float(values.max() * (values / values.max()).mean())
        self.standard = values / unit
        self.scale = Scale(0.0, unit, float(self.standard.mean()), float(self.standard.var()))
        self.law = _law(self.standard, counts, unit, settings)
        _check_range(self.law, settings, self.size)
        self.sums = _prefix_sums(self.law, self.standard, math.log(unit))

    def evidence_of(self, starts: Ints, ends: Ints) -> Floats:
        """Log evidence of each range."""
        return _evidence_of(self.law, self.sums, starts, ends)

    def evidence_around(self, pivot: int, others: Ints) -> Floats:
        return self.evidence_of(np.minimum(others, pivot), np.maximum(others, pivot))

    def likeliest_orders(self, starts: Ints, ends: Ints) -> Ints:
        return np.zeros(len(starts), np.int64)

    def levels(self, starts: Ints, ends: Ints) -> tuple[Floats, Floats]:
        return self.levels_at(starts, ends, np.zeros(len(starts)))

    def levels_at(self, starts: Ints, ends: Ints, orders: Floats) -> tuple[Floats, Floats]:
        """`levels` at these orders, with the latents' mean taken from that of the values."""
        law, lengths = self.law, ends - starts
        worth = (lengths + orders) / (orders + 1)
        total = (self.sums[0, ends] - self.sums[0, starts]) / lengths * worth
        gained = worth * law.shape
        # A level is the shape times a ratio of gammas, whose variance needs 2 more below the line.
        if law.counts:
            above, below = law.alpha + total, np.maximum(law.beta + gained, 2.5)
            means = law.shape * above / (below - 1)
            return means, means**2 * (above + below - 1) / above / (below - 2)
        below = np.maximum(law.alpha + gained, 2.5)
        means = law.shape * (law.beta + total) / (below - 1)
        return means, means**2 / (below - 2)

    def parameters(self) -> dict[str, float]:
        """The options that would give this law."""
        rate = self.law.beta * self.scale.unit
        return {"dispersion": self.law.shape, "prior_shape": self.law.alpha, "prior_rate": rate}


def _law(values: Floats, counts: bool, unit: float, settings: Values) -> LatentDistribution:
    """What the settings ask for, and otherwise a vague prior of levels around the data's mean."""
    mean = max(float(values.mean()), 1 / len(values))
    shape = float(settings.dispersion or _typical_shape(values, counts, mean))
    if counts:
        alpha = settings.prior_shape or 1 + mean / shape
        beta = settings.prior_rate or 1 + shape / mean
        return LatentDistribution(True, shape, float(alpha), float(beta), 0.0, np.empty(0))
    alpha = settings.prior_shape or 2.0
    beta = settings.prior_rate / unit if settings.prior_rate else max(alpha - 1, 0.5) / shape
    # Values that repeat were rounded, and a latent is known no better than they are.
    rounded = len(np.unique(values)) < len(values)
    floor = min(max(resolution(values) / 2 if rounded else 0.0, 1e-14), float(values.min()))
    return LatentDistribution(
        False, shape, float(alpha), float(beta), max(floor, 1e-300), np.empty(0)
    )


def _check_range(law: LatentDistribution, settings: Values, size: int) -> None:
    reaches = {"dispersion": law.shape * size, "prior_shape": law.alpha, "prior_rate": law.beta}
    for name, reach in reaches.items():
        if name in settings.given() and not 1 / LARGEST_TOTAL <= reach <= LARGEST_TOTAL:
            raise too_far(name, settings)


def _typical_shape(values: Floats, counts: bool, mean: float) -> float:
    """The median over windows, few of which hold a change, of mean² over (excess) variance."""
    largest = min(_NEARLY_POISSON * mean if counts else math.inf, LARGEST_TOTAL / 10 / len(values))
    width = min(len(values), int(np.clip(len(values) // 10, *_WINDOWS)))
    windows = values[: len(values) // width * width].reshape(-1, width)
    windows = windows[windows.any(axis=1)]
    if width < 2 or not len(windows):
        return 1.0
    means = windows.mean(axis=1)
    excess = (windows / means[:, None]).var(axis=1, ddof=1) - (1 / means if counts else 0.0)
    varied = excess[np.ptp(windows, axis=1) > 0]
    return 1 / max(float(np.median(varied)) if len(varied) else 0.0, 1 / largest)


@kernel
def _prefix_sums(law: LatentDistribution, values: Floats, log_unit: float) -> Floats:
    """Two rows: the sums of the values, and of their log weights in the data's units."""
    sums = np.zeros((2, len(values) + 1))
    for t in range(len(values)):
        sums[0, t + 1] = sums[0, t] + values[t]
        sums[1, t + 1] = sums[1, t] + log_weight(law, values[t]) - log_unit
    return sums


@kernel
def independent_evidence(law: LatentDistribution, sums: Floats, start: int, end: int) -> float:
    """Log evidence of one range at order 0."""
    weights = sums[1, end] - sums[1, start]
    return weights + log_rest(law, end - start, sums[0, end] - sums[0, start])


@kernel
def _evidence_of(law: LatentDistribution, sums: Floats, starts: Ints, ends: Ints) -> Floats:
    """`independent_evidence` of each range `starts[i]:ends[i]`."""
    evidence = np.empty(len(starts))
    for i in range(len(starts)):
        evidence[i] = independent_evidence(law, sums, starts[i], ends[i])
    return evidence
