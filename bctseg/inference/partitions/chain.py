"""Sampling the Barry-Hartigan posterior. One iteration is one sweep of the series."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from bctseg._numba.jit import kernel
from bctseg._numba.variates import accepted, below
from bctseg.arrays import Floats, Ints
from bctseg.inference.draws import Draws
from bctseg.inference.levels import Pieces, mixed_track, thinned
from bctseg.inference.mcmc.chains import Schedule, run_chains
from bctseg.inference.mcmc.summaries import summarise
from bctseg.inference.partitions.moves import redraw_windows, shift, slice_draw, sweep
from bctseg.inference.partitions.search import best_partition
from bctseg.inference.posterior import Posterior, Track
from bctseg.models.barry_hartigan.model import BarryHartigan
from bctseg.models.numeric.sums import mean_and_scatter
from bctseg.runtime import Runtime

_CALL = 1_000_000
"""Positions swept in one call of the kernel."""
_BURN_IN, _BUDGET = 1_000_000, 100_000_000
"""Positions swept by each chain. It keeps at least as many sweeps as it burns."""
_MOST_KEPT = 10_000_000
"""Changes in all the draws: a drifting series may have one at every fifth position."""
_SHORT = 512
_CANDIDATE_SHARE = 64
"""Beyond `_SHORT` candidates, a grid has only one for this many positions of the series."""


class PartitionChain:
    """A partition, with the model's w."""

    def __init__(self, model: BarryHartigan, random: Generator) -> None:
        self._model, self._random = model, random
        size = model.size
        changes = min(int(random.random() * math.sqrt(size)), model.most_blocks - 1)
        places = np.sort(random.choice(size - 1, changes, replace=False)) + 1
        self._bounds = np.concatenate([[0], places, [size]])
        self._w = model.w0 / 2
        log_odds = np.diff(model.log_partition)
        log_odds[model.most_blocks :] = -np.inf
        limits = model.floor, model.total, model.p0, model.w0, model.most_blocks
        self._data = model.sums, log_odds, limits

    @property
    def blocks(self) -> int:
        return len(self._bounds) - 1

    def burn(self, iterations: int, tick: Callable[[float], None]) -> None:
        """Go on, keeping nothing."""
        step = max(1, _CALL // self._model.size)
        for done in range(0, iterations, step):
            tick(len(self.advance(min(step, iterations - done))))

    def advance(self, iterations: int) -> Draws:
        size, parts = self._model.size, []
        step = max(1, _CALL // size)
        for done in range(0, iterations, step):
            sweeps = min(step, iterations - done)
            counts, within = np.empty(sweeps, np.int64), np.empty(sweeps)
            changes, self._w = _run(self._data, self._bounds, self._w, counts, within, self._random)
            parts.append(Draws(counts, changes, self._model.log_joint(counts + 1, within)))
            self._bounds = np.concatenate([[0], parts[-1][sweeps - 1], [size]])
        return Draws.joined(parts)


def sample_partitions(
    model: BarryHartigan, prior: object, schedule: Schedule, runtime: Runtime
) -> Posterior:
    """The posterior, with the level at each position. The model has its own prior."""
    chains = [PartitionChain(model, random) for random in schedule.generators()]
    burn_in = schedule.burn_in
    if burn_in is None:
        burn_in = int(np.clip(_BURN_IN // model.size, 50, 5000))
    with runtime.reporter.task("burning in", burn_in * len(chains)) as tick:
        runtime.map(lambda chain: chain.burn(burn_in, tick), chains)
    budget = int(np.clip(_BUDGET // model.size, 100, 20_000))
    budget = min(budget, max(_MOST_KEPT // sum(chain.blocks for chain in chains), 20))
    sample = run_chains(chains, schedule, runtime, budget, burn_in, burnt=True)
    changes = best_partition(model, sample.draws)
    posterior = summarise(sample, model.size, changes, model.log_joint_of(changes))
    track = _track(model, thinned(sample.draws, model.size))
    return replace(posterior, track=track, log_evidence_no_change=model.log_joint_of(changes[:0]))


def _track(model: BarryHartigan, draws: Draws) -> Track:
    starts, ends, owners = Pieces.of(draws, model.size)
    within = np.add.reduceat(model.within(starts, ends), np.flatnonzero(starts == 0)) + model.floor
    shrinkage = model.given_partition(draws.counts + 1, within).moments
    chances = np.full(len(starts), 1 / len(draws))
    return mixed_track(starts, ends, chances, *model.levels(starts, ends, shrinkage[:, owners]))


@kernel
def _within(sums: Floats, bounds: Ints) -> float:
    """W = Σ SS over the blocks between `bounds`, without the model's floor."""
    total = 0.0
    for j in range(len(bounds) - 1):
        total += mean_and_scatter(sums, bounds[j], bounds[j + 1])[1]
    return total


@kernel
def _run(
    data: tuple, start: Ints, w: float, counts: Ints, withins: Floats, random: Generator
) -> tuple[Ints, float]:
    """The changes after each of `len(counts)` sweeps, one sweep after another, and w."""
    sums, log_odds, (floor, total, p0, w0, most_blocks) = data
    size, blocks, filled = start[-1], len(start) - 1, 0
    bounds, spare = np.empty(size + 1, np.int64), np.empty(size + 1, np.int64)
    drawn = np.empty(len(counts) * size, np.int64)
    for j in range(blocks + 1):
        bounds[j] = start[j]
    within = _within(sums, start) + floor
    for iteration in range(len(counts)):
        between = max(total - within, 0.0)
        precision = random.standard_gamma((size - 1) / 2) / (within + between * w)
        w = slice_draw(((blocks - 1) / 2, 0.0, precision * between), w, w0, random)
        log_cost, precision = math.log(w) / 2, precision * (1 - w)
        blocks = sweep(sums, log_odds, (log_cost, precision), bounds[: blocks + 1], spare, random)
        bounds, spare = spare, bounds
        p = _draw_rate(blocks, size, p0, random)
        weights, stride = (log_cost + math.log(p / (1 - p)), precision), 1
        while 2 * stride < size:
            span = stride * max(_SHORT, size // _CANDIDATE_SHARE)
            first = 1 + below(stride, random) + span * below((size - 2) // span + 1, random)
            grid = first, min(first + span, size), stride, most_blocks
            blocks = redraw_windows(sums, weights, grid, bounds[: blocks + 1], spare, random)
            bounds, spare, stride = spare, bounds, stride * 4
        shift(sums, precision, bounds[: blocks + 1], random)
        within = withins[iteration] = _within(sums, bounds[: blocks + 1]) + floor
        counts[iteration] = blocks - 1
        for j in range(1, blocks):
            drawn[filled] = bounds[j]
            filled += 1
    return drawn[:filled].copy(), w


@kernel
def _draw_rate(blocks: int, size: int, p0: float, random: Generator) -> float:
    """p given the partition: Beta(b, n − b + 1) below p₀, by rejection."""
    drag = (size - blocks) * p0 / (1 - p0)
    while blocks < drag + math.sqrt(blocks) / 2:
        p = random.beta(blocks, size - blocks + 1.0)
        if 0.0 < p < p0:
            return p
    # Little of the beta lies below p₀. As log(1 − p) is concave in log p, a power of p covers it.
    while True:
        log_share = math.log(1 - random.random()) / (blocks - drag)
        p = p0 * math.exp(log_share)
        fall = (size - blocks) * (math.log1p(-p) - math.log1p(-p0)) + drag * log_share
        if accepted(fall, random):
            return p
