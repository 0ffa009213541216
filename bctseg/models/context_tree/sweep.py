"""Feeding positions to a weighted context tree, for the evidence of every prefix."""

import numpy as np

from bctseg.arrays import Floats, Ids
from bctseg.jit import kernel, lean_kernel
from bctseg.models.context_tree.index import ContextIndex
from bctseg.models.context_tree.odds import (
    is_moderate,
    mixed_in_turn,
    prior_odds,
    rebalanced,
    spill_step,
)
from bctseg.models.context_tree.prior import TreePrior
from bctseg.prefetch import prefetch
from bctseg.vector_math import log

# A node's row of 32-bit cells shares a cache line: its odds (a double), then these.
_TOTAL, _SPILL, _COUNTS = 2, 3, 4
_CHUNK = 512
_LINE = 16
_AHEAD = 32
_CACHED_NODES = 4096
_LONGEST_CALL = 1 << 21  # Python sees Ctrl-C only between kernel calls.


class Tally:
    """The counts and odds of the positions fed so far, in any order. An unseen node is all zero."""

    def __init__(self, index: ContextIndex, prior: TreePrior) -> None:
        self._index, self._prior = index, prior
        self._fresh = prior_odds(prior)
        width = _COUNTS + prior.symbols + prior.symbols % 2
        room = np.zeros(len(index.parent) * width + _LINE, dtype=np.int32)
        aligned = room[-room.ctypes.data // room.itemsize % _LINE :]
        self.cells = aligned[: len(index.parent) * width].reshape(-1, width)
        self._odds = self.cells.view(np.float64)

    def feed(self, start: int, end: int, backwards: bool = False, before: float = 0.0) -> Floats:
        """Add `start:end`; return the log evidence after each position, counting from `before`."""
        index, prior = self._index, self._prior
        evidence = np.empty(end - start)
        for done in range(0, end - start, _LONGEST_CALL):
            before = _feed(
                (index.symbols, index.leaf, index.parent, index.level_start),
                (prior.symbols, prior.depth, *self._fresh),
                self.cells,
                self._odds,
                (end - 1 - done, -1) if backwards else (start + done, 1),
                before,
                evidence[done : done + _LONGEST_CALL],
            )
        return evidence

    def nodes_above(self, leaves: Ids) -> Ids:
        """Each node on the paths from these leaves to the root. The tally must be empty."""
        nodes = np.empty(min(len(self.cells), len(leaves) * (self._prior.depth + 1)), np.int32)
        return np.sort(nodes[: _list_paths(leaves, self._index.parent, self.cells, nodes)])

    def forget(self, start: int, end: int) -> None:
        """Empty every node on the paths of `start:end`."""
        if end - start > len(self.cells) // 32:
            self.cells.fill(0)
        else:
            _forget(self._index.leaf[start:end], self._index.parent, self.cells)


@kernel
def _feed(
    index: tuple,
    prior: tuple,
    cells: Ids,
    odds: Floats,
    walk: tuple[int, int],
    before: float,
    evidence: Floats,
) -> float:
    """Evidence is the product of the root's predictions, each mixed up from the leaf.

    A chunk of positions climbs one level at a time, so that no step waits for the last.
    """
    symbols, leaf, parent, level_start = index
    first, step = walk
    nodes, slots = np.empty(_CHUNK, np.uint32), np.empty(_CHUNK, np.uint32)
    present, below = np.zeros(_CHUNK + _AHEAD, np.uint32), np.empty(_CHUNK)
    for done in range(0, len(evidence), _CHUNK):
        size = min(_CHUNK, len(evidence) - done)
        for i in range(size):
            t = np.uint64(first + step * (done + i))
            nodes[i], slots[i], below[i] = leaf[t], _COUNTS + symbols[t], 1.0 / prior[0]
        found = np.uint64(0)
        for level in range(len(level_start) - 2, -1, -1):
            if found < size:
                found, lowest = np.uint64(0), level_start[level]
                for i in range(size):
                    present[found] = i
                    found += np.uint64(nodes[i] >= lowest)
            wide = level_start[level + 1] - level_start[level] > _CACHED_NODES
            chunk = (present, nodes, slots, below)
            _climb(int(np.int64(found)), chunk, parent, prior, cells, odds, level == prior[1], wide)
        for i in range(size):
            below[i] = log(below[i])
        gained = 0.0
        for i in range(size):
            gained += below[i]
            evidence[done + i] = before + gained
        before += gained
    return before


@lean_kernel
def _climb(
    found: int,
    chunk: tuple,
    parent: Ids,
    prior: tuple,
    cells: Ids,
    odds: Floats,
    deepest: bool,
    wide: bool,
) -> None:
    """Update the nodes of one level, mix their predictions into `below`, and step up."""
    present, nodes, slots, below = chunk
    alphabet, _, fresh_odds, fresh_spill = prior
    for k in range(-_AHEAD if wide else 0, found):
        if wide:
            coming = np.int64(nodes[present[np.uint64(k + _AHEAD)]])
            prefetch(cells, coming * cells.shape[1])
            prefetch(parent, coming)
            if k < 0:
                continue
        at = present[np.uint64(k)]
        node, slot = nodes[at], slots[at]
        total, count = cells[node, _TOTAL], cells[node, slot]
        cells[node, _TOTAL], cells[node, slot] = total + 1, count + 1
        hits, trials = count + 0.5, total + 0.5 * alphabet
        nodes[at] = parent[node]
        if deepest:
            below[at] = hits / trials
            continue
        # An unseen node holds zeros, so this starts it without a branch.
        old = max(odds[node, 0], fresh_odds * (total == 0))
        spill = cells[node, _SPILL] + fresh_spill
        below[at], new = mixed_in_turn(old, hits, trials, below[at])
        if spill or not is_moderate(new):
            move = spill_step(new, spill)
            cells[node, _SPILL] += move
            new = rebalanced(new, move)
        odds[node, 0] = new


@kernel
def _forget(leaves: Ids, parent: Ids, cells: Ids) -> None:
    for k in range(len(leaves)):
        prefetch(cells, np.int64(leaves[min(k + _AHEAD, len(leaves) - 1)]) * cells.shape[1])
        node = np.uint32(leaves[k])
        while cells[node, _TOTAL]:
            for cell in range(cells.shape[1]):
                cells[node, cell] = 0
            node = np.uint32(parent[node])


@lean_kernel
def _list_paths(leaves: Ids, parent: Ids, cells: Ids, nodes: Ids) -> int:
    """Nodes are marked in `cells` while they are listed, a level at a time."""
    found = 0
    for k in range(len(leaves) + len(nodes)):
        if k == len(leaves) + found:
            break
        node = leaves[k] if k < len(leaves) else parent[nodes[k - len(leaves)]]
        if not cells[node, _TOTAL]:
            cells[node, _TOTAL], nodes[found] = 1, node
            found += 1
    for k in range(found):
        cells[nodes[k], _TOTAL] = 0
    return found
