"""The seam between models and inference: how well a stretch of data fits as one segment."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Codes, Floats, Ints
from bctseg.models.band import Band
from bctseg.runtime import Runtime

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

    ceiling = math.inf
    """No range has a log evidence above this. It is 0 for symbols, and lets a scan skip work."""

    @abstractmethod
    def evidence_from(self, start: int, ends: Ints) -> Floats:
        """Log evidence of `start:end` for each of the rising `ends`, all after `start`."""

    @abstractmethod
    def evidence_to(self, starts: Ints, end: int) -> Floats:
        """Log evidence of `start:end` for each of the rising `starts`, all before `end`."""

    def evidence(self, start: int, end: int) -> float:
        """Log evidence of one range."""
        return float(self.evidence_from(start, np.array([end]))[0])

    def evidence_in(self, band: Band, runtime: Runtime) -> Floats:
        """Log evidence of each range of the band."""
        places, firsts, rows = band
        evidence = np.empty(rows[-1])
        for j in np.flatnonzero(np.diff(rows)).tolist():
            evidence[rows[j] : rows[j + 1]] = self.evidence_to(
                places[firsts[j] : j], int(places[j])
            )
        return evidence

    def sweeps(self, origins: Ints, stops: Ints) -> Floats:
        """For each origin in turn, the log evidence between it and each place out to its stop.

        A stop before its origin sweeps backwards. Each sweep gives |stop − origin| values.
        """
        return np.concatenate(
            [
                self.evidence_from(origin, np.arange(origin + 1, stop + 1))
                if stop > origin
                else self.evidence_to(np.arange(stop, origin), origin)[::-1]
                for origin, stop in zip(origins.tolist(), stops.tolist(), strict=True)
            ]
        )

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
