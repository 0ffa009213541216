"""The sampler of Lungu et al.: blind births, deaths and shifts of one change at a time."""

import bisect
import itertools
import math
from functools import lru_cache

import numpy as np

from bctseg.inference.draws import Draws
from bctseg.inference.mcmc.chains import Schedule, run_chains
from bctseg.inference.mcmc.climb import point_estimate
from bctseg.inference.mcmc.summaries import summarise
from bctseg.inference.mcmc.target import Target
from bctseg.inference.number import capped
from bctseg.inference.posterior import Posterior
from bctseg.inference.prior import Prior
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime

_BUDGET = 40e9
"""Rough nanoseconds for all chains together, unless the iterations are given."""
_STEP_COST = 40_000
_MOST_AT_START = 5
_BIRTH, _DEATH, _SHIFT = range(3)


def metropolis_posterior(
    model: SegmentModel, prior: Prior, schedule: Schedule, runtime: Runtime
) -> Posterior:
    """Run the chains from random starts."""
    target = Target(model, prior)
    chains = [MetropolisChain(target, rng) for rng in schedule.generators()]
    step_cost = _STEP_COST + model.sweep_cost * prior.size / 2
    budget = max(200, int(_BUDGET / step_cost / schedule.chains))
    sample = run_chains(chains, schedule, runtime, budget)
    estimate = point_estimate(target, sample.draws, runtime)
    return capped(summarise(sample, prior.size, *estimate), prior)


class MetropolisChain:
    """Each kind of move that the number allows is equally likely.

    A shift goes to any free place or to a neighbouring one, with even odds.
    """

    def __init__(self, target: Target, rng: np.random.Generator) -> None:
        self._target, self._rng, prior = target, rng, target.prior
        self._score = lru_cache(maxsize=1 << 16)(self._weighted_evidence)
        count = prior.known or int(rng.integers(min(prior.most, _MOST_AT_START) + 1))
        self._changes: list[int] = prior.scattered(count, rng).tolist()
        self._weight = self._log_weight(self._changes)

    def advance(self, iterations: int) -> Draws:
        counts, flat, weights = [], [], []
        for uniforms in self._rng.random((iterations, 5)).tolist():
            self._step(*uniforms)
            counts.append(len(self._changes))
            flat += self._changes
            weights.append(self._weight)
        log_number = {count: self._target.prior.log_number(count) for count in set(counts)}
        log_joint = np.array(weights) - [log_number[count] for count in counts]
        return Draws(np.array(counts, np.int64), np.array(flat, np.int64), log_joint)

    def _step(self, kind: float, which: float, where: float, near: float, accept: float) -> None:
        changes, count, places = self._changes, len(self._changes), self._target.size - 1
        moves = self._moves(count)
        move, proposal = moves[int(kind * len(moves))], list(changes)
        place, log_ratio = 1 + int(where * places), 0.0
        if move != _BIRTH:
            removed = proposal.pop(int(which * count))
            if move == _SHIFT and near < 0.5:
                place = removed + (1 if where < 0.5 else -1)
        if move != _DEATH:
            if place in changes or not 0 < place <= places:
                return
            bisect.insort(proposal, place)
        if move != _SHIFT:
            # A birth picks one of all places, and its reverse one of the changes after it.
            choices = math.log(places / max(count, len(proposal)))
            log_ratio = math.log(len(moves) / len(self._moves(len(proposal))))
            log_ratio += choices if move == _BIRTH else -choices
        weight = self._log_weight(proposal)
        if accept < math.exp(min(0.0, weight - self._weight + log_ratio)):
            self._changes, self._weight = proposal, weight

    def _moves(self, count: int) -> list[int]:
        prior = self._target.prior
        if prior.known is not None:
            return [_SHIFT]
        return [_BIRTH] * (count < prior.most) + [_DEATH, _SHIFT] * (count > 0)

    def _log_weight(self, changes: list[int]) -> float:
        ranges = itertools.pairwise([0, *changes, self._target.size])
        fit = sum(itertools.starmap(self._score, ranges))
        return fit + float(self._target.count_weights(len(changes), 0)[0])

    def _weighted_evidence(self, start: int, end: int) -> float:
        prior = self._target.prior
        weight = float(prior.log_weights(np.array(end - start), last=end == prior.size))
        if end - start == prior.size:
            weight = prior.log_weight_whole
        return weight if weight == -math.inf else weight + self._target.model.evidence(start, end)
