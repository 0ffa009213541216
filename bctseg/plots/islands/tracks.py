"""Views laid end to end on one axis, and what a figure shows along it."""

from collections.abc import Callable
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.errors import DataError
from bctseg.plots.view import View
from bctseg.plots.wording import name_of, shortened
from bctseg.results.island_types import Host, Island
from bctseg.results.text import counted
from bctseg.results.types import RecordResult

_Runs = tuple[Ints, Ints, Floats]


class Placed(NamedTuple):
    """What is in view of an island, on the axis."""

    low: float
    high: float
    island: Island
    view: View


class Tracks:
    """The axis runs from 0 to `length`, and `offsets` says where each view begins on it."""

    def __init__(self, views: list[View]) -> None:
        self.views, self.host = views, host_of(views[0].record)
        *self.offsets, self.length = accumulate((view.length for view in views), initial=0)
        self.islands = [
            Placed(low, high, island, view)
            for at, view in enumerate(views)
            for island in view.record.islands or []
            for low, high in self.spans(at, island.start, island.end)
        ]

    def spans(self, at: int, start: int, end: int) -> list[tuple[float, float]]:
        """Where a stretch of the view numbered `at` lies on the axis."""
        shift = self.offsets[at] - self.views[at].first
        return [(a + shift, b + 1 + shift) for a, b in self.views[at].spans(start, end)]

    def ranked(self) -> list[Placed]:
        """Each island once, the most foreign first. One across the origin has its longer side."""
        by_size = sorted(self.islands, key=lambda placed: placed.high - placed.low)
        once = {(id(placed.view), id(placed.island)): placed for placed in by_size}
        return sorted(once.values(), key=lambda placed: -placed.island.foreignness)

    def edges(self, windows: int) -> Floats:
        return np.linspace(0, self.length, windows + 1)

    def probability(self, windows: int) -> Floats:
        return self._means(_probability, windows)

    def gc(self, windows: int) -> Floats:
        return self._means(_gc, windows)

    def plus_share(self, windows: int) -> Floats:
        return self._means(_plus, windows)

    def _means(self, runs_of: Callable[[RecordResult], _Runs], windows: int) -> Floats:
        """The mean of a step function in each window, or NaN where it is nowhere defined."""
        bounds, values = [], []
        for view, offset in zip(self.views, self.offsets, strict=True):
            starts, ends, value = runs_of(view.record)
            inside = np.clip(np.stack([starts, ends + 1], axis=1) - view.first, 0, view.length)
            bounds.append(offset + inside[np.isfinite(value)])
            values.append(value[np.isfinite(value)])
        places, value = np.concatenate([[[0, 0]], *bounds]), np.concatenate([[0], *values])

        def integral(heights: Floats) -> Floats:
            sums = np.cumsum(heights * (places[:, 1] - places[:, 0]))
            knots = np.stack([np.r_[0, sums[:-1]], sums], axis=1).ravel()
            return np.diff(np.interp(self.edges(windows), places.ravel(), knots))

        known = integral(np.ones(len(value)))
        return integral(value) / np.where(known > 1e-6, known, np.nan)

    def title(self, longest: int) -> str:
        if len(self.views) == 1:
            return name_of(self.views[0], longest)
        return shortened(self.host.genome, longest)

    def facts(self) -> list[str]:
        """The line under the title."""
        size = f"{self.length:,} bp"
        if len(self.views) > 1:
            whole = all(view.is_whole for view in self.views)
            size += " in " + counted(len(self.views), "record" if whole else "region")
        islands = f"{counted(len(self.ranked()), 'island')}, {self.share:.1%} of the bases"
        return [size, islands, f"host GC {self.host.gc:.1%}", "variational, so approximate"]

    @property
    def share(self) -> float:
        """Of the bases in view, those in islands."""
        return sum(placed.high - placed.low for placed in self.islands) / self.length


def host_of(record: RecordResult) -> Host:
    if record.host is None:
        raise DataError(f"the result for {record.id!r} is damaged: it has no host")
    return record.host


def by_genome(views: list[View]) -> list[Tracks]:
    """Whole records go longest first, since the order of contigs means nothing."""
    genomes: dict[Host, list[View]] = {}
    if not any(view.picked for view in views):
        ranks = {host: n for n, host in enumerate(host_of(view.record) for view in views)}
        views = sorted(views, key=lambda view: (ranks[host_of(view.record)], -view.length))
    for view in views:
        genomes.setdefault(host_of(view.record), []).append(view)
    return [Tracks(own) for own in genomes.values()]


def _probability(record: RecordResult) -> _Runs:
    assert record.island_probability is not None
    track = record.island_probability
    return track.start, track.end, track.probability


def _plus(record: RecordResult) -> _Runs:
    rows = [(strand.start, strand.end, strand.strand == "+") for strand in record.strands or []]
    starts, ends, plus = np.array(rows, np.int64).reshape(-1, 3).T
    return starts, ends, plus.astype(np.float64)


def _gc(record: RecordResult) -> _Runs:
    saved = record.composition
    rows, width = (
        (saved.frequencies.reshape(-1, 4), saved.width) if saved else (np.empty((0, 4)), 1)
    )
    starts = record.start + width * np.arange(len(rows))
    return starts, starts + width - 1, np.where(rows.any(axis=1), rows[:, 1] + rows[:, 2], np.nan)
