"""Remembered middles of long segments, so that moving a boundary costs only what it touches.

Evidence depends on counts alone. The cache holds the state that a segment's middle leaves at
the nodes which its two margins can reach; feeding part of the margins on top of it is exact.
Each entry is built in that way on a coarser one, so a new one is cheap too.
"""

import threading
from collections import OrderedDict
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import kernel
from bctseg._numba.prefetch import prefetch
from bctseg.arrays import Ids
from bctseg.models.context_tree.index import ContextIndex
from bctseg.models.context_tree.sweep import NodeCounts

_FINEST_GRAIN = 512
_COARSER = 8
_WORTH_MARGINS = 3
_AHEAD = 32
_BYTES_PER_POSITION = 128
_LEAST_BYTES = 200_000_000


class Span(NamedTuple):
    """A middle `start:end`, inside margins that reach out to `lowest` and `highest`."""

    lowest: int
    start: int
    end: int
    highest: int
    grain: int


class CachedCounts(NamedTuple):
    evidence: float
    nodes: Ids
    cells: Ids


def cached_span(
    starts: tuple[int, int], ends: tuple[int, int], size: int, grain: int = _FINEST_GRAIN
) -> Span | None:
    """The middle shared by ranges with their starts and ends between these bounds, if it pays.

    It is rounded to `grain` or coarser, so that nearby ranges find the same one.
    """
    while grain * _COARSER < max(starts[1] - starts[0], ends[1] - ends[0]):
        grain *= _COARSER
    span = Span(
        starts[0] // grain * grain,
        (starts[1] // grain + 1) * grain,
        (ends[0] - 1) // grain * grain,
        min(size, -(-ends[1] // grain) * grain),
        grain,
    )
    margins = span.start - span.lowest + span.highest - span.end
    return span if span.end - span.start >= _WORTH_MARGINS * margins else None


class CountCache:
    """The entries used most lately. What is remembered changes the time taken, never a result."""

    def __init__(self, index: ContextIndex) -> None:
        self._index = index
        self._kept: OrderedDict[Span, CachedCounts] = OrderedDict()
        self._room = max(_LEAST_BYTES, min(_BYTES_PER_POSITION * len(index.leaf), 1 << 31))
        self._lock = threading.Lock()

    def get(self, span: Span, counts: NodeCounts) -> CachedCounts:
        """The entry of `span`, built if need be with `counts`, which is empty before and after."""
        with self._lock:
            if span in self._kept:
                self._kept.move_to_end(span)
                return self._kept[span]
        cached = self._built(span, counts)
        with self._lock:
            if span not in self._kept:
                self._kept[span] = cached
                self._room -= cached.cells.nbytes
            while self._room < 0:
                self._room += self._kept.popitem(last=False)[1].cells.nbytes
        return cached

    def _built(self, span: Span, counts: NodeCounts) -> CachedCounts:
        leaf = self._index.leaf
        margins = np.concatenate([leaf[span.lowest : span.start], leaf[span.end : span.highest]])
        nodes = counts.nodes_above(margins)
        bounds = (span.lowest, span.start), (span.end, span.highest)
        coarse = cached_span(*bounds, len(leaf), span.grain * _COARSER)
        if coarse is None:
            evidence = counts.feed(span.start, span.end)[-1]
            cells = counts.cells.take(nodes, axis=0)
            counts.forget(span.start, span.end)
        else:
            base = self.get(coarse, counts)
            place(base, counts.cells, True)
            evidence = counts.feed(span.start, coarse.start, before=base.evidence)[-1]
            evidence = counts.feed(coarse.end, span.end, before=evidence)[-1]
            cells = counts.cells.take(nodes, axis=0)
            place(base, counts.cells, False)
        return CachedCounts(float(evidence), nodes, cells)


@kernel
def place(cached: CachedCounts, cells: Ids, present: bool) -> None:
    """Write an entry into empty `NodeCounts.cells`, or take it and its margins out again."""
    last = len(cached.nodes) - 1
    for row in range(len(cached.nodes)):
        prefetch(cells, np.int64(cached.nodes[min(row + _AHEAD, last)]) * cells.shape[1])
        node = np.uint32(cached.nodes[row])
        for cell in range(cells.shape[1]):
            cells[node, cell] = cached.cells[row, cell] if present else 0
