"""Where a chain starts.

On long records no single move can found a class of thousands of segments, so a search adds,
splits and merges classes while that raises the posterior mass. It is not part of the sample.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from bctseg.inference.classes.moves import Sampler, State
from bctseg.inference.classes.paths import Path
from bctseg.inference.classes.proposals import Proposer

_LONGEST_SETTLING = 40
_SPLITS_TRIED, _SEEDS_TRIED, _RUN_SPLITS_TRIED = 2, 2, 3
_PROPOSING_COST = 15
"""In iterations."""
_CHEAP = 6e9


class Found(NamedTuple):
    """A state, and an estimate of the log posterior mass around it."""

    state: State
    score: float

    @property
    def noise(self) -> float:
        """About how far the scores of one mode scatter."""
        return 1.0 + math.sqrt(len(self.state.path.labels))


class Search:
    """Try changes to the set of classes until none helps, or the `work` (nanoseconds) is spent."""

    def __init__(self, sampler: Sampler, work: float, tick: Callable[[float], None]) -> None:
        self._sampler, self._prior, self._proposer = sampler, sampler.prior, Proposer(sampler)
        self._work, self._left, self._tick = work, work, tick
        self.unfinished = False

    def run(self) -> Found:
        bounds = self._prior.bounds
        best = self._settle(Path(bounds, np.zeros(len(bounds) - 1, np.int64)), -math.inf)
        failures = 0
        # Proposals are random, so a second round can succeed. It is tried if rounds are cheap.
        while failures < 1 + (self._work - self._left < min(_CHEAP, self._work / 2)):
            if self._left <= 0:
                self.unfinished = True
                break
            best, improved = self._round(best)
            failures = 0 if improved else failures + 1
        for _ in range(_RUN_SPLITS_TRIED):
            if self._left > 0 and best.state.classes < self._prior.most:
                best = self._split_by_run(best)
        self._tick(max(self._left, 0.0))
        return best

    def _split_by_run(self, best: Found) -> Found:
        """The better of this and what is left of it when its classes are split, then pruned."""
        self._spend(_PROPOSING_COST * self._sampler.cost(best.state))
        path = self._proposer.splits_by_run(best.state)
        if path is None:
            return best
        found = self._pruned(self._settle(path, -math.inf))
        return found if found.score > best.score else best

    def _pruned(self, found: Found) -> Found:
        """With classes merged while that gains, or while there are too many."""
        state = found.state
        while state.classes > 1:
            merger = self._proposer.merger(state)
            if merger.evidence + merger.prior < 0 and state.classes <= self._prior.most:
                break
            state = self._sampler.state_of(merger.path)
        return found if state is found.state else self._settle(state.path, -math.inf)

    def _round(self, best: Found) -> tuple[Found, bool]:
        """The best after one set of proposals, which ends at the first clear gain."""
        for path in self._paths(best.state):
            found = self._settle(path, best.score)
            if found.state.classes > self._prior.most and found.score > best.score:
                found = self._settle(self._proposer.merger(found.state).path, best.score)
            if found.state.classes <= self._prior.most and found.score > best.score:
                if found.score > best.score + found.noise:
                    return found, True
                best = found
        return best, False

    def _paths(self, state: State) -> Iterator[Path]:
        """The proposals worth trying, the most promising first."""
        self._spend(_PROPOSING_COST * self._sampler.cost(state))
        splits = [*self._proposer.splits(state), *self._proposer.splits_by_length(state)]
        splits.sort(key=lambda one: -one.gain)
        bold = sorted(splits[_SPLITS_TRIED:], key=lambda one: -one.promise)
        offers = splits[:_SPLITS_TRIED] + bold[:_SPLITS_TRIED]
        if state.classes > 1:
            offers.append(self._proposer.merger(state))
        offers.sort(key=lambda one: one.gain)
        seeds = self._proposer.seeds(state)
        for _ in range(_SEEDS_TRIED):
            seed = next(seeds)
            while offers and offers[-1].gain > seed.gain:
                yield offers.pop().path
            yield seed.path
        yield from (offer.path for offer in reversed(offers))

    def _settle(self, path: Path, rival: float) -> Found:
        """Relax until the score stalls, or rises too slowly to catch the rival's."""
        state, scores = self._sampler.state_of(path), []
        for step in range(_LONGEST_SETTLING):
            self._spend(self._sampler.cost(state))
            state, score = self._sampler.relax(state)
            scores.append(score)
            found = Found(state, sum(scores[-2:]) / len(scores[-2:]))
            if step >= 3:
                rise = found.score - (scores[-3] + scores[-4]) / 2
                if rise < found.noise / 2 or found.score + 6 * rise < rival:
                    break
        return found

    def _spend(self, cost: float) -> None:
        self._tick(min(cost, max(self._left, 0.0)))
        self._left -= cost
