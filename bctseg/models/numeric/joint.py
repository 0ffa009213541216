"""Several variables that share their changes, and are independent given those."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.models.numeric.base import PairModel


class Marginal(NamedTuple):
    """One variable's model. `before[t]` counts its values among the first t scored positions."""

    model: PairModel
    before: Ints

    def evidence_around(self, pivot: int, others: Ints) -> Floats:
        """A range in which the variable has no value has evidence 1."""
        if self.model.size == len(self.before) - 1:
            return self.model.evidence_around(pivot, others)
        own_pivot, own = int(self.before[pivot]), self.before[others]
        evidence, filled = np.zeros(len(own)), own != own_pivot
        evidence[filled] = self.model.evidence_around(own_pivot, own[filled])
        return evidence

    def ranges(self, starts: Ints, ends: Ints) -> tuple[Ints, Ints, np.ndarray]:
        """Those of the ranges that hold a value, as the model counts them; and which they are."""
        starts, ends = self.before[starts], self.before[ends]
        return starts[starts < ends], ends[starts < ends], starts < ends


class JointModel(PairModel):
    """The product of the marginals' evidence. At a change, each draws new parameters."""

    def __init__(self, marginals: Sequence[Marginal]) -> None:
        self.marginals, self.size = marginals, len(marginals[0].before) - 1

    def evidence_around(self, pivot: int, others: Ints) -> Floats:
        return np.sum([each.evidence_around(pivot, others) for each in self.marginals], axis=0)

    def levels(self, starts: Ints, ends: Ints) -> tuple[Floats, Floats]:
        """Each has a row for each variable, with NaN where that has no value."""
        levels = np.full((2, len(self.marginals), len(starts)), np.nan)
        for row, marginal in enumerate(self.marginals):
            own_starts, own_ends, filled = marginal.ranges(starts, ends)
            levels[:, row, filled] = marginal.model.levels(own_starts, own_ends)
        return levels[0], levels[1]

    def changed(self, changes: Ints) -> Floats:
        """(changes, variables): the probability that each differs across each change.

        Its two segments are weighed against their union at even odds, given that some variable
        differs.
        """
        edges = np.concatenate([[0], changes, [self.size]]).astype(np.int64)
        log_odds = np.empty((len(changes), len(self.marginals)))
        for k in range(len(changes)):
            for column, marginal in enumerate(self.marginals):
                apart = marginal.evidence_around(int(edges[k + 1]), edges[[k, k + 2]]).sum()
                whole = marginal.evidence_around(int(edges[k]), edges[[k + 2]])[0]
                log_odds[k, column] = apart - whole
        # Only a change that was forced by --changes can be so improbable in every variable.
        log_odds -= np.minimum(log_odds.max(axis=1, keepdims=True) + 30, 0)
        log_same = -np.logaddexp(0, log_odds)
        some = -np.expm1(log_same.sum(axis=1, keepdims=True))
        return np.minimum(np.exp(log_odds + log_same) / some, 1)
