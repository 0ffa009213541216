"""The seam between the logic of classes and the model that a class has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints

Scorer = Callable[[Ints, Ints], Floats]
"""From starts and ends to the log likelihood of each range (rows) in each class (columns)."""


class Fit(NamedTuple):
    """The log evidence of a class's data, and one draw from the posterior of its parameters."""

    log_evidence: float
    parameters: Any


class PooledModel(ABC):
    """A model of `size` scored positions. Ranges are 0-based and half-open.

    Methods are called from several threads at once.
    """

    size: int
    parameters: dict[str, float]
    """The options as chosen from the data."""

    grain: int
    """About the fewest positions that can tell two classes apart. It only guides the search."""
    fit_cost: float
    """Rough nanoseconds for a `fit`, besides those for each position. Costs only plan work."""
    position_cost: float
    """Rough nanoseconds to fit a position, or to score it in four classes."""

    @abstractmethod
    def fit(self, starts: Ints, ends: Ints, random: np.random.Generator) -> Fit:
        """Pool these ranges in one class. With no range, the draw is from the prior."""

    @abstractmethod
    def scorer(self, fits: Sequence[Fit]) -> Scorer:
        """The likelihood under the drawn parameters."""

    def describe(self, members: Ints) -> dict[str, int]:
        """Its own columns for the class of these positions."""
        return {}

    def level(self, starts: Ints, ends: Ints) -> tuple[float, float]:
        """For numbers, the posterior mean and variance of a class's level, in standard units."""
        raise NotImplementedError

    def log_evidence_whole(self) -> float:
        """Of all the data as one class."""
        starts, ends = np.array([[0], [self.size]])
        return self.fit(starts, ends, np.random.default_rng(0)).log_evidence

    def rough(self) -> "PooledModel":
        """A cheaper model of the same positions, good enough to suggest where chains start."""
        return self
