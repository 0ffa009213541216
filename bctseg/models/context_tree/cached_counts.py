"""Remembered middles of long segments, so that moving a boundary costs only what it touches.

Evidence depends on counts alone. A core is the state that the middle of a segment leaves at
the nodes which its two margins can reach; feeding part of the margins on top of it is exact.
Each core is built in that way on a coarser one, so a new one is cheap too.
"""

import threading
from collections import OrderedDict
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Ids
from bctseg.jit import kernel
from bctseg.models.context_tree.index import ContextIndex
from bctseg.models.context_tree.sweep import Tally
from bctseg.prefetch import prefetch

_FINEST_GRAIN = 512
_COARSER = 8
_WORTH_MARGINS = 3
_AHEAD = 32
_BYTES_PER_POSITION = 128
_LEAST_BYTES = 200_000_000


class Span(NamedTuple):
    """A core `start:end`, inside margins that reach out to `lowest` and `highest`."""

    lowest: int
    start: int
    end: int
    highest: int
    grain: int


class Core(NamedTuple):
    evidence: float
    nodes: Ids
    cells: Ids


def core_span(
    starts: tuple[int, int], ends: tuple[int, int], size: int, grain: int = _FINEST_GRAIN
) -> Span | None:
    """The core shared by ranges with their starts and ends between these bounds, if it pays.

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


class Cores:
    """The cores used most lately. What is remembered changes the time taken, never a result."""

    def __init__(self, index: ContextIndex) -> None:
        self._index = index
        self._kept: OrderedDict[Span, Core] = OrderedDict()
        self._room = max(_LEAST_BYTES, min(_BYTES_PER_POSITION * len(index.leaf), 1 << 31))
        self._lock = threading.Lock()

    def get(self, span: Span, tally: Tally) -> Core:
        """The core of `span`, built if need be with `tally`, which is empty before and after."""
        with self._lock:
            if span in self._kept:
                self._kept.move_to_end(span)
                return self._kept[span]
        core = self._built(span, tally)
        with self._lock:
            if span not in self._kept:
                self._kept[span] = core
                self._room -= core.cells.nbytes
            while self._room < 0:
                self._room += self._kept.popitem(last=False)[1].cells.nbytes
        return core

    def _built(self, span: Span, tally: Tally) -> Core:
        leaf = self._index.leaf
        margins = np.concatenate([leaf[span.lowest : span.start], leaf[span.end : span.highest]])
        nodes = tally.nodes_above(margins)
        bounds = (span.lowest, span.start), (span.end, span.highest)
        coarse = core_span(*bounds, len(leaf), span.grain * _COARSER)
        if coarse is None:
            evidence = tally.feed(span.start, span.end)[-1]
            cells = tally.cells.take(nodes, axis=0)
            tally.forget(span.start, span.end)
        else:
            base = self.get(coarse, tally)
            place(base, tally.cells, True)
            evidence = tally.feed(span.start, coarse.start, before=base.evidence)[-1]
            evidence = tally.feed(coarse.end, span.end, before=evidence)[-1]
            cells = tally.cells.take(nodes, axis=0)
            place(base, tally.cells, False)
        return Core(float(evidence), nodes, cells)


@kernel
def place(core: Core, cells: Ids, present: bool) -> None:
    """Write a core into an empty tally's cells, or take it and its margins out again."""
    last = len(core.nodes) - 1
    for row in range(len(core.nodes)):
        prefetch(cells, np.int64(core.nodes[min(row + _AHEAD, last)]) * cells.shape[1])
        node = np.uint32(core.nodes[row])
        for cell in range(cells.shape[1]):
            cells[node, cell] = core.cells[row, cell] if present else 0
