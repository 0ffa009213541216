"""Bold guesses at a better set of classes, for the search to try."""

import itertools
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.classes.moves import Sampler, State
from bctseg.inference.classes.paths import Path
from bctseg.inference.classes.split_move import best_split

_MOST_TILES = 2048
_MERGERS_WEIGHED = 6
_MOST_SCALES = 4
_SORTING_STEPS = 8
_HOPELESS_LOSS = 15.0
"""In nats. Moving the changes can win back a smaller one."""


class Proposal(NamedTuple):
    """A path, and what it adds to the log evidence and to the log prior."""

    path: Path
    evidence: float
    prior: float

    @property
    def gain(self) -> float:
        """A guess at the log posterior mass added: uncertain changes earn back some cost."""
        return self.evidence + 0.6 * self.prior

    @property
    def promise(self) -> float:
        """A bolder guess, for when the changes lie far from their best places."""
        return self.evidence + 0.15 * self.prior


class Proposer:
    """A new class takes the first label that the state does not use."""

    def __init__(self, sampler: Sampler) -> None:
        self._sampler, self._model, self._prior = sampler, sampler.model, sampler.prior
        self._random = sampler.random
        self._seeded: list[tuple[int, int]] = []

    def merger(self, state: State) -> Proposal:
        """The best merger, among the pairs of classes that predict each other's data best."""
        path = state.path
        scores = self._model.scorer(state.fits)(path.edges[:-1], path.edges[1:])
        totals = np.zeros((state.classes, state.classes))
        np.add.at(totals, path.labels, scores)
        loss = totals.diagonal()[:, None] - totals
        pairs = sorted(
            itertools.combinations(range(state.classes), 2),
            key=lambda pair: min(loss[pair], loss[pair[::-1]]),
        )

        def merged(kept: int, lost: int) -> Proposal:
            labels = np.where(path.labels == lost, kept, path.labels)
            gain = -state.fits[kept].log_evidence - state.fits[lost].log_evidence
            gain += self._sampler.fit(Path(path.edges, labels), kept).log_evidence
            return self._proposal(state, path.edges, labels, gain)

        return max((merged(*pair) for pair in pairs[:_MERGERS_WEIGHED]), key=lambda one: one.gain)

    def splits(self, state: State) -> Iterator[Proposal]:
        """Each class sorted in two, after cutting it into pieces of one width or another."""
        sizes, narrowest = state.path.sizes(), max(self._model.grain, self._prior.min_length)
        widest = max(narrowest, min(sizes.max() / 8, 256 * narrowest))
        ladder = np.geomspace(narrowest, widest, _MOST_SCALES) * (1 + self._random.random())
        for width in np.unique(np.minimum(ladder, max(sizes.max() / 4, 1)).astype(np.int64)):
            edges, labels = state.path.cut_at(np.arange(0, self._prior.size, width))
            for label in np.flatnonzero(sizes >= 2 * width):
                pieces = np.flatnonzero(labels == label)
                moved, evidence = self._sorted_in_two(edges[pieces], edges[pieces + 1])
                if 0 < moved.sum() < len(pieces):
                    relabelled = labels.copy()
                    relabelled[pieces[moved]] = state.classes
                    gain = evidence - state.fits[label].log_evidence
                    yield self._proposal(state, edges, relabelled, gain)

    def splits_by_length(self, state: State) -> Iterator[Proposal]:
        """Each class split into its long runs and the rest, as foreign DNA from its lookalikes."""
        edges, labels = state.path
        lengths = np.diff(edges)
        for label, fit in enumerate(state.fits):
            own = labels == label
            long = own & (lengths > 4 * np.median(lengths[own]))
            if long.any():
                path = Path(edges, np.where(long, state.classes, labels))
                parts = (self._sampler.fit(path, part) for part in (label, state.classes))
                gain = sum(part.log_evidence for part in parts) - fit.log_evidence
                yield self._proposal(state, *path, gain)

    def splits_by_run(self, state: State) -> Path | None:
        """Every class split at once, unless that is hopeless for all."""
        edges, labels = state.path
        split = labels.copy()
        for label, fit in enumerate(state.fits):
            own = np.flatnonzero(labels == label)
            if len(own) > 1:
                part = best_split(self._model, edges[own], edges[own + 1], self._random)
                if part.worth - fit.log_evidence > -_HOPELESS_LOSS:
                    split[own[part.leaving]] += state.classes
        return None if np.array_equal(split, labels) else Path(edges, split)

    def seeds(self, state: State) -> Iterator[Proposal]:
        """Classes founded on the tiles, not yet tried, that gain most by standing alone."""
        starts, ends, evidence = self._tiles
        edges, labels = state.path.cut_at(np.append(starts, ends))
        scores = self._model.scorer(state.fits)(edges[:-1], edges[1:])
        fitted = np.append(0.0, np.cumsum(scores[np.arange(len(labels)), labels]))
        firsts, lasts = edges.searchsorted(starts), edges.searchsorted(ends)
        gains = evidence - (fitted[lasts] - fitted[firsts])
        for done in itertools.count():
            if done == len(self._seeded):
                tile = int(np.argmax(gains))
                relabelled = labels.copy()
                relabelled[firsts[tile] : lasts[tile]] = state.classes
                yield self._proposal(state, edges, relabelled, gains[tile])
                self._seeded.append((starts[tile], ends[tile]))
            start, end = self._seeded[done]
            shared = np.minimum(ends, end) - np.maximum(starts, start)
            gains[4 * shared > np.maximum(ends - starts, end - start)] = -np.inf

    def _proposal(self, state: State, edges: Ints, labels: Ints, evidence_gain: float) -> Proposal:
        prior, path = self._prior, Path.of(edges, labels, self._prior.bounds)
        before, after = (prior.steps(one, state.classes + 1) for one in (state.path, path))
        prior_gain = prior.log_probability(after) - prior.log_probability(before)
        return Proposal(path, evidence_gain, prior_gain)

    def _sorted_in_two(self, starts: Ints, ends: Ints) -> tuple[np.ndarray, float]:
        """Which pieces gather round the second of a random pair, and both sides' log evidence."""
        lengths = ends - starts
        sides = self._random.choice(len(starts), (2, 1), False, lengths / lengths.sum())
        fits = [self._model.fit(starts[side], ends[side], self._random) for side in sides]
        moved = np.zeros(len(starts), bool)
        for step in range(_SORTING_STEPS):
            scores = self._model.scorer(fits)(starts, ends)
            advantage = (scores[:, 1] - scores[:, 0]) / lengths
            # At first one of the pair may fit everything better, by luck.
            before, moved = moved, advantage > (0.0 if step else np.median(advantage))
            fits = [self._model.fit(starts[s], ends[s], self._random) for s in (~moved, moved)]
            if np.mean(moved != before) < 0.03:
                break
        return moved, fits[0].log_evidence + fits[1].log_evidence

    @cached_property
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
