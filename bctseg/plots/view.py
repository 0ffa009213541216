"""The part of a record that a figure shows, and its data at the resolution of a page."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.results.types import Change, RecordResult, Segment

MOST_ROWS = 60
_ROWS_IN_ORDER = 30
_Item = TypeVar("_Item")


class Piece(NamedTuple):
    """What is in view of the segment numbered `rank`, from 0. Both ends are inclusive."""

    first: int
    last: int
    rank: int
    segment: Segment

    @property
    def length(self) -> int:
        return self.last - self.first + 1


class Bins(NamedTuple):
    """Bins of `width` positions. Position p covers p − ½ to p + ½, so edges are halves."""

    edges: Floats
    values: Floats
    width: int


@dataclass(frozen=True, eq=False)
class View:
    """Positions `first` to `last` of a record. `picked` says that a region asked for them."""

    record: RecordResult
    first: int
    last: int
    picked: bool = False

    @classmethod
    def whole(cls, record: RecordResult) -> "View":
        return cls(record, record.start, record.end)

    @property
    def length(self) -> int:
        return self.last - self.first + 1

    @property
    def is_whole(self) -> bool:
        return self.length == self.record.length

    @property
    def limits(self) -> tuple[float, float]:
        return self.first - 0.5, self.last + 0.5

    @cached_property
    def changes(self) -> list[tuple[int, Change]]:
        """The changes in view, each with its number in the record, from 1."""
        numbered = enumerate(self.record.changes, 1)
        return [(n, change) for n, change in numbered if self.first <= change.position <= self.last]

    @cached_property
    def pieces(self) -> list[Piece]:
        """The segments in view, from left to right. One across a circle's origin comes twice."""
        pieces = (
            Piece(first, last, rank, segment)
            for rank, segment in enumerate(self.record.segments)
            for first, last in self.spans(segment.start, segment.end)
        )
        return sorted(pieces, key=lambda piece: piece.first)

    def spans(self, start: int, end: int) -> list[tuple[int, int]]:
        """What is in view of a stretch, which passes through the origin if it ends first."""
        parts = [(start, end)] if start <= end else [(self.first, end), (start, self.last)]
        clipped = ((max(first, self.first), min(last, self.last)) for first, last in parts)
        return [(first, last) for first, last in clipped if first <= last]

    def within(self, positions: Ints) -> slice:
        """The entries of rising `positions` that are in view."""
        return slice(*np.searchsorted(positions, [self.first, self.last + 1]))

    def change_mass(self, width: int) -> Bins:
        """The expected number of changes in each bin."""
        locations = self.record.locations
        if locations is None:
            return summed(np.empty(0, np.int64), np.empty(0), self.first, self.last, width)
        return summed(locations.position, locations.probability, self.first, self.last, width)

    def composition(self, windows: int, least_width: int) -> Bins | None:
        """Symbol frequencies in about so many windows, with NaN where no symbol is known."""
        saved, start = self.record.composition, self.record.start
        if saved is None or not len(saved.frequencies):
            return None
        wanted = max(self.length / windows, min(least_width, self.length / 10))
        group = max(1, round(wanted / saved.width))
        low, high = ((end - start) // saved.width for end in (self.first, self.last))
        rows = saved.frequencies[low : high + 1]
        # A short last window would swing widely, so it joins the one before.
        firsts = np.arange(max(1, round(len(rows) / group))) * group
        if not len(rows):
            return None
        sizes = np.minimum(
            saved.width, self.record.length - (low + np.arange(len(rows))) * float(saved.width)
        )
        sums = np.add.reduceat(rows * sizes[:, None], firsts)
        totals = sums.sum(axis=1, keepdims=True)
        edges = start - 0.5 + (low + np.append(firsts, len(rows))) * float(saved.width)
        edges[-1] = min(edges[-1], start + self.record.length - 0.5)
        return Bins(edges, sums / np.where(totals > 0, totals, np.nan), group * saved.width)


def closed(record: RecordResult) -> RecordResult:
    """A circular record, with the two rows of the segment across its origin made one."""
    if len(record.segments) < 3 or any(c.position == record.start for c in record.changes):
        return record
    first, *inner, last = record.segments
    if first.start != record.start or last.end < last.start:
        return record
    joined = replace(first, start=last.start)
    if first.frequencies and last.frequencies:
        both = np.average([first.frequencies, last.frequencies], 0, [first.length, last.length])
        joined = replace(joined, frequencies=both.tolist())
    return replace(record, segments=[joined, *inner])


def summed(positions: Ints, weights: Floats, first: int, last: int, width: int) -> Bins:
    """The weights at `positions` from `first` to `last`, summed in bins."""
    inside = (positions >= first) & (positions <= last)
    count = (last - first) // width + 1
    sums = np.bincount((positions[inside] - first) // width, weights[inside], count)
    edges = np.minimum(first + np.arange(count + 1) * float(width), last + 1) - 0.5
    return Bins(edges, sums.astype(np.float64), width)


def bin_width(length: int, most_bins: int) -> int:
    """The least of 1, 2, 5, 10, 20, ... that makes no more than so many bins."""
    power = 10 ** max(0, math.floor(math.log10(max(length / most_bins, 1))))
    return next(step * power for step in (1, 2, 5, 10) if length <= most_bins * step * power)


def likely_range(probabilities: list[float], least: int = 0) -> range:
    """The counts that hold all but a trace of a distribution, and a neighbour on each side."""
    weights = np.array(probabilities)
    likely = np.flatnonzero(weights >= 0.002 * weights.max())
    low, high = max(least, int(likely[0]) - 1), min(int(likely[-1]) + 1, len(weights) - 1)
    return range(min(low, high), high + 1)


def full_length(segment: Segment, record: RecordResult) -> int:
    """The length of a segment, which may span a circle's origin."""
    return (segment.end - segment.start) % record.length + 1


def rows_of(views: list[View]) -> list[View]:
    """A few records as they come; of many, the longest first, down to those too short to see."""
    if len(views) <= _ROWS_IN_ORDER:
        return views
    ranked = sorted(views, key=lambda view: (-view.length, -len(view.changes)))[:MOST_ROWS]
    return [view for view in ranked if view.length >= ranked[0].length / 200]


def longest(items: Sequence[_Item], most: int, length: Callable[[_Item], float]) -> list[_Item]:
    """The `most` longest of `items`, in their own order."""
    kept = sorted(range(len(items)), key=lambda index: -length(items[index]))[:most]
    return [items[index] for index in sorted(kept)]
