"""Sampling the changes of gamma and negative-binomial moving sums."""

import math
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from bctseg.arrays import Floats, Ints
from bctseg.inference.draws import Draws
from bctseg.inference.levels import independent_track, thinned
from bctseg.inference.mcmc.chains import Schedule, run_chains
from bctseg.inference.mcmc.convergence import Sample
from bctseg.inference.mcmc.jump_moves import Target, run
from bctseg.inference.mcmc.summaries import best_draw, summarise
from bctseg.inference.number import capped
from bctseg.inference.posterior import Posterior
from bctseg.inference.prior import Prior
from bctseg.models.moving_sum.latent_sum import LatentModel, LatentSums, estimate, order_evidence
from bctseg.models.moving_sum.non_negative import IndependentModel
from bctseg.runtime import Runtime

_MOVES_PER_SEGMENT = 8
_SETTLING_ROUNDS = 60
_CALL = 200  # Moves in a call of the kernel, so that Ctrl-C is seen.
_BUDGET = 200_000
"""Moves for each chain."""
_ESTIMATES = 30
"""How many estimates of a segment's evidence are averaged to name its order."""


class JumpChain:
    """Edges of segments, each with an estimate of its evidence. An iteration is `moves` moves."""

    def __init__(
        self, model: LatentSums, prior: Prior, target: Target, changes: Ints, random: Generator
    ) -> None:
        self._model, self._prior, self._target, self._random = model, prior, target, random
        self.bounds = np.concatenate([[0], changes, [prior.size]])
        terms, ranges = np.empty(len(model.log_orders)), zip(*prior.ranges(changes), strict=True)
        self._evidence = np.array([estimate(model, *edges, terms, random) for edges in ranges])
        self.moves = 0

    def settle(self) -> None:
        """Leave the start behind, with as many moves as the current segments call for."""
        for _ in range(_SETTLING_ROUNDS):
            self._move(_MOVES_PER_SEGMENT * len(self.bounds))

    def advance(self, iterations: int) -> Draws:
        drawn, log_joint = [], []
        for _ in range(iterations):
            self._move(self.moves)
            drawn.append(self.bounds[1:-1])
            log_joint.append(self._evidence.sum() - self._prior.log_placements(len(drawn[-1])))
        return Draws.of(drawn, log_joint)

    def _move(self, moves: int) -> None:
        for done in range(0, moves, _CALL):
            state = self.bounds, self._evidence, min(_CALL, moves - done), self._random
            self.bounds, self._evidence = run(self._model, self._target, *state)


def jump_posterior(
    model: LatentModel, prior: Prior, schedule: Schedule, runtime: Runtime
) -> Posterior:
    """The posterior, with each segment's order and the level at each position."""
    sample = _sample_jumps(model.latent, model, prior, schedule, runtime)
    changes, random = best_draw(sample.draws)[0], np.random.default_rng(schedule.seed)
    ranges = [*zip(*prior.ranges(changes), strict=True), (0, prior.size)]
    terms = np.array([order_evidence(model.latent, *edges, _ESTIMATES, random) for edges in ranges])
    *evidence, unchanged = np.logaddexp.reduce(terms, axis=1).tolist()
    posterior = summarise(sample, prior.size, changes, sum(evidence) + prior.log_places(changes))
    orders = terms[:-1].argmax(axis=1)

    def levels(starts: Ints, ends: Ints) -> tuple[Floats, Floats]:
        middles = np.searchsorted(changes, (starts + ends) // 2, "right")
        return model.levels_at(starts, ends, orders[middles])

    return replace(
        capped(posterior, prior),
        log_evidence_no_change=unchanged,
        track=independent_track(thinned(sample.draws, prior.size), prior.size, levels),
        descriptions=[{"order": order} for order in orders.tolist()],
    )


def _sample_jumps(
    model: LatentSums, plain: IndependentModel, prior: Prior, schedule: Schedule, runtime: Runtime
) -> Sample:
    """Draws of the changes. The `plain` model of order 0 only suggests where to look."""
    hints = _hints(plain)
    guide = np.cumsum(np.append(0, hints[1:] + max(hints.sum(), 1) / prior.size))
    target = Target(prior.log_count_weights(0, prior.most), prior.shortest, guide)

    def settled(random: Generator) -> JumpChain:
        chain = JumpChain(model, prior, target, _start(hints, prior, random), random)
        chain.settle()
        tick(1)
        return chain

    with runtime.reporter.task("finding a start", schedule.chains) as tick:
        chains = runtime.map(settled, schedule.generators())
    moves = _MOVES_PER_SEGMENT * (2 + max(len(chain.bounds) for chain in chains))
    for chain in chains:
        chain.moves = moves
    return run_chains(chains, schedule, runtime, max(_BUDGET // moves, 200), burn_in=100)


def _hints(model: IndependentModel) -> Floats:
    """A rough chance of a change at each position: the highest over windows of all widths."""
    size, hints = model.size, np.zeros(model.size)
    cuts = np.arange(1, size)
    for width in 2 ** np.arange(0, math.log2(size), 1, dtype=np.int64):
        starts, ends = np.maximum(cuts - width, 0), np.minimum(cuts + width, size)
        odds = model.evidence_of(starts, cuts) + model.evidence_of(cuts, ends)
        odds -= model.evidence_of(starts, ends) + math.log(size)
        # A change raises the odds of all cuts within a width of it, so those share one chance.
        tiles = np.logaddexp.reduceat(odds, np.arange(0, len(odds), width))
        padded = np.pad(tiles, 1, constant_values=-np.inf)
        rivals = np.logaddexp.reduce([padded[:-2], tiles, padded[2:], np.zeros(len(tiles))])
        np.maximum(hints[1:], np.exp(odds - rivals[(cuts - 1) // width]), out=hints[1:])
    return hints


def _start(hints: Floats, prior: Prior, random: Generator) -> Ints:
    """Changes drawn by their hints, or evenly spaced ones if those break the prior's rules."""
    changes = np.flatnonzero(random.random(len(hints)) < hints)
    kept = [0]
    for change in changes.tolist():
        if min(change - kept[-1], prior.size - change) >= prior.shortest:
            kept.append(change)
    changes = np.sort(random.permutation(np.array(kept[1:], np.int64))[: prior.most])
    if prior.known is None or len(changes) == prior.known:
        return changes
    return np.arange(1, prior.known + 1) * prior.size // (prior.known + 1)
