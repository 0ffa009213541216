"""Negative-binomial counts with a mean for each segment, in constant time for each range.

P(x) = Γ(x + r)/(x!·Γ(r))·θˣ(1 − θ)ʳ with θ ~ Beta(a, b), so d counts of sum S have the evidence
B(a + S, b + dr)/B(a, b), times their coefficients. With a hurdle (Mullahy 1986), a count is zero
with a probability ~ Beta(½, ½) of the segment's own, and is otherwise 1 more than such an x.
"""

import math
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import inlined, kernel
from bctseg._numba.vector_math import log
from bctseg.arrays import Floats, Ints
from bctseg.models.numeric.lines import LineModel, Lines
from bctseg.models.numeric.scale import Scale
from bctseg.models.numeric.sums import split_sums

_HALF = 0.5  # Jeffreys' a, for a Poisson mean and for a share of zeros.
_SHIFT = 8


class CountNoise(NamedTuple):
    """What all segments share: the size r, and whether zeros have a probability of their own."""

    dispersion: float
    hurdle: bool


class CountModel(LineModel):
    """A value is `scale.centre + scale.unit·count`, and the evidence is that of the counts."""

    def __init__(self, counts: Floats, times: Floats, noise: CountNoise, scale: Scale) -> None:
        self.size, self.noise, self.scale = len(counts), noise, scale
        self.times = times
        r, drawn = noise.dispersion, (counts > 0) | (not noise.hurdle)
        excess = np.where(drawn, counts - noise.hurdle, 0.0)
        # The mean, weighed by the counts, is not dragged down by long stretches of zeros.
        typical = max(float(np.sum(excess * excess)) / max(float(excess.sum()), 1.0), 1.0)
        self.prior = a, b = _HALF, _HALF * (1 + r / typical)
        coefficients = _log_gammas(excess + r) - _log_gammas(excess + 1) - math.lgamma(r)
        tallies = [np.append(0.0, np.cumsum(each)) for each in (drawn, excess)]
        self._sums = np.column_stack([*tallies, *split_sums(coefficients)])
        lengths = np.arange(self.size + 1.0)
        constant = math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b)
        self._tables = np.zeros((3, self.size + 1))
        self._tables[0] = _log_gammas(b + r * lengths) + constant
        if noise.hurdle:
            self._tables[1] = _log_gammas(_HALF + lengths) - math.lgamma(_HALF)
            self._tables[2] = _log_gammas(2 * _HALF + lengths)

    def evidence_around(self, pivot: int, others: Ints) -> Floats:
        return self.evidence_of(np.full(len(others), pivot), others)

    def evidence_of(self, starts: Ints, ends: Ints) -> Floats:
        """Log evidence of each range, whose ends may come in either order."""
        return _evidence(self._sums, self._tables, (*self.prior, self.noise[0]), starts, ends)

    def lines(self, starts: Ints, ends: Ints) -> Lines:
        drawn, totals = (self._sums[ends, :2] - self._sums[starts, :2]).T
        r, lengths = self.noise.dispersion, ends - starts
        a, b = self.prior[0] + totals, self.prior[1] + r * drawn
        # A few very dispersed counts leave these moments infinite, so b counts as at least 2½.
        b = np.maximum(b, 2.5)
        mean = r * a / (b - 1)
        variance = mean * mean * (a + b - 1) / (a * (b - 2))
        if self.noise.hurdle:
            share = (drawn + _HALF) / (lengths + 2 * _HALF)
            doubt = share * (1 - share) / (lengths + 2 * _HALF + 1)
            variance = variance * (share * share + doubt) + doubt * (mean + 1) ** 2
            mean = share * (mean + 1)
        flat = np.zeros(len(starts))
        return Lines(flat, mean, variance, flat, flat)


@inlined
def _log_gamma(x: float) -> float:
    """Stirling's series at x + 8, brought back down. Unlike `math.lgamma`, it vectorises."""
    z = x + _SHIFT
    w = 1 / (z * z)
    tail = 1 / 1260 - w * (1 / 1680 - w * (1 / 1188 - w * (691 / 360360)))
    series = (1 / 12 - w * (1 / 360 - w * tail)) / z
    rising = x * (x + 1) * (x + 2) * (x + 3) * (x + 4) * (x + 5) * (x + 6) * (x + 7)
    return (z - 0.5) * log(z) - z + 0.9189385332046727 + series - log(rising)


@kernel
def _log_gammas(arguments: Floats) -> Floats:
    """`_log_gamma` of each."""
    values = np.empty(len(arguments))
    for i in range(len(arguments)):
        values[i] = _log_gamma(arguments[i])
    return values


@kernel
def _evidence(sums: Floats, tables: Floats, prior: tuple, starts: Ints, ends: Ints) -> Floats:
    """`sums` is (places, 4): counts past the hurdle, their sum, and two parts of the coefficients.

    `tables` has, by length, log Γ(b + dr)/B(a, b) and the two gamma terms of the hurdle.
    """
    a, b, r = prior
    evidence, totals, sizes = np.empty(len(ends)), np.empty(len(ends)), np.empty(len(ends))
    for i in range(len(ends)):
        first, last = np.uint64(min(starts[i], ends[i])), np.uint64(max(starts[i], ends[i]))
        drawn, length = np.uint64(sums[last, 0] - sums[first, 0]), last - first
        totals[i], sizes[i] = a + (sums[last, 1] - sums[first, 1]), b + r * drawn
        coefficients = (sums[last, 2] - sums[first, 2]) + (sums[last, 3] - sums[first, 3])
        hurdle = tables[1, drawn] + tables[1, length - drawn] - tables[2, length]
        evidence[i] = coefficients + tables[0, drawn] + hurdle
    for i in range(len(ends)):
        evidence[i] += _log_gamma(totals[i]) - _log_gamma(totals[i] + sizes[i])
    return evidence
