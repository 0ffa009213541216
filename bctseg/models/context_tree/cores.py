"""Remembered middles of long segments, so that moving a boundary costs only what it touches.

Evidence depends on counts alone. A core is the state that the middle of a segment leaves at
the nodes which its two margins can reach; feeding part of the margins on top of it is exact.
"""

import threading
from collections import OrderedDict
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Ids
from bctseg.jit import kernel
from bctseg.models.context_tree.index import ContextIndex
from bctseg.models.context_tree.sweep import Tally

_FINEST_GRAIN = 512
_GRAINS_IN_SEGMENT = 128
_BYTES_PER_POSITION = 64
_LEAST_BYTES = 100_000_000


class Span(NamedTuple):
    """A core `start:end`, inside margins that reach out to `lowest` and `highest`."""

    lowest: int
    start: int
    end: int
    highest: int


class Core(NamedTuple):
    evidence: float
    nodes: Ids
    cells: Ids


def core_span(starts: tuple[int, int], ends: tuple[int, int], size: int) -> Span | None:
    """The core shared by ranges with their starts and ends between these bounds, if it pays.

    It is rounded to a grain, so that nearby ranges find the same one.
    """
    shared = ends[0] - starts[1]
    wander = max(starts[1] - starts[0], ends[1] - ends[0])
    if shared < 16 * _FINEST_GRAIN:
        return None
    grain = 1 << (max(_FINEST_GRAIN, shared // _GRAINS_IN_SEGMENT, wander // 2) - 1).bit_length()
    if shared < 12 * grain:
        return None
    return Span(
        starts[0] // grain * grain,
        (starts[1] // grain + 1) * grain,
        (ends[0] - 1) // grain * grain,
        min(size, -(-ends[1] // grain) * grain),
    )


class Cores:
    """The cores used most lately. What is remembered changes the time taken, never a result."""

    def __init__(self, index: ContextIndex) -> None:
        self._index = index
        self._kept: OrderedDict[Span, Core] = OrderedDict()
        self._room = max(_LEAST_BYTES, min(_BYTES_PER_POSITION * len(index.leaf), 1 << 30))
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
        leaf, parent = self._index.leaf, self._index.parent
        reached = np.zeros(len(parent), dtype=np.bool_)
        _mark_paths(leaf[span.lowest : span.start], parent, reached)
        _mark_paths(leaf[span.end : span.highest], parent, reached)
        nodes = np.flatnonzero(reached).astype(np.int32)
        evidence = float(tally.feed(span.start, span.end)[-1])
        cells = tally.cells.take(nodes, axis=0)
        tally.forget(span.start, span.end)
        return Core(evidence, nodes, cells)


@kernel
def place(core: Core, cells: Ids, present: bool) -> None:
    """Write a core into an empty tally's cells, or take it and its margins out again."""
    for row in range(len(core.nodes)):
        node = np.uint32(core.nodes[row])
        for cell in range(cells.shape[1]):
            cells[node, cell] = core.cells[row, cell] * present


@kernel
def _mark_paths(leaves: Ids, parent: Ids, reached: np.ndarray) -> None:
    for node in leaves:
        while not reached[node]:
            reached[node] = True
            node = parent[node]
