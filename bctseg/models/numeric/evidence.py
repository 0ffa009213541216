"""The evidence of a whole series, at a bounded cost, for choosing among models of it.

A short series gets the forward recursion of Fearnhead (2006). In a long one, changes may stand
only on a grid and where seeded binary segmentation (Kovács et al. 2023) suggests.
"""

import math
from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from bctseg._numba.jit import lean_kernel
from bctseg._numba.vector_math import exp
from bctseg.arrays import Floats, Ints
from bctseg.models.base import SegmentModel
from bctseg.models.declaration import EXPECTED_CHANGES, Setup, default_rate
from bctseg.models.gaussian.model import GaussianModel
from bctseg.models.numeric.scale import NormalPrior, Scale

_MOST_PLACES = 400
"""The recursion scores every pair of places, and a choice of model runs it up to thirty times."""
_MOST_VALUES = 200_000
_MOST_ROUNDS = 4
_HIGHEST_RATE = 0.1  # Shorter segments than this would be a model of noise.

Shared = TypeVar("Shared", bound=Hashable)


class Sample(NamedTuple):
    """A stretch of a series, and the places within it where segments may start and end."""

    part: slice
    places: Ints

    @classmethod
    def of(cls, values: Floats) -> "Sample":
        """All the values, unless they or their changes are too many; then the middle ones."""
        low = max(len(values) - _MOST_VALUES, 0) // 2
        high = min(low + _MOST_VALUES, len(values))
        if high <= _MOST_PLACES:
            return cls(slice(0, high), np.arange(high + 1))
        splits, room = low + _suggested_splits(values[low:high]), _MOST_PLACES * 2 // 3
        if len(splits) > room:
            first = (len(splits) - room - 1) // 2
            low, high = int(splits[first]), int(splits[first + room])
            splits = splits[first : first + room]
        grid = np.linspace(0, high - low, _MOST_PLACES - len(splits) + 1).round().astype(np.int64)
        return cls(slice(low, high), np.union1d(grid, splits - low))


class Candidate(NamedTuple):
    """A model's log evidence on a sample, and how to set it up for the whole series."""

    log_evidence: float
    setup: Callable[[], Setup]

    def shifted(self, nats: float) -> "Candidate":
        return Candidate(self.log_evidence + nats, self.setup)


def best(candidates: list[Candidate]) -> Candidate:
    return max(candidates, key=lambda candidate: candidate.log_evidence)


def change_rates(size: int) -> tuple[Floats, Floats]:
    """The default rate and its multiples by 4, 16, ..., with log probabilities that fall as fast.

    Under the default alone, a handful of plain steps would be less probable than slow noise.
    """
    rates = default_rate(size, EXPECTED_CHANGES) * 4.0 ** np.arange(6)
    rates = rates[rates <= _HIGHEST_RATE]
    return rates, -np.log(rates * np.sum(1 / rates))


def series_evidence(model: SegmentModel, places: Ints) -> tuple[float, Ints]:
    """The log evidence, summed over rates and changes at `places`; and the best segments' edges."""
    table = np.zeros((len(places), len(places)))
    for end in range(1, len(places)):
        table[end, :end] = model.evidence_to(places[:end], int(places[end]))
    rates, totals = change_rates(model.size)
    sums, bests = np.zeros((2, len(places)))
    previous = np.zeros((len(rates), len(places)), np.int64)
    for i, rate in enumerate(rates):
        log_odds = math.log(rate) - math.log1p(-rate)
        _forward(table, log_odds, sums, bests, previous[i])
        totals[i] += sums[-1] - log_odds + (model.size - 1) * math.log1p(-rate)
    edges = [len(places) - 1]
    while edges[-1]:
        edges.append(previous[totals.argmax(), edges[-1]])
    return float(np.logaddexp.reduce(totals)), places[edges[::-1]]


def shared_evidence(
    places: Ints,
    starts: Iterable[Shared],
    build: Callable[[Shared], SegmentModel],
    estimate: Callable[[Shared, Ints], Shared],
    log_factor: Callable[[Shared, Ints], float],
) -> dict[Shared, float]:
    """The log evidence at each value tried of a parameter that all segments share.

    It is estimated from the best segments, and they from it, in turn. Noise can pass for changes
    and changes for noise, so `starts` should hold both a value that finds many changes and one
    estimated with none. `log_factor` holds the price of having fitted a value.
    """
    tried: dict[Shared, float] = {}
    for start in starts:
        shared, earlier = start, places[[0, -1]]
        for _ in range(_MOST_ROUNDS):
            if shared in tried:
                break
            evidence, edges = series_evidence(build(shared), places)
            tried[shared] = evidence + log_factor(shared, edges)
            if np.array_equal(edges, earlier) and shared != start:
                break
            shared, earlier = estimate(shared, edges), edges
    return tried


def _suggested_splits(values: Floats) -> Ints:
    """The best split of each of many overlapping windows, where it outweighs the prior odds."""
    size, scale = len(values), Scale.of(values)
    prior = NormalPrior(scale.mean, 1 / max(scale.variance, 1.0), 1.0, 1.0)
    evidence, found, width = GaussianModel(values, scale, prior).evidence_of, [], 4
    while width < size:
        width = min(4 * width, size)
        starts = np.append(np.arange(0, size - width, width // 2), size - width)
        splits = starts[:, None] + np.arange(1, width)
        lows = np.repeat(starts, width - 1)
        apart = evidence(lows, splits.ravel()) + evidence(splits.ravel(), lows + width)
        gains = apart.reshape(splits.shape) - evidence(starts, starts + width)[:, None]
        best = starts + 1 + gains.argmax(axis=1)
        found.append(best[gains.max(axis=1) > math.log(size)])
    return np.unique(np.concatenate(found))


@lean_kernel
def _forward(table: Floats, log_odds: float, sums: Floats, bests: Floats, previous: Ints) -> None:
    """The log sum and maximum over segmentations up to each place, from `table[end, start]`.

    `previous` is where the last segment of the best one starts.
    """
    for end in range(1, len(table)):
        evidence, highest, best, total = table[end], -np.inf, -np.inf, 0.0
        for i in range(end):
            highest = max(highest, sums[i] + evidence[i])
            if bests[i] + evidence[i] > best:
                best, previous[end] = bests[i] + evidence[i], i
        for i in range(end):
            total += exp(sums[i] + evidence[i] - highest)
        sums[end], bests[end] = highest + math.log(total) + log_odds, best + log_odds
