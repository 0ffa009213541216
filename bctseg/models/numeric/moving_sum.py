"""Normal moving sums (Hallgren, Heard and Adams 2022), with the latent values integrated out.

At order m each value is the sum of k = m + 1 consecutive independent latents. A step between two
values is the newest latent less the one k before it, so the data fix the latents of each residue
class modulo k up to a constant. The evidence needs only the classes' sizes n_r, the sum A of
their means and the sum S of their scatters. After a gap the latents start afresh.
"""

import math

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.jit import kernel
from bctseg.models.numeric.base import LevelModel, level_variance
from bctseg.models.numeric.gaussian import length_terms
from bctseg.models.numeric.scale import NormalPrior, Scale
from bctseg.vector_math import exp, log

_RATE, _CONSTANT, _GAIN, _MEAN, _WEIGHT = range(5)


def log_order_prior(max_order: int, decay: float) -> Floats:
    """log P(m) ∝ m·log(1 − ρ), for m up to `max_order`."""
    weights = np.arange(max_order + 1) * math.log1p(-decay)
    return weights - np.logaddexp.reduce(weights)


class MovingSumModel(LevelModel):
    """`run_starts` are the positions that follow a gap, and `log_orders` is the prior of m."""

    def __init__(
        self, values: Floats, run_starts: Ints, scale: Scale, prior: NormalPrior, log_orders: Floats
    ) -> None:
        self.size = len(values)
        self.prior = prior
        self.log_orders = log_orders
        self.sweep_cost = 1.5 * len(log_orders)
        self.pair_cost = 4.0 * len(log_orders)
        self._standard = scale.standard(values)
        self._run_starts = run_starts
        self._mirrored = self._standard[::-1].copy(), (self.size - run_starts)[::-1].copy()
        self._by_length = length_terms(self.size, scale, prior)
        self._log_growth = np.log1p(1 / np.arange(1.0, self.size + 2))

    def evidence_from(self, start: int, ends: Ints) -> Floats:
        return self._summed(self._standard, self._run_starts, start, ends - start)

    def evidence_to(self, starts: Ints, end: int) -> Floats:
        # A moving sum read backwards is one too.
        return self._summed(*self._mirrored, self.size - end, end - starts[::-1])[::-1].copy()

    def order_evidence(self, start: int, end: int) -> Floats:
        """Log evidence of one range at each order."""
        return self._by_order(np.array([start]), np.array([end]))[0][0]

    def levels(self, starts: Ints, ends: Ints) -> tuple[Floats, Floats]:
        evidence, states = self._by_order(starts, ends)
        joint = evidence + self.log_orders
        shares = np.exp(joint - np.logaddexp.reduce(joint, axis=1, keepdims=True))
        shapes = self.prior.shape + (ends - starts)[:, None] / 2
        variances = level_variance(states[_RATE], shapes, states[_WEIGHT])
        means = (shares * states[_MEAN]).sum(axis=1)
        return means, (shares * (variances + (states[_MEAN] - means[:, None]) ** 2)).sum(axis=1)

    def _summed(self, values: Floats, run_starts: Ints, start: int, lengths: Ints) -> Floats:
        if not len(lengths):
            return np.empty(0)
        data = values, run_starts, self._log_growth, tuple(self.prior)
        return _over_orders(data, self.log_orders, int(start), lengths) + self._by_length[lengths]

    def _by_order(self, starts: Ints, ends: Ints) -> tuple[Floats, Floats]:
        data = self._standard, self._run_starts, self._log_growth, tuple(self.prior)
        lengths = ends - starts
        states = _each_order(data, len(self.log_orders), starts, lengths)
        shapes = self.prior.shape + lengths[:, None] / 2
        evidence = states[_CONSTANT] - np.log(states[_GAIN]) / 2 - shapes * np.log(states[_RATE])
        return evidence + self._by_length[lengths, None], states


@kernel
def _sweep(data: tuple, width: int, start: int, lengths: Ints, states: Floats) -> None:
    """The posterior after each of the rising `lengths` from `start`, at k = `width`.

    With H = Σ 1/n_r, a run is worth k/H observations at A, and adds kS/2 to the rate. `leads`
    holds each class's latest latent less its mean, so that a value costs one Welford update.
    """
    values, run_starts, log_growth, prior = data
    mean, weight, _, rate, _ = prior
    leads = np.empty(width)
    half_log_width, constant = math.log(width) / 2, 0.0
    run = np.searchsorted(run_starts, start + 1)
    position, done = start, 0
    while done < len(lengths):
        stop = run_starts[run] if run < len(run_starts) else len(values)
        leads[:] = 0.0
        level, scatter, harmonic = values[position], 0.0, float(width)
        constant += half_log_width
        members, place, share = 1, 0, 0.5
        step_harmonic, step_constant = -0.5, half_log_width - log_growth[0] / 2
        position += 1
        while done < len(lengths):
            wanted = start + lengths[done]
            while position < min(wanted, stop):
                at = np.uint64(position)
                surprise = leads[np.uint64(place)] + (values[at] - values[at - np.uint64(1)])
                lead = surprise * (1 - share)
                leads[np.uint64(place)] = lead
                level += surprise * share
                scatter += surprise * lead
                harmonic += step_harmonic
                constant += step_constant
                position += 1
                place += 1
                if place == width:
                    members, place = members + 1, 0
                    step_harmonic, share = 1 / (members + 1) - share, 1 / (members + 1)
                    step_constant = half_log_width - log_growth[members - 1] / 2
            gain = harmonic + width / weight
            pull = width / (weight * gain)
            new_rate = rate + (width * scatter + weight * pull * (level - mean) ** 2) / 2
            new_mean, new_weight = mean + pull * (level - mean), weight + width / harmonic
            if position < wanted:  # The run is over: its posterior is the next one's prior.
                mean, weight, rate = new_mean, new_weight, new_rate
                constant -= math.log(gain) / 2
                break
            states[_RATE, done], states[_CONSTANT, done] = new_rate, constant
            states[_GAIN, done] = gain
            states[_MEAN, done], states[_WEIGHT, done] = new_mean, new_weight
            done += 1
        run += 1


@kernel
def _over_orders(data: tuple, log_orders: Floats, start: int, lengths: Ints) -> Floats:
    """log Σ_m P(m)·p(x | m), but for the terms that depend on the length alone."""
    shape = data[3][2]
    states = np.empty((5, len(lengths)))
    highest, total = np.full(len(lengths), -np.inf), np.zeros(len(lengths))
    rates, constants, gains = states[_RATE], states[_CONSTANT], states[_GAIN]
    for order in range(len(log_orders)):
        _sweep(data, order + 1, start, lengths, states)
        log_order = log_orders[order]
        for i in range(len(lengths)):
            term = log_order + constants[i] - log(gains[i]) / 2
            term -= (shape + lengths[i] / 2) * log(rates[i])
            ratio = exp(-abs(term - highest[i]))
            total[i] = total[i] * ratio + 1.0 if term > highest[i] else total[i] + ratio
            highest[i] = term if term > highest[i] else highest[i]
    for i in range(len(lengths)):
        highest[i] += log(total[i])
    return highest


@kernel
def _each_order(data: tuple, orders: int, starts: Ints, lengths: Ints) -> Floats:
    states, state = np.empty((5, len(starts), orders)), np.empty((5, 1))
    for i in range(len(starts)):
        for order in range(orders):
            _sweep(data, order + 1, starts[i], lengths[i : i + 1], state)
            for row in range(5):
                states[row, i, order] = state[row, 0]
    return states
