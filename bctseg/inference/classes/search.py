"""Where a chain starts.

On long records no single move can found a class of thousands of segments, so a search adds,
splits and merges classes while that raises the posterior mass. It is not part of the sample.
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.classes.moves import Sampler, State
from bctseg.inference.classes.paths import Path

_PATIENCE = 8
_LONGEST_SETTLING = 40
_MOST_TILES = 2048
_MERGES_WEIGHED = 6


class Found(NamedTuple):
    """A state, and an estimate of the log posterior mass around it."""

    state: State
    score: float

    @property
    def noise(self) -> float:
        """About how far the scores of one mode scatter."""
        return 1.0 + math.sqrt(len(self.state.path.labels))


class Search:
    """Try changes to the set of classes until several in a row fail, or the work is spent."""

    def __init__(self, sampler: Sampler, budget: float, tick: Callable[[float], None]) -> None:
        self._sampler, self._model, self._prior = sampler, sampler.model, sampler.prior
        self._random = sampler.random
        self._budget, self._tick = budget, tick
        self._tried: list[tuple[int, int]] = []

    @property
    def spent(self) -> bool:
        """Whether the search ran out of work, in rough nanoseconds, before it ran out of ideas."""
        return self._budget <= 0

    def run(self) -> Found:
        bounds = self._prior.bounds
        best = self._settle(Path(bounds, np.zeros(len(bounds) - 1, np.int64)), -math.inf)
        if self._prior.most == 1 or self._prior.size == 1:
            return best
        tiles = self._tiles()
        failures = trial = 0
        while failures < _PATIENCE + best.state.classes // 2 and not self.spent:
            path = self._seeded(best.state, *tiles) if trial % 2 else self._split(best.state)
            found = self._settle(path, best.score)
            if found.score > best.score:
                found = self._pruned(found)
            allowed = found.state.classes <= self._prior.most
            failures = 0 if allowed and found.score > best.score + found.noise else failures + 1
            if allowed and found.score > best.score:
                best = found
            trial += 1
        return best

    def _settle(self, path: Path, rival: float) -> Found:
        """Relax until the score stalls, or rises too slowly to catch the rival's."""
        state, scores = self._sampler.state_of(path), []
        for step in range(_LONGEST_SETTLING):
            cost = self._sampler.cost(state)
            self._tick(min(cost, max(self._budget, 0.0)))
            self._budget -= cost
            state, score = self._sampler.relax(state)
            scores.append(score)
            found = Found(state, sum(scores[-2:]) / len(scores[-2:]))
            if step >= 3:
                rise = found.score - (scores[-3] + scores[-4]) / 2
                if rise < found.noise / 2 or found.score + 6 * rise < rival:
                    break
        return found

    def _pruned(self, found: Found) -> Found:
        """Merge classes while there are too many, or while that does no harm."""
        while found.state.classes > 1:
            forced = found.state.classes > self._prior.most
            merged = self._settle(self._merged(found.state), -math.inf if forced else found.score)
            if not forced and merged.score < found.score:
                break
            found = merged
        return found

    def _merged(self, state: State) -> Path:
        """The best merger, among the pairs of classes that predict each other's data best."""
        path, bounds = state.path, self._prior.bounds
        scores = self._model.scorer(state.fits)(path.edges[:-1], path.edges[1:])
        totals = np.zeros((state.classes, state.classes))
        np.add.at(totals, path.labels, scores)
        loss = totals.diagonal()[:, None] - totals
        pairs = sorted(
            itertools.combinations(range(state.classes), 2),
            key=lambda pair: min(loss[pair], loss[pair[::-1]]),
        )

        def merger(kept: int, lost: int) -> tuple[float, Path]:
            merged = Path.of(path.edges, np.where(path.labels == lost, kept, path.labels), bounds)
            gain = self._sampler.fit(merged, kept).log_evidence
            gain -= state.fits[kept].log_evidence + state.fits[lost].log_evidence
            steps = self._prior.steps(merged, state.classes)
            # The changes that vanish were uncertain, which is worth about half of what they cost.
            return gain + self._prior.log_probability(steps) / 2, merged

        mergers = [merger(*pair) for pair in pairs[:_MERGES_WEIGHED]]
        return max(mergers, key=lambda outcome: outcome[0])[1]

    def _split(self, state: State) -> Path:
        """Cut one class into pieces, and sort those in two around a pair picked at random."""
        odds = np.sqrt(state.path.sizes())
        label = self._random.choice(state.classes, p=odds / odds.sum())
        width = self._model.grain * math.exp(1.5 * self._random.standard_exponential())
        width = max(min(width, odds[label] ** 2 / 4), self._prior.min_length)
        edges, labels = state.path.cut_at(np.arange(0, self._prior.size, int(width)))
        pieces = np.flatnonzero(labels == label)
        if len(pieces) < 2:
            return state.path
        starts, ends = edges[pieces], edges[pieces + 1]
        lengths = ends - starts
        sides = list(self._random.choice(len(pieces), (2, 1), False, lengths / lengths.sum()))
        for step in range(4):
            fits = [self._model.fit(starts[side], ends[side], self._random) for side in sides]
            lead = np.diff(self._model.scorer(fits)(starts, ends))[:, 0] / lengths
            # At first one seed may fit everything better, by luck.
            moved = lead > (0.0 if step else np.median(lead))
            sides = [np.flatnonzero(~moved), np.flatnonzero(moved)]
        labels[pieces[moved]] = state.classes
        return Path.of(edges, labels, self._prior.bounds)

    def _tiles(self) -> tuple[Ints, Ints, Floats]:
        """Stretches of every scale, with the log evidence of each as a class of its own."""
        size = self._prior.size
        narrowest = max(self._model.grain // 2, self._prior.min_length, size // _MOST_TILES)
        counts = [max(size // narrowest, 2)]
        while counts[-1] > 4:
            counts.append(counts[-1] // 3 + 1)
        tilings = [np.arange(count + 1) * size // count for count in counts]
        starts = np.concatenate([edges[:-1] for edges in tilings])
        ends = np.concatenate([edges[1:] for edges in tilings])
        fits = (
            self._model.fit(starts[tile : tile + 1], ends[tile : tile + 1], self._random)
            for tile in range(len(starts))
        )
        return starts, ends, np.array([fit.log_evidence for fit in fits])

    def _seeded(self, state: State, starts: Ints, ends: Ints, evidence: Floats) -> Path:
        """Found a class on the tile, not yet tried, that gains most by standing alone."""
        edges, labels = state.path.cut_at(np.append(starts, ends))
        scores = self._model.scorer(state.fits)(edges[:-1], edges[1:])
        fitted = np.append(0.0, np.cumsum(scores[np.arange(len(labels)), labels]))
        firsts, lasts = edges.searchsorted(starts), edges.searchsorted(ends)
        gain = evidence - (fitted[lasts] - fitted[firsts])
        for start, end in self._tried:
            shared = np.minimum(ends, end) - np.maximum(starts, start)
            gain[4 * shared > np.maximum(ends - starts, end - start)] = -np.inf
        if gain.max() < 0:  # Then the shortest would always lose least.
            gain[
                np.abs(ends - starts - self._random.choice(np.unique(ends - starts))) > 1
            ] = -np.inf
        tile = int(np.argmax(gain))
        self._tried.append((starts[tile], ends[tile]))
        labels[firsts[tile] : lasts[tile]] = state.classes
        return Path.of(edges, labels, self._prior.bounds)
