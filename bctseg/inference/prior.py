"""Priors on the number and places of changes."""

import math
from dataclasses import dataclass

import numpy as np

from bctseg.arrays import Floats, Ints


@dataclass(frozen=True)
class Prior:
    """π(ℓ)·π(p | ℓ) over `size` scored positions. A change is the first position of a segment.

    With `spaced`, a segment of length L weighs L − 1 and the last one L − 2 (the even order
    statistics of Lungu et al.); otherwise all placements are equally likely. The number is
    `known`, or else uniform up to `cap`, or binomial if each position changes at a `rate`.
    With a `learning_length` L, it is uniform only while the mean segment is at least that long:
    π(ℓ)/π(ℓ − 1) = min(1, n/(s·L))², for s = ℓ + 1 segments, or 3 if that is more.
    On a circle no segment is the last, and one change is impossible.
    """

    size: int
    spaced: bool = True
    known: int | None = None
    cap: int | None = None
    min_length: int = 1
    rate: float | None = None
    circular: bool = False
    learning_length: int | None = None

    @property
    def shortest(self) -> int:
        """The least length of a segment that a change ends."""
        return max(self.min_length, 2 if self.spaced else 1)

    @property
    def shortest_last(self) -> int:
        """The least length of the last segment, if there is a change before it."""
        return max(self.shortest, 3) if self.spaced and not self.circular else self.shortest

    @property
    def room(self) -> int:
        """The most changes that fit."""
        if self.circular:
            return self.size // self.shortest if self.size >= 2 * self.shortest else 0
        return max(0, (self.size - self.shortest_last) // self.shortest)

    @property
    def most(self) -> int:
        """The most changes with any weight."""
        limit = self.known if self.known is not None else self.cap
        return self.room if limit is None else min(limit, self.room)

    def log_number(self, changes: int) -> float:
        """log π(ℓ), up to a constant."""
        if changes > self.most or self.known not in (None, changes):
            return -math.inf
        if self.circular and changes == 1:
            return -math.inf
        if self.rate is None:
            return self._log_decline(changes)
        log_odds = math.log(self.rate) - math.log1p(-self.rate)
        return _log_choose(self.size - 1, changes) + changes * log_odds

    def _log_decline(self, changes: int) -> float:
        if self.learning_length is None or not changes:
            return 0.0
        ample = self.size / self.learning_length
        flat = max(int(ample), 2)
        segments = max(changes + 1, flat)
        later = (segments - flat) * math.log(ample) - math.lgamma(segments + 1)
        return 2 * (min(0.0, math.log(ample / 3)) + (later + math.lgamma(flat + 1)))

    def log_number_total(self, cap: int) -> float:
        """The log of the constant that makes `log_number` sum to one, if ℓ stops at `cap`."""
        if self.known is not None:
            return 0.0
        if self.rate is None and self.learning_length is None:
            return math.log(max(cap, 1) if self.circular else cap + 1)
        if self.rate is not None and self.cap is None:
            return -(self.size - 1) * math.log1p(-self.rate)
        numbers = range(min(cap, self.most) + 1)
        return float(np.logaddexp.reduce([self.log_number(k) for k in numbers]))

    def log_placements(self, changes: int) -> float:
        """The log of the summed weights of all placements, which `min_length` does not alter."""
        if self.circular:
            return math.log(2) + _log_choose(self.size, 2 * changes) if changes else 0.0
        if self.spaced:
            return _log_choose(max(self.size - 2, 1), 2 * changes + 1)
        return _log_choose(self.size - 1, changes)

    def log_count_weights(self, first: int, last: int) -> Floats:
        """For ℓ from `first` to `last`, what multiplies the segments' weights in the prior."""
        weights = np.array([self.log_number(k) for k in range(first, last + 1)])
        for offset in np.flatnonzero(weights > -np.inf):
            weights[offset] -= self.log_placements(first + int(offset))
        return weights

    def log_weights(self, lengths: Ints, last: bool = False) -> Floats:
        """Log weights of segments of these lengths, in a record with at least one change."""
        shortest = self.shortest_last if last else self.shortest
        if not self.spaced:
            return np.where(lengths >= shortest, 0.0, -np.inf)
        slack = 2 if last and not self.circular else 1
        return np.where(lengths >= shortest, np.log(np.maximum(lengths - slack, 1)), -np.inf)

    @property
    def log_weight_whole(self) -> float:
        """Log weight of the one segment of a record without change, which is always allowed."""
        return self.log_placements(0)

    def log_places(self, changes: Ints) -> float:
        """log π(p | ℓ)."""
        if not len(changes):
            return 0.0
        starts, ends = self.ranges(changes)
        lengths = ends - starts
        weights = self.log_weights(lengths[:-1]).sum() + self.log_weights(lengths[-1:], True)[0]
        return float(weights) - self.log_placements(len(changes))

    def scattered(self, count: int, rng: np.random.Generator) -> Ints:
        """Random places for that many changes on a line, no closer than they may be."""
        slack = self.size - count * self.shortest - self.shortest_last
        shifts = np.sort(rng.integers(max(slack, 0) + 1, size=count))
        return shifts + self.shortest * np.arange(1, count + 1)

    def ranges(self, changes: Ints) -> tuple[Ints, Ints]:
        """Starts and ends of the segments. On a circle the last runs on into a second lap."""
        if self.circular and len(changes):
            return changes, np.append(changes[1:], changes[0] + self.size)
        return np.append(0, changes), np.append(changes, self.size)


def _log_choose(total: int, chosen: int) -> float:
    return math.lgamma(total + 1) - math.lgamma(chosen + 1) - math.lgamma(total - chosen + 1)
