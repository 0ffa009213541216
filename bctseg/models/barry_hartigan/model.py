"""The product partition model of Barry and Hartigan (1993), as in Erdman and Emerson (2007).

Changes occur at a rate p ~ U(0, p₀). All blocks share a noise σ², and the mean of a block of d
values is N(μ₀, σ₀²/d), with w = σ²/(σ² + σ₀²) ~ U(0, w₀) and flat priors on μ₀ and log σ². A
partition into b blocks then matters only through b and W, its sum of squares within blocks.
"""

import math
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import kernel
from bctseg.arrays import Floats, Ints
from bctseg.models.barry_hartigan.quadrature import RULE_SIZE, integral
from bctseg.models.numeric.scale import Scale, resolution
from bctseg.models.numeric.sums import log_gammas, moments, prefix_sums


class Shrinkage(NamedTuple):
    """A log weight, and under it the means of w, w², σ² and wσ²."""

    log_weight: Floats
    moments: Floats


class BarryHartigan:
    """The series in standard units. W and S include `floor`."""

    def __init__(self, values: Floats, scale: Scale, p0: float, w0: float) -> None:
        self.size = size = len(values)
        self.p0, self.w0 = p0, w0
        self.mean = scale.mean
        standard = scale.standard(values)
        self.sums = prefix_sums(standard)
        self.floor = _floor(standard)
        self.total = scale.variance * size + self.floor
        self.most_blocks = max(1, size - 4) if scale.variance else 1
        factorials = log_gammas(np.arange(1, size + 2, dtype=np.float64))
        self.log_partition = _log_partition_prior(factorials, p0)
        # Both are indexed by b: the prior of one partition, and the number of partitions.
        self.log_placements = np.append(0, factorials[-2] - factorials[:-1] - factorials[-2::-1])
        half = (size - 1) / 2
        self.log_constant = math.lgamma(half or 1) - math.log(w0 * math.sqrt(size))
        self.log_constant -= half * (math.log(math.pi) + 2 * math.log(scale.unit))

    def within(self, starts: Ints, ends: Ints) -> Floats:
        """The sum of squares of each range about its mean."""
        return moments(self.sums, starts, ends)[1]

    def log_posterior(self, blocks: Ints, within: Floats) -> Floats:
        """The log posterior of each partition, up to a constant."""
        return self.log_partition[blocks] + self.given_partition(blocks, within).log_weight

    def log_joint(self, blocks: Ints, within: Floats) -> Floats:
        """log P(x | p) + log π(p | ℓ), taking the flat priors to have a density of 1."""
        log_fit = self.given_partition(blocks, within).log_weight
        return log_fit - self.log_placements[blocks] + self.log_constant

    def log_joint_of(self, changes: Ints) -> float:
        """`log_joint` of one partition."""
        within = self.within(np.append(0, changes), np.append(changes, self.size)).sum(
            keepdims=True
        )
        return float(self.log_joint(np.array([len(changes) + 1]), within + self.floor)[0])

    def given_partition(self, blocks: Ints, within: Floats) -> Shrinkage:
        """The log of J_b = ∫ w^((b−1)/2)·(W + Bw)^(−(n−1)/2) dw, for each partition."""
        return Shrinkage(*_given_partition(blocks, within, self.total, self.size, self.w0))

    def given_precision(self, blocks: Ints, precision: float) -> Shrinkage:
        """log g_b(v), where J_b·Γ((n−1)/2) = ∫ g_b(v)·e^(−vW) d(log v), and v = (1 − w)/2σ²."""
        return Shrinkage(*_given_precision(blocks, precision, self.total, self.size, self.w0))

    def levels(self, starts: Ints, ends: Ints, shrinkage: Floats) -> tuple[Floats, Floats]:
        """Mean and variance of each block's level, given the four moments that go with it."""
        w, w_squared, noise, w_noise = shrinkage
        distance = moments(self.sums, starts, ends)[0] - self.mean
        variance = (noise - w_noise) / (ends - starts) + w_noise / self.size
        variance += distance**2 * np.maximum(w_squared - w * w, 0)
        return self.mean + (1 - w) * distance, variance


def _floor(standard: Floats) -> float:
    """What is added to W, since equal neighbours could bring it to 0 and make J infinite.

    Each such pair adds the variance of rounding or, as ties grow common, up to a sixth of the
    noise. Under four ties are harmless, as at least four neighbours always share a block.
    """
    ties = np.count_nonzero(np.diff(standard) == 0)
    each = max(resolution(standard) ** 2 / 12, ties / len(standard) / 6) if ties >= 4 else 0.0
    return ties * each + 1e-12


def _log_partition_prior(factorials: Floats, p0: float) -> Floats:
    """For each b, log of ∫ p^(b−1)·(1 − p)^(n−b) dp/p₀, through the tail of a binomial."""
    size, blocks = len(factorials) - 1, np.arange(len(factorials))
    log_choose = factorials[-1] - factorials - factorials[::-1]
    tail = np.zeros(size + 1)
    if p0 < 1:
        terms = log_choose + blocks * math.log(p0) + (size - blocks) * math.log1p(-p0)
        tail = np.logaddexp.accumulate(terms[::-1])[::-1]
    return tail - log_choose - np.log(np.maximum(blocks, 1)) - math.log(p0)


@kernel
def _add_moments(means: Floats, column: int, share: float, w: float, noise: float) -> None:
    """Add one node's share of w, w², σ² and wσ² to a column of `means`, (4, partitions)."""
    means[0, column] += share * w
    means[1, column] += share * w * w
    means[2, column] += share * noise
    means[3, column] += share * w * noise


@kernel
def _given_partition(
    blocks: Ints, within: Floats, total: float, size: int, w0: float
) -> tuple[Floats, Floats]:
    """See `BarryHartigan.given_partition`, with B = `total` − W. Returns the logs and (4, ·) means.

    Given w, the mean of σ² is (W + Bw)/(n − 3).
    """
    logs, means = np.empty(len(blocks)), np.zeros((4, len(blocks)))
    points, shares = np.empty(RULE_SIZE), np.empty(RULE_SIZE)
    half = (size - 1) / 2
    for i in range(len(blocks)):
        between = max(total - within[i], 0.0)
        shape = (blocks[i] + 1) / 2, -half, between / within[i], 0.0
        logs[i] = integral(shape, w0, points, shares) - half * math.log(within[i])
        for node in range(RULE_SIZE):
            noise = (within[i] + between * points[node]) / max(size - 3, 1)
            _add_moments(means, i, shares[node], points[node], noise)
    return logs, means


@kernel
def _given_precision(
    blocks: Ints, precision: float, total: float, size: int, w0: float
) -> tuple[Floats, Floats]:
    """See `BarryHartigan.given_precision`. Returns the logs and (4, ·) means.

    With u = w/(1 − w) and S = `total`, g_b(v) = v^((n−1)/2)·∫ u^((b−1)/2)·(1 + u)^((n−b)/2 −
    2)·e^(−vSu) du.
    """
    logs, means = np.empty(len(blocks)), np.zeros((4, len(blocks)))
    odds, shares = np.empty(RULE_SIZE), np.empty(RULE_SIZE)
    for i in range(len(blocks)):
        shape = (blocks[i] + 1) / 2, (size - blocks[i]) / 2 - 2, 1.0, precision * total
        logs[i] = integral(shape, w0 / (1 - w0), odds, shares)
        logs[i] += (size - 1) / 2 * math.log(precision)
        for node in range(RULE_SIZE):
            rest = 1 / (1 + odds[node])
            _add_moments(means, i, shares[node], odds[node] * rest, rest / (2 * precision))
    return logs, means
