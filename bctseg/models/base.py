"""The seam between models and inference: how well a stretch of data fits as one segment."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Codes, Floats, Ints

BLOCK = 32
"""How many ends `SegmentModel.blocks` yields at a time."""


class Symbols(NamedTuple):
    """Scored position t is `values[offsets[t]]`, with the symbols before it as its context."""

    values: Codes
    offsets: Ints
    alphabet: tuple[str, ...]

    @property
    def is_dna(self) -> bool:
        return set(self.alphabet) in ({*"ACGT"}, {*"ACGU"})


class Numbers(NamedTuple):
    """The values that are not missing, and where each stands in the record."""

    values: Floats
    offsets: Ints
    coordinates: Ints | None = None

    @property
    def times(self) -> Floats:
        """How far each value is from the first, in `coordinates` if the record has its own."""
        places = self.offsets if self.coordinates is None else self.coordinates
        return (places - places[0]).astype(np.float64)

    @property
    def run_starts(self) -> Ints:
        """The values that follow a gap."""
        return np.flatnonzero(np.diff(self.offsets) > 1) + 1


class Block(NamedTuple):
    """The evidence of the ranges `start:first + row + 1`, as `values[row, start]`.

    Values are logs. If there is a `base`, they are instead factors between e^−470 and 1, and
    the log evidence is `base[start] + log(values[row, start])`, which sums far faster. Entries
    of empty ranges mean nothing, and the arrays may be reused for the next block.
    """

    first: int
    values: Floats
    base: Floats | None = None


class SegmentModel(ABC):
    """The log evidence of any range `start:end` of `size` scored positions (0-based, half-open).

    A model writes `evidence_from` and `evidence_to`. The rest follows from those, and is worth
    overriding only for speed. Methods are called from several threads at once, and the same
    call must always give the same bits.
    """

    size: int

    pair_cost = 10.0
    """Rough nanoseconds that `blocks` spends on one range. Costs only plan work."""
    sweep_cost = 0.0
    """Rough nanoseconds for each position that `evidence_from` passes; 0 if it can jump."""

    @abstractmethod
    def evidence_from(self, start: int, ends: Ints) -> Floats:
        """Log evidence of `start:end` for each of the rising `ends`, all after `start`."""

    @abstractmethod
    def evidence_to(self, starts: Ints, end: int) -> Floats:
        """Log evidence of `start:end` for each of the rising `starts`, all before `end`."""

    def evidence(self, start: int, end: int) -> float:
        """Log evidence of one range."""
        return float(self.evidence_from(start, np.array([end]))[0])

    def evidence_between(self, knots: Ints) -> Floats:
        """A square table whose `[j, i]`, for i < j, is the log evidence of `knots[i]:knots[j]`."""
        table = np.zeros((len(knots), len(knots)))
        for j in range(1, len(knots)):
            table[j, :j] = self.evidence_to(knots[:j], int(knots[j]))
        return table

    def rough_evidence_between(self, knots: Ints) -> Floats:
        """`evidence_between` for thousands of knots, under a cheaper model if need be.

        It only suggests where samplers start, so it need not be exact.
        """
        return self.evidence_between(knots)

    def between_cost(self, span: float, knots: float) -> float:
        """Rough nanoseconds for `evidence_between` with that many knots over `span` positions."""
        return knots * (2000 + span * self.sweep_cost + knots * self.pair_cost) / 2

    def flank_cost(self, length: float, span: float) -> float:
        """Rough nanoseconds to sweep, yet again, from `length` away through a window of `span`."""
        return self.sweep_cost * (length + span)

    def blocks_cost(self) -> float:
        """Rough nanoseconds for `blocks` over everything."""
        return self.size**2 / 2 * self.pair_cost

    def blocks(self, start: int, end: int, mirrored: bool) -> Iterator[Block]:
        """The evidence of every range within `start:end`, for `BLOCK` ends at a time.

        Offsets count from `start` or, if `mirrored`, backwards from `end`.
        """
        for first in range(0, end - start, BLOCK):
            width = min(first + BLOCK, end - start)
            table = np.full((width - first, width), -np.inf)
            for row, length in enumerate(range(first + 1, width + 1)):
                if mirrored:
                    cut = end - length
                    table[row, :length] = self.evidence_from(cut, np.arange(cut + 1, end + 1))[::-1]
                else:
                    cut = start + length
                    table[row, :length] = self.evidence_to(np.arange(start, cut), cut)
            yield Block(first, table)
