"""Normal moving sums (Hallgren, Heard and Adams 2022), with the latent values integrated out.

At order m each value is the sum of k = m + 1 consecutive independent latents. A step between two
values is the newest latent less the one k before it, so the data fix the latents of each residue
class modulo k up to a constant. The evidence needs only the classes' sizes n_r, the sum A of
their means and the sum S of their scatters. After a gap the latents start afresh.
"""

import math

import numpy as np

from bctseg._numba.jit import inlined, kernel
from bctseg._numba.vector_math import exp, log
from bctseg.arrays import Floats, Ints
from bctseg.models.gaussian.model import length_terms
from bctseg.models.moving_sum.orders import Orders
from bctseg.models.numeric.base import LevelModel, level_variance
from bctseg.models.numeric.scale import NormalPrior, Scale

_LEVEL, _SCATTER, _HARMONIC, _CONSTANT = range(4)
_LOG_CHANCES = 6  # Its place in the kernels' `data`.


class MovingSumModel(LevelModel):
    """`run_starts` are the positions that follow a gap."""

    def __init__(
        self, values: Floats, run_starts: Ints, scale: Scale, prior: NormalPrior, orders: Orders
    ) -> None:
        self.size, self.prior, self.orders = len(values), prior, orders
        standard, log_growth = scale.standard(values), np.log1p(1 / np.arange(1.0, self.size + 2))
        shared = log_growth, prior.mean, prior.shape, *orders
        self._forwards = standard, run_starts, *shared
        # A moving sum read backwards is one too.
        self._backwards = standard[::-1].copy(), (self.size - run_starts)[::-1].copy(), *shared
        self._by_length = length_terms(self.size, scale, prior._replace(rate=1.0))

    def evidence_from(self, start: int, ends: Ints) -> Floats:
        return self._summed(self._forwards, start, ends - start)

    def evidence_to(self, starts: Ints, end: int) -> Floats:
        return self._summed(self._backwards, self.size - end, end - starts[::-1])[::-1].copy()

    def order_evidence(self, start: int, end: int) -> Floats:
        """Log evidence of one range at each of the orders."""
        return self._by_order(np.array([start]), np.array([end]))[0, 0]

    def likeliest_orders(self, starts: Ints, ends: Ints) -> Ints:
        """The most probable order of each range."""
        joint = self._by_order(starts, ends)[0] + self.orders.log_chances
        return self.orders.widths[joint.argmax(axis=1)] - 1

    def levels(self, starts: Ints, ends: Ints) -> tuple[Floats, Floats]:
        evidence, centres, weights, rates = self._by_order(starts, ends)
        joint = evidence + self.orders.log_chances
        shares = np.exp(joint - np.logaddexp.reduce(joint, axis=1, keepdims=True))
        variances = level_variance(rates, self.prior.shape + (ends - starts)[:, None] / 2, weights)
        means = (shares * centres).sum(axis=1)
        return means, (shares * (variances + (centres - means[:, None]) ** 2)).sum(axis=1)

    def _summed(self, data: tuple, start: int, lengths: Ints) -> Floats:
        if not len(lengths):
            return np.empty(0)
        return _over_orders(data, int(start), lengths) + self._by_length[lengths]

    def _by_order(self, starts: Ints, ends: Ints) -> Floats:
        """Tables by range and order: log evidence, and the posterior's mean, weight and rate."""
        tables = _each_order(self._forwards, starts, ends)
        tables[0] += self._by_length[ends - starts, None]
        return tables


@kernel
def _sweep(values: Floats, log_growth: Floats, width: int, lengths: Ints, sums: Floats) -> None:
    """A, S, H = Σ 1/n_r and ½·log(kⁿ/Π n_r) for each rising length of a run, at k = `width`.

    `leads` holds each class's latest latent less its mean: a value costs one Welford update.
    """
    leads = np.zeros(width)
    half_log_width = math.log(width) / 2
    level, scatter, harmonic, constant = values[0], 0.0, float(width), half_log_width
    members, place, share = 1, 0, 0.5
    step_harmonic, step_constant = -0.5, half_log_width - log_growth[0] / 2
    length, done, wanted = 1, 0, lengths[0]
    while True:
        while length == wanted:
            at = np.uint64(done)
            sums[_LEVEL, at], sums[_SCATTER, at] = level, scatter
            sums[_HARMONIC, at], sums[_CONSTANT, at] = harmonic, constant
            done += 1
            if done == len(lengths):
                return
            wanted = lengths[np.uint64(done)]
        step = values[np.uint64(length)] - values[np.uint64(length - 1)]
        surprise = leads[np.uint64(place)] + step
        lead = surprise * (1 - share)
        leads[np.uint64(place)] = lead
        level += surprise * share
        scatter += surprise * lead
        harmonic += step_harmonic
        constant += step_constant
        length += 1
        place += 1
        if place == width:
            members, place = members + 1, 0
            step_harmonic, share = 1 / (members + 1) - share, 1 / (members + 1)
            step_constant = half_log_width - log_growth[members - 1] / 2


@inlined
def _updated(belief: tuple, width: int, sums: Floats, i: int) -> tuple:
    """A log constant and the posterior's mean, weight and rate, after one more run.

    A run is worth k/H observations at A, and adds kS/2 to the rate.
    """
    constant, mean, weight, rate = belief
    harmonic, distance = sums[_HARMONIC, i], sums[_LEVEL, i] - mean
    gain = harmonic + width / weight
    pull = width / gain
    return (
        constant + sums[_CONSTANT, i] - log(gain) / 2,
        mean + pull / weight * distance,
        weight + width / harmonic,
        rate + (width * sums[_SCATTER, i] + pull * distance * distance) / 2,
    )


@kernel
def _one_order(data: tuple, which: int, start: int, lengths: Ints, terms: Floats) -> tuple:
    """Fill in the log evidence of each length, but for `length_terms`; give the last belief."""
    values, run_starts, log_growth, mean, shape, widths, _, weights, rates = data
    width, belief = (
        widths[which],
        (shape * math.log(rates[which]), mean, weights[which], rates[which]),
    )
    sums = np.empty((4, len(lengths) + 1))
    run, position, done = np.searchsorted(run_starts, start + 1), start, 0
    while done < len(lengths):
        stop = start + lengths[-1]
        stop = min(stop, run_starts[run]) if run < len(run_starts) else stop
        inside = lengths[done : np.searchsorted(lengths, stop - start + 1)]
        wanted, filled = np.empty(len(inside) + 1, np.int64), terms[done:]
        for i in range(len(inside)):
            wanted[i] = inside[i] - (position - start)
        wanted[-1] = stop - position
        _sweep(values[position:], log_growth, width, wanted, sums)
        for i in range(len(inside)):
            constant, _, _, new_rate = _updated(belief, width, sums, i)
            filled[i] = constant - (shape + np.int32(inside[i]) / 2) * log(new_rate)
        belief = _updated(belief, width, sums, len(inside))
        run, position, done = run + 1, stop, done + len(inside)
    return belief


@kernel
def _over_orders(data: tuple, start: int, lengths: Ints) -> Floats:
    """log Σ_m P(m)·p(x | m), but for `length_terms`."""
    terms, log_orders = np.empty(len(lengths)), data[_LOG_CHANCES]
    highest, total = np.full(len(lengths), -np.inf), np.zeros(len(lengths))
    for order in range(len(log_orders)):
        _one_order(data, order, start, lengths, terms)
        log_order = log_orders[order]
        for i in range(len(lengths)):
            term, high, so_far = terms[i] + log_order, highest[i], total[i]
            ratio = exp(-abs(term - high))
            total[i] = so_far * ratio + 1.0 if term > high else so_far + ratio
            highest[i] = term if term > high else high
    for i in range(len(lengths)):
        highest[i] += log(total[i])
    return highest


@kernel
def _each_order(data: tuple, starts: Ints, ends: Ints) -> Floats:
    """(4, ranges, orders): log evidence but for `length_terms`, then the mean, weight and rate."""
    orders = len(data[_LOG_CHANCES])
    tables, term, length = np.empty((4, len(starts), orders)), np.empty(1), np.empty(1, np.int64)
    for i in range(len(starts)):
        length[0] = ends[i] - starts[i]
        for order in range(orders):
            _, mean, weight, rate = _one_order(data, order, starts[i], length, term)
            tables[0, i, order], tables[1, i, order] = term[0], mean
            tables[2, i, order], tables[3, i, order] = weight, rate
    return tables
