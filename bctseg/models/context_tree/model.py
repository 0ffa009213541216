"""The context-tree model of a record, as inference sees it."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from bctseg.arrays import Codes, Floats, Ints
from bctseg.models.base import Block, SegmentModel
from bctseg.models.context_tree.all_starts import all_starts
from bctseg.models.context_tree.between import evidence_between, log_gamma_tables
from bctseg.models.context_tree.cached_counts import CountCache, Span, cached_span, place
from bctseg.models.context_tree.index import index_contexts
from bctseg.models.context_tree.prior import TreePrior
from bctseg.models.context_tree.sweep import NodeCounts

_ROUGH_NODES = 400
"""The rough search spends about what this many nodes cost, when each occurs at every knot."""
_ROUGH_GROWS_FROM = 5_000_000
_CACHED_NODES = 100_000


class ContextTreeModel(SegmentModel):
    """Scored position t is `values[offsets[t]]`, with the symbols before it as its context."""

    def __init__(self, values: Codes, offsets: Ints, prior: TreePrior) -> None:
        self.size = len(offsets)
        self.prior = prior
        self.index = index_contexts(values, offsets, prior.symbols, prior.depth)
        self._values, self._offsets = values, offsets
        self._cache = CountCache(self.index)
        self._idle: list[NodeCounts] = []
        occurrences = self.index.occurrences
        visits = float(occurrences.sum(dtype=np.int64)) / max(self.size, 1)
        self.sweep_cost = visits * (6.0 if len(occurrences) < _CACHED_NODES else 10.0)

    def evidence_from(self, start: int, ends: Ints) -> Floats:
        span = cached_span((start, start), (int(ends[0]), int(ends[-1])), self.size)
        first = start if span is None else span.end
        return _at(self._sweep(start, int(ends[-1]), False, span), ends, first + 1)

    def evidence_to(self, starts: Ints, end: int) -> Floats:
        span = cached_span((int(starts[0]), int(starts[-1])), (end, end), self.size)
        return _at(self._sweep(int(starts[0]), end, True, span)[::-1], starts, int(starts[0]))

    def _sweep(self, start: int, end: int, backwards: bool, span: Span | None) -> Floats:
        """The evidence after each position fed, or with cached counts, each on their far side."""
        try:
            counts = self._idle.pop()
        except IndexError:
            counts = NodeCounts(self.index, self.prior)
        if span is None:
            evidence = counts.feed(start, end, backwards)
            counts.forget(start, end)
        else:
            cached = self._cache.get(span, counts)
            place(cached, counts.cells, True)
            near, far = ((start, span.start), (span.end, end))[:: -1 if backwards else 1]
            reached = counts.feed(*near, before=cached.evidence)[-1]
            evidence = counts.feed(*far, backwards, reached)
            place(cached, counts.cells, False)
        self._idle.append(counts)
        return evidence

    def evidence_between(self, knots: Ints) -> Floats:
        return evidence_between(self._values, self._offsets, knots, self.prior, self._log_gamma)

    def rough_evidence_between(self, knots: Ints) -> Floats:
        """With shallower trees: as deep as a fixed amount of work for each pair allows."""
        coverage = np.minimum(self.index.occurrences / len(knots), 1.0) ** 2
        work = np.cumsum(np.add.reduceat(coverage, self.index.level_start[:-1]))
        allowed = _ROUGH_NODES * max(1.0, self.size / _ROUGH_GROWS_FROM)
        depth = self.prior.depth if work[-1] <= allowed else int(np.sum(work <= allowed)) - 1
        shallow = self.prior._replace(depth=depth)
        return evidence_between(self._values, self._offsets, knots, shallow, self._log_gamma)

    def between_cost(self, span: float, knots: float) -> float:
        symbols, levels = max(self.prior.symbols, 2), len(self.index.level_start) - 1
        full_nodes = min(span / knots, float(symbols) ** (levels - 1))
        return 3 * self.sweep_cost * span + (2 + symbols) * knots**2 * max(full_nodes, 1.0)

    def flank_cost(self, length: float, span: float) -> float:
        return self.sweep_cost * (span + min(length, span / 2 + 3000))

    def blocks(self, start: int, end: int, mirrored: bool) -> Iterator[Block]:
        return all_starts(self.index, self.prior, start, end, mirrored)

    def blocks_cost(self) -> float:
        return 2.0 * float(np.square(self.index.occurrences, dtype=np.float64).sum()) / 2

    @cached_property
    def _log_gamma(self) -> Floats:
        return log_gamma_tables(self.prior.symbols, self.size)


def _at(values: Floats, places: Ints, first: int) -> Floats:
    """`values[places - first]` for rising places. A whole run needs no gathering."""
    if places[-1] - places[0] + 1 == len(places):
        return np.ascontiguousarray(values[places[0] - first :][: len(places)])
    return values[places - first]
