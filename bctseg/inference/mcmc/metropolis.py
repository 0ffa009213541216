"""The sampler of Lungu et al.: blind births, deaths and shifts of one change at a time."""

import bisect
import itertools
import math
from functools import lru_cache

import numpy as np

from bctseg.arrays import Ints
from bctseg.inference.cells.estimate import improved, log_joint
from bctseg.inference.draws import Draws
from bctseg.inference.mcmc.chains import Schedule, run_chains
from bctseg.inference.mcmc.summaries import best_draw, summarise
from bctseg.inference.number import capped
from bctseg.inference.posterior import Posterior
from bctseg.inference.prior import Prior
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime

_MOST_SCORED = 2e9
"""Positions that all chains together score, unless the iterations are given."""
_MOST_STEPS = 1_000_000
_PLACES_FOR_A_CHANGE = 4
_MOST_AT_START = 5
_BIRTH, _DEATH, _SHIFT = range(3)


def metropolis_posterior(
    model: SegmentModel, prior: Prior, schedule: Schedule, runtime: Runtime
) -> Posterior:
    """Run the chains from random starts."""
    chains = [MetropolisChain(model, prior, rng) for rng in schedule.generators()]
    steps = min(_MOST_SCORED / prior.size, _MOST_STEPS)
    sample = run_chains(chains, schedule, runtime, max(200, int(steps / schedule.chains)))
    changes = improved(model, prior, best_draw(sample.draws)[0], _modes(sample.draws), runtime)
    best = log_joint(model, prior, changes, runtime)
    return capped(summarise(sample, prior.size, changes, best), prior)


def _modes(draws: Draws) -> Ints:
    """The place drawn most often in each stretch that holds a set share of a change."""
    places, times = np.unique(draws.changes, return_counts=True)
    stretch = (np.cumsum(times) - times) * _PLACES_FOR_A_CHANGE // len(draws)
    order = np.lexsort((-times, stretch))
    return places[order[np.unique(stretch[order], return_index=True)[1]]]


class MetropolisChain:
    """Each kind of move that the number allows is equally likely.

    A shift goes to any free place or to a neighbouring one, with even odds.
    """

    def __init__(self, model: SegmentModel, prior: Prior, rng: np.random.Generator) -> None:
        self._model, self._prior, self._rng = model, prior, rng
        self._count_weight = lru_cache(lambda count: prior.log_count_weights(count, count)[0])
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
        log_number = {count: self._prior.log_number(count) for count in set(counts)}
        joint = np.array(weights) - [log_number[count] for count in counts]
        return Draws(np.array(counts, np.int64), np.array(flat, np.int64), joint)

    def _step(self, kind: float, which: float, where: float, near: float, accept: float) -> None:
        changes, count, places = self._changes, len(self._changes), self._prior.size - 1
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
        prior = self._prior
        if prior.known is not None:
            return [_SHIFT]
        return [_BIRTH] * (count < prior.most) + [_DEATH, _SHIFT] * (count > 0)

    def _log_weight(self, changes: list[int]) -> float:
        ranges = itertools.pairwise([0, *changes, self._prior.size])
        fit = sum(itertools.starmap(self._score, ranges))
        return fit + float(self._count_weight(len(changes)))

    def _weighted_evidence(self, start: int, end: int) -> float:
        prior = self._prior
        weight = float(prior.log_weights(np.array(end - start), last=end == prior.size))
        if end - start == prior.size:
            weight = prior.log_weight_whole
        return weight if weight == -math.inf else weight + self._model.evidence(start, end)
