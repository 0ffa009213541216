"""What the numeric models add to the seam: the level of a segment."""

from abc import abstractmethod

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.models.base import SegmentModel


class LevelModel(SegmentModel):
    """A model whose segments each have a level: the expected value of an observation."""

    @abstractmethod
    def levels(self, starts: Ints, ends: Ints) -> tuple[Floats, Floats]:
        """The posterior mean and variance of each range's level, in standard units."""


class PairModel(LevelModel):
    """A model that scores any range in constant time, so that one method gives all the rest."""

    @abstractmethod
    def evidence_around(self, pivot: int, others: Ints) -> Floats:
        """Log evidence of the range between `pivot` and each of `others`, on either side."""

    def evidence_from(self, start: int, ends: Ints) -> Floats:
        return self.evidence_around(int(start), np.ascontiguousarray(ends, dtype=np.int64))

    def evidence_to(self, starts: Ints, end: int) -> Floats:
        return self.evidence_around(int(end), np.ascontiguousarray(starts, dtype=np.int64))


def level_variance(rate: Floats, shape: Floats, weight: Floats) -> Floats:
    """The variance of a level that is N(·, σ²/weight), with 1/σ² ~ Gamma(shape, rate).

    Under a vague prior one observation leaves it infinite, so the shape counts as at least 1½.
    """
    return rate / np.maximum(shape - 1, 0.5) / weight
