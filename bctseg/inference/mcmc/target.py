"""The posterior that samplers and searches move on: a model and a prior together."""

from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.prior import Prior
from bctseg.inference.recursion.lattice import evidence_table, weighted
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime


class Frame(NamedTuple):
    """A segmentation as seen from a window: the changes `inside` it, and those that are `kept`.

    `left` and `right` are the nearest fixed boundaries. On a circle, places run on past the end
    (and `left` may lie before 0) so that all of these rise.
    """

    left: int
    inside: Ints
    right: int
    kept: Ints


class Target:
    """On a circle, the model holds two laps of `prior.size` positions."""

    def __init__(self, model: SegmentModel, prior: Prior) -> None:
        self.model, self.prior, self.size = model, prior, prior.size
        self._count_weights = np.empty(0)

    def count_weights(self, kept: int, knots: int) -> Floats:
        """The prior's log weight of 0 to `knots` more changes, as far as it allows them."""
        last, known = min(kept + knots, self.prior.most), self._count_weights
        if last >= len(known):
            known = self.prior.log_count_weights(0, min(2 * last, self.prior.most))
            self._count_weights = known
        return known[kept : last + 1]

    def log_joint(self, changes: Ints, runtime: Runtime) -> float:
        """log P(x | p) + log π(p | ℓ)."""
        ranges = zip(*(bounds.tolist() for bounds in self.prior.ranges(changes)), strict=True)
        fits = runtime.map(lambda bounds: self.model.evidence(*bounds), ranges)
        return sum(fits) + self.prior.log_places(changes)

    def frame(self, changes: Ints, low: int, high: int) -> Frame:
        """The view from the window `low:high`. On a circle with no change kept, set the edges."""
        first = int(np.searchsorted(changes, low))
        if self.prior.circular:
            lap = np.concatenate([changes[first:], changes[:first] + self.size])
            inside, kept = lap[lap < high], lap[lap >= high]
            left, right = (int(kept[-1]) - self.size, int(kept[0])) if len(kept) else (0, 0)
            return Frame(left, inside, right, kept)
        stop = int(np.searchsorted(changes, high))
        left = int(changes[first - 1]) if first else 0
        right = int(changes[stop]) if stop < len(changes) else self.size
        return Frame(left, changes[first:stop], right, np.delete(changes, slice(first, stop)))

    def joined(self, kept: Ints, inside: Ints) -> Ints:
        """The segmentation with both sets of changes."""
        return np.sort(np.concatenate([kept, inside]) % self.size)

    def scores(self, left: int, knots: Ints, right: int) -> Floats:
        """The weighted evidence between all of `left`, the `knots` and `right`."""
        edges = np.concatenate([[left], knots, [right]]) - left // self.size * self.size
        return weighted(evidence_table(self.model, edges), edges, self.prior)
