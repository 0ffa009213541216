"""Forward–backward over a genome, in pieces that run apart."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bctseg._numba.lanes import LANES
from bctseg.arrays import Floats, Floats32
from bctseg.inference.islands.genome import Genome
from bctseg.models.tied_trees.classes import emission_table
from bctseg.models.tied_trees.forward_backward import (
    BIN,
    SCRATCH,
    STATES,
    TREES,
    backward,
    forward,
)
from bctseg.models.tied_trees.words import WORDS
from bctseg.runtime import Runtime

_BATCH = 2500
"""Bins in a thread's turn. It is fixed, so that sums keep their order at any number of threads."""
_HALO = 20
"""Bins read beyond a piece. Strand and phase are forgotten within a gene or two."""
_SAMPLE_PIECE, _SAMPLE = 100, 5000
_NEGLIGIBLE = 1e-6
"""Smaller weights would make subnormal floats, which are slow."""


class Piece(NamedTuple):
    """The bins from `start` to `end`, given those from `low` to `high`. Both are half-open."""

    low: int
    start: int
    end: int
    high: int


def whole(genome: Genome) -> list[Piece]:
    """Pieces that cover every stretch."""
    return list(_pieces(genome, _BATCH, _HALO))


def sample(genome: Genome) -> list[Piece]:
    """About 500 kb in short pieces, evenly spread: enough to learn the host."""
    pieces = list(_pieces(genome, _SAMPLE_PIECE, 0))
    return pieces[:: max(1, sum(piece.end - piece.start for piece in pieces) // _SAMPLE)]


class Pass:
    """One forward–backward with fixed classes. The forward half runs at once.

    `evidence` (bins, classes) is the log probability of each bin in each class, relative to 1/4
    for a base. It is 0 outside the pieces.
    """

    def __init__(
        self, genome: Genome, pieces: list[Piece], classes: Sequence[Floats], runtime: Runtime
    ) -> None:
        self._words, self._runtime = genome.words, runtime
        self._batches = list(_batches(pieces))
        self._emissions = emission_table(classes)
        self._entering = np.empty((genome.bins, STATES), np.float32)
        self._evidence = np.zeros((genome.bins, LANES), np.float32)
        runtime.map(self._forward, self._batches)
        self.evidence = self._evidence[:, : len(classes)]

    def smooth(self, weights: Floats) -> tuple[Floats, Floats32]:
        """Expected counts (classes, 4, 4^D, 4), given each bin's weight in each class.

        Also the expected number of coding bases on each strand of each bin, as (bins, 2).
        """
        classes = weights.shape[1]
        padded = np.zeros(self._evidence.shape, np.float32)
        padded[:, :classes] = np.where(weights < _NEGLIGIBLE, 0, weights)
        coding = np.zeros((len(weights), 2, LANES), np.float32)
        total = np.zeros((WORDS + 1, TREES, LANES))
        for counts in self._runtime.map(self._backward(padded, coding), self._batches):
            total += counts
        by_class = total[:WORDS, :, :classes].transpose(2, 1, 0).reshape(classes, TREES, -1, 4)
        return np.ascontiguousarray(by_class), coding.sum(axis=2)

    def _forward(self, batch: list[Piece]) -> None:
        scratch = np.empty(SCRATCH, np.float32)
        for low, start, end, _ in batch:
            words, here = self._words[low * BIN : end * BIN], slice(start, end)
            forward(self._emissions, words, self._entering[here], self._evidence[here], scratch)

    def _backward(self, weights: Floats32, coding: Floats32) -> Callable[[list[Piece]], Floats32]:
        def count(batch: list[Piece]) -> Floats32:
            scratch, counts = np.empty(SCRATCH, np.float32), np.zeros_like(self._emissions)
            for _, start, end, high in batch:
                words, here = self._words[start * BIN : high * BIN], slice(start, end)
                given = self._emissions, words, self._entering[here], weights[here]
                backward(*given, counts, coding[here], scratch)
            return counts

        return count


def _pieces(genome: Genome, size: int, halo: int) -> Iterator[Piece]:
    for low, high in genome.stretches:
        for start in range(low, high, size):
            end = min(start + size, high)
            yield Piece(max(low, start - halo), start, end, min(high, end + halo))


def _batches(pieces: list[Piece]) -> Iterator[list[Piece]]:
    batch, bins = [], 0
    for piece in pieces:
        batch.append(piece)
        bins += piece.end - piece.start
        if bins >= _BATCH:
            yield batch
            batch, bins = [], 0
    if batch:
        yield batch
