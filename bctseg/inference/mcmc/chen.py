"""The two samplers of Chen (2021), for Gaussian segments of a known number.

Both draw each segment's parameters given the changes. `gibbs` then draws all the changes from
their conditional, by a recursion in O(n·k). `metropolis` proposes them all from the prior.

`bounds` holds the k + 2 edges from 0 to n; `means` and `precisions` have an entry for each segment.
"""

import math

import numpy as np
from numpy.random import Generator

from bctseg._numba.jit import inlined, kernel
from bctseg._numba.variates import accepted, below
from bctseg._numba.vector_math import log_add
from bctseg.arrays import Floats, Ints
from bctseg.errors import DataError
from bctseg.inference.draws import Draws
from bctseg.inference.levels import Pieces
from bctseg.inference.mcmc.chains import Schedule, run_chains
from bctseg.inference.mcmc.summaries import best_draw, summarise
from bctseg.inference.posterior import Posterior
from bctseg.inference.prior import Prior
from bctseg.models.gaussian.model import GaussianModel
from bctseg.models.numeric.sums import mean_and_scatter
from bctseg.runtime import Runtime

_MOST_CELLS = 50_000_000  # A table of 400 MB.
_CELL_COST, _SEGMENT_COST = 30, 150
"""Rough nanoseconds for an entry of the recursion, and for a segment's draws."""
_CALL, _BUDGET = 2e8, 5e9
"""Nanoseconds for one call of the kernel, and for one chain."""
_MOST_ITERATIONS = {"gibbs": 20_000, "metropolis": 200_000}


class ChenChain:
    """One chain, started from the prior."""

    def __init__(self, model: GaussianModel, prior: Prior, gibbs: bool, random: Generator) -> None:
        self._model, self._prior, self._gibbs, self._random = model, prior, gibbs, random
        self._bounds = np.empty(prior.most + 2, np.int64)
        _place_uniformly(self._bounds, prior.size, prior.shortest, random)
        self.cost = (prior.most + 1) * (_SEGMENT_COST + gibbs * prior.size * _CELL_COST)

    def advance(self, iterations: int) -> Draws:
        model, prior = self._model, self._prior
        drawn = np.empty((iterations, prior.most), np.int64)
        table = np.empty((prior.most + 1, prior.size + 1) if self._gibbs else (0, 0))
        data = model.standard, model.sums, tuple(model.prior), prior.shortest
        step = max(1, int(_CALL / self.cost))
        for first in range(0, iterations, step):
            _run(data, self._bounds, table, drawn[first : first + step], self._random)
        draws = Draws(np.full(iterations, prior.most), drawn.ravel(), np.empty(iterations))
        pieces = Pieces.of(draws, prior.size)
        evidence = np.bincount(pieces.owners, model.evidence_of(pieces.starts, pieces.ends))
        draws.log_joint[:] = evidence - prior.log_placements(prior.most)
        return draws


def chen_posterior(
    model: GaussianModel, prior: Prior, schedule: Schedule, runtime: Runtime
) -> Posterior:
    """The posterior of the places of `prior.known` changes, for which there must be room."""
    gibbs = schedule.sampler == "gibbs"
    if gibbs and prior.size * (prior.most + 1) > _MOST_CELLS:
        raise DataError(
            f"--sampler gibbs takes at most {_MOST_CELLS:,} positions times segments, not "
            f"{prior.size:,} × {prior.most + 1:,}; use the default sampler"
        )
    chains = [ChenChain(model, prior, gibbs, random) for random in schedule.generators()]
    budget = int(np.clip(_BUDGET / chains[0].cost, 20, _MOST_ITERATIONS[schedule.sampler]))
    sample = run_chains(chains, schedule, runtime, budget)
    return summarise(sample, prior.size, *best_draw(sample.draws))


@kernel
def _run(data: tuple, bounds: Ints, table: Floats, drawn: Ints, random: Generator) -> None:
    """One iteration for each row of `drawn`, (iterations, k). An empty `table` means Metropolis."""
    values, sums, prior, shortest = data
    means, precisions = np.empty(len(bounds) - 1), np.empty(len(bounds) - 1)
    proposal = np.empty(len(bounds), np.int64)
    for iteration in range(len(drawn)):
        _draw_parameters(sums, prior, bounds, means, precisions, random)
        if len(table):
            _fill_forward(values, means, precisions, shortest, table)
            _draw_backward(values, means, precisions, shortest, table, bounds, random)
        else:
            _place_uniformly(proposal, len(values), shortest, random)
            gain = _log_likelihood(sums, proposal, means, precisions)
            if accepted(gain - _log_likelihood(sums, bounds, means, precisions), random):
                for j in range(len(bounds)):
                    bounds[j] = proposal[j]
        for j in range(len(bounds) - 2):
            drawn[iteration, j] = bounds[j + 1]


@kernel
def _draw_parameters(
    sums: Floats, prior: tuple, bounds: Ints, means: Floats, precisions: Floats, random: Generator
) -> None:
    """Each segment's precision τ and level μ, from the conjugate posterior.

    With d values and the misfit Q of `gaussian.model`, τ ~ Gamma(a + d/2, b + Q) unless it is
    known, and μ ~ N((λμ₀ + dȳ)/(λ + d), 1/(τ(λ + d))).
    """
    centre, weight, shape, rate, noise = prior
    for j in range(len(means)):
        count = bounds[j + 1] - bounds[j]
        average, scatter = mean_and_scatter(sums, bounds[j], bounds[j + 1])
        pull = weight / (weight + count)
        misfit = (scatter + pull * count * (average - centre) ** 2) / 2
        if noise > 0.0:
            precisions[j] = 1 / noise
        else:
            precisions[j] = random.standard_gamma(shape + count / 2) / (rate + misfit)
        spread = 1 / math.sqrt(precisions[j] * (weight + count))
        means[j] = average + pull * (centre - average) + spread * random.standard_normal()


@kernel
def _place_uniformly(bounds: Ints, size: int, shortest: int, random: Generator) -> None:
    """Floyd's choice of distinct slots, kept in order, then spread to leave each segment room."""
    count = len(bounds) - 2
    slots = size - (count + 1) * shortest + count
    for chosen in range(count):
        last = slots - count + chosen
        slot, at = below(last + 1, random), chosen + 1
        for j in range(1, at):
            slot = last if bounds[j] == slot else slot
        while at > 1 and bounds[at - 1] > slot:
            bounds[at] = bounds[at - 1]
            at -= 1
        bounds[at] = slot
    for j in range(1, count + 1):
        bounds[j] += 1 + j * (shortest - 1)
    bounds[0], bounds[-1] = 0, size


@kernel
def _log_likelihood(sums: Floats, bounds: Ints, means: Floats, precisions: Floats) -> float:
    """Σ (d·log τ − τ·(SS + d(ȳ − μ)²))/2 over the segments, which leaves out the constant."""
    total = 0.0
    for j in range(len(means)):
        count = bounds[j + 1] - bounds[j]
        average, scatter = mean_and_scatter(sums, bounds[j], bounds[j + 1])
        squares = scatter + count * (average - means[j]) ** 2
        total += (count * math.log(precisions[j]) - precisions[j] * squares) / 2
    return total


@inlined
def _log_density(value: float, mean: float, precision: float, log_precision: float) -> float:
    """log N(value | mean, 1/precision), without the constant."""
    return (log_precision - precision * (value - mean) ** 2) / 2


@kernel
def _fill_forward(
    values: Floats, means: Floats, precisions: Floats, shortest: int, table: Floats
) -> None:
    """`table[j, t]`: the log likelihood of `0:t`, summed over its cuts into j + 1 segments."""
    for j in range(len(means)):
        mean, precision, log_precision = means[j], precisions[j], math.log(precisions[j])
        so_far, opening = -1e300, 0.0
        table[j, :shortest] = so_far
        for t in range(1, len(values) + 1):
            latest = _log_density(values[t - 1], mean, precision, log_precision)
            opening += latest  # The log likelihood of the last `shortest` values.
            if t >= shortest:
                start = t - shortest
                before = table[j - 1, start] if j else (-1e300 if start else 0.0)
                so_far = table[j, t] = log_add(so_far + latest, before + opening)
                opening -= _log_density(values[start], mean, precision, log_precision)


@kernel
def _draw_backward(
    values: Floats,
    means: Floats,
    precisions: Floats,
    shortest: int,
    table: Floats,
    bounds: Ints,
    random: Generator,
) -> None:
    """From the last segment j down, draw its start s into `bounds[j]`.

    P(s | end) = exp(table[j − 1, s] + log likelihood of s:end − table[j, end]).
    """
    for j in range(len(means) - 1, 0, -1):
        log_precision, end = math.log(precisions[j]), bounds[j + 1]
        start, own, left = end, -table[j, end], random.random()
        while left >= 0.0 and start > j * shortest:
            start -= 1
            own += _log_density(values[start], means[j], precisions[j], log_precision)
            if end - start >= shortest:
                chance = math.exp(table[j - 1, start] + own)
                if chance > 0.0:  # Rounding may leave a little over: end on a possible start.
                    bounds[j] = start
                left -= chance
        bounds[j] = min(bounds[j], end - shortest)
