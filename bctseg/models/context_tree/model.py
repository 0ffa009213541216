"""The context-tree model of a record, as inference sees it."""

from collections.abc import Iterator

import numpy as np

from bctseg.arrays import Codes, Floats, Ints
from bctseg.models.band import Band
from bctseg.models.base import Block, SegmentModel
from bctseg.models.context_tree.all_starts import all_starts
from bctseg.models.context_tree.band import band_evidence
from bctseg.models.context_tree.cached_counts import CountCache, Span, cached_span, place
from bctseg.models.context_tree.index import index_contexts
from bctseg.models.context_tree.prior import TreePrior
from bctseg.models.context_tree.sweep import NodeCounts
from bctseg.runtime import Runtime

_LOCAL_SPAN = 1 << 17
"""Sweeps within this span get an index of their own, which stays in the processor's cache."""


class ContextTreeModel(SegmentModel):
    """Scored position t is `values[offsets[t]]`, with the symbols before it as its context."""

    ceiling = 0.0

    def __init__(self, values: Codes, offsets: Ints, prior: TreePrior) -> None:
        self.size = len(offsets)
        self.prior = prior
        self.index = index_contexts(values, offsets, prior.symbols, prior.depth)
        self._values, self._offsets = values, offsets
        self._cache = CountCache(self.index)
        self._idle: list[NodeCounts] = []

    def evidence_from(self, start: int, ends: Ints) -> Floats:
        span = cached_span((start, start), (int(ends[0]), int(ends[-1])), self.size)
        first = start if span is None else span.end
        return _at(self._sweep(start, int(ends[-1]), False, span), ends, first + 1)

    def evidence_to(self, starts: Ints, end: int) -> Floats:
        span = cached_span((int(starts[0]), int(starts[-1])), (end, end), self.size)
        return _at(self._sweep(int(starts[0]), end, True, span)[::-1], starts, int(starts[0]))

    def _sweep(self, start: int, end: int, backwards: bool, span: Span | None) -> Floats:
        """The evidence after each position fed, or with cached counts, each on their far side."""
        counts = self._empty_counts()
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

    def _empty_counts(self) -> NodeCounts:
        try:
            return self._idle.pop()
        except IndexError:
            return NodeCounts(self.index, self.prior)

    def evidence_in(self, band: Band, runtime: Runtime) -> Floats:
        return band_evidence(self._values, self._offsets, band, self.prior, runtime)

    def sweeps(self, origins: Ints, stops: Ints) -> Floats:
        low, high = min(origins.min(), stops.min()), max(origins.max(), stops.max())
        if high - low < _LOCAL_SPAN < self.size:
            offsets, (symbols, depth) = self._offsets[low:high], self.prior[:2]
            local = NodeCounts(index_contexts(self._values, offsets, symbols, depth), self.prior)
            return local.sweeps(origins - low, stops - low)
        counts = self._empty_counts()
        evidence = counts.sweeps(origins, stops)
        self._idle.append(counts)
        return evidence

    def blocks(self, start: int, end: int, mirrored: bool) -> Iterator[Block]:
        return all_starts(self.index, self.prior, start, end, mirrored)


def _at(values: Floats, places: Ints, first: int) -> Floats:
    """`values[places - first]` for rising places. A whole run needs no gathering."""
    if places[-1] - places[0] + 1 == len(places):
        return np.ascontiguousarray(values[places[0] - first :][: len(places)])
    return values[places - first]
