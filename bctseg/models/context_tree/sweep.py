"""Feeding positions to a weighted context tree, for the evidence of every prefix.

This is the sequential CTW of Willems, Shtarkov and Tjalkens. A node with the Krichevsky–Trofimov
estimate e = (a + ½)/(M + m/2), weight ratio r and a child that predicts q, predicts (r·e + q)/(r +
1), and r becomes r·e/q. `cells` has a row for each node, and `odds` is the same memory as doubles.
"""

import numpy as np

from bctseg._numba.jit import kernel, lean_kernel
from bctseg._numba.prefetch import prefetch
from bctseg._numba.vector_math import log
from bctseg.arrays import Floats, Ids, Ints
from bctseg.models.context_tree.index import ContextIndex
from bctseg.models.context_tree.prior import TreePrior
from bctseg.models.context_tree.weight_ratio import (
    exponent_step,
    is_settled,
    prior_odds,
    rebalanced,
)

# A node's row of 32-bit cells shares a cache line: its odds (a double), then these.
_TOTAL, _EXPONENT, _COUNTS = 2, 3, 4
_CHUNK = 512  # Positions whose scratch rows fit in a first-level cache of 32 kB.
_LINE = 16  # Cells in a cache line of 64 bytes.
_AHEAD = 32  # How many steps ahead memory is prefetched.
_CACHED_NODES = 4096  # A wider level is prefetched: 4096 rows of DNA fill 128 kB.
_LONGEST_CALL = 1 << 21  # Python sees Ctrl-C only between kernel calls.


class NodeCounts:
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
        evidence = np.empty(end - start)
        for done in range(0, end - start, _LONGEST_CALL):
            part = evidence[done : done + _LONGEST_CALL]
            walk = (end - 1 - done, -1, len(part)) if backwards else (start + done, 1, len(part))
            self._walk(np.array([walk]), before, part)
            before = part[-1]
        return evidence

    def sweeps(self, origins: Ints, stops: Ints) -> Floats:
        """See `SegmentModel.sweeps`. No position is held, before or after."""
        lows, highs = np.minimum(origins, stops), np.maximum(origins, stops)
        backwards = stops < origins
        if len(origins) == 1:
            evidence = self.feed(int(lows[0]), int(highs[0]), bool(backwards[0]))
        else:
            walks = np.column_stack([origins - backwards, 1 - 2 * backwards, highs - lows])
            evidence = np.empty(walks[:, 2].sum())
            self._walk(walks, 0.0, evidence)
        self.forget(int(lows[-1]), int(highs[-1]))
        return evidence

    def _walk(self, walks: Ints, before: float, evidence: Floats) -> None:
        index, prior = self._index, self._prior
        _feed(
            (index.symbols, index.leaf, index.parent, index.level_start),
            (prior.symbols, prior.depth, *self._fresh),
            self.cells,
            self._odds,
            walks,
            before,
            evidence,
        )

    def nodes_above(self, leaves: Ids) -> Ids:
        """Each node on the paths from these leaves to the root. No position may be held."""
        nodes = np.empty(min(len(self.cells), len(leaves) * (self._prior.depth + 1)), np.int32)
        return np.sort(nodes[: _list_paths(leaves, self._index.parent, self.cells, nodes)])

    def forget(self, start: int, end: int) -> None:
        """Empty every node on the paths of `start:end`."""
        _forget(self._index.leaf[start:end], self._index.parent, self.cells)


@kernel
def _feed(
    index: tuple,
    prior: tuple,
    cells: Ids,
    odds: Floats,
    walks: Ints,
    before: float,
    evidence: Floats,
) -> None:
    """Evidence is the product of the root's predictions, each mixed up from the leaf.

    A chunk of positions goes up one level at a time, so that no step waits for the last. At deep
    levels, only some of its paths have a node, and those are gathered first. Each row of
    `walks` is a first position, a step of ±1 and a length; all but the last are forgotten again.
    """
    symbols, leaf, parent, level_start = index
    whole, real = np.zeros((7, _CHUNK + _AHEAD), np.uint32), np.empty((4, _CHUNK))
    nodes, slots, below, present = whole[0], whole[1], real[0], whole[2]
    some_nodes, some_slots, some_below = whole[3], whole[4], real[1]
    scratch = (whole[5].view(np.int32), whole[6].view(np.int32), real[2], real[3])
    walk = done = written = 0
    while written < len(evidence):
        first, step, length = walks[walk, 0], walks[walk, 1], walks[walk, 2]
        if done == length:
            low = min(first, first + step * (length - 1))
            _forget(leaf[low : low + length], parent, cells)
            walk, done, before = walk + 1, 0, 0.0
            continue
        size = min(_CHUNK, length - done)
        for i in range(size):
            t = np.uint64(first + step * (done + i))
            nodes[i], slots[i], below[i] = leaf[t], _COUNTS + symbols[t], 1.0 / prior[0]
        found = size - size  # A literal 0 would have `_update_level` compiled twice.
        for level in range(len(level_start) - 2, -1, -1):
            kind = (level == prior[1], level_start[level + 1] - level_start[level] > _CACHED_NODES)
            if found < size:
                found, lowest = size - size, level_start[level]
                for i in range(size):
                    present[np.uint64(found)] = i
                    found += nodes[i] >= lowest
            if found == size:
                _update_level(
                    size, (nodes, slots, below), scratch, parent, prior, cells, odds, kind
                )
                continue
            for k in range(found):
                at = present[k]
                some_nodes[k], some_slots[k], some_below[k] = nodes[at], slots[at], below[at]
            some = (some_nodes, some_slots, some_below)
            _update_level(found, some, scratch, parent, prior, cells, odds, kind)
            for k in range(found):
                at = present[k]
                nodes[at], below[at] = some_nodes[k], some_below[k]
        for i in range(size):
            below[i] = log(below[i])
        gained = 0.0
        for i in range(size):
            gained += below[i]
            evidence[written + i] = before + gained
        before, done, written = before + gained, done + size, written + size


@lean_kernel
def _update_level(
    size: int,
    chunk: tuple,
    scratch: tuple,
    parent: Ids,
    prior: tuple,
    cells: Ids,
    odds: Floats,
    kind: tuple[bool, bool],
) -> None:
    """Update the nodes of one level, mix their predictions into `below`, and step up.

    This is `weight_ratio.mixed` in stages, so that it vectorises between the scattered updates.
    """
    nodes, slots, below = chunk
    counts, totals, factors, olds = scratch
    alphabet, _, fresh_odds, fresh_exponent = prior
    deepest, wide = kind
    for k in range(_AHEAD if wide else 0):
        prefetch(cells, np.int64(nodes[k]) * cells.shape[1])
    for k in range(size):
        if wide:
            prefetch(cells, np.int64(nodes[np.uint64(k + _AHEAD)]) * cells.shape[1])
            prefetch(parent, np.int64(nodes[k]))
        node, slot = nodes[k], slots[k]
        total, count = cells[node, _TOTAL], cells[node, slot]
        cells[node, _TOTAL], cells[node, slot] = total + 1, count + 1
        totals[k], counts[k] = total, count
    if deepest:
        for k in range(size):
            below[k] = (counts[k] + 0.5) / (totals[k] + 0.5 * alphabet)
        for k in range(size):
            nodes[k] = parent[nodes[k]]
        return
    for k in range(size):
        factors[k] = (counts[k] + 0.5) / ((totals[k] + 0.5 * alphabet) * below[k])
        olds[k] = 0.0 if totals[k] else fresh_odds
    for k in range(size):
        node = nodes[k]
        old, exponent = odds[node, 0] + olds[k], cells[node, _EXPONENT] + fresh_exponent
        new = old * factors[k]
        if not is_settled(new, exponent):
            move = exponent_step(new, exponent)
            cells[node, _EXPONENT] += move
            new = rebalanced(new, move)
        odds[node, 0], olds[k], nodes[k] = new, old, parent[node]
    for k in range(size):
        below[k] *= (olds[k] * factors[k] + 1.0) / (olds[k] + 1.0)


@kernel
def _forget(leaves: Ids, parent: Ids, cells: Ids) -> None:
    """Zero the rows from each leaf up. A row that is zero already has only zero rows above it."""
    if len(leaves) > len(cells) // 8:
        flat = cells.reshape(-1)
        for k in range(len(flat)):
            flat[k] = 0
        return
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
