"""Feeding positions to a weighted context tree, for the evidence of every prefix."""

import numpy as np

from bctseg.arrays import Floats, Ids
from bctseg.jit import kernel
from bctseg.models.context_tree.index import ContextIndex
from bctseg.models.context_tree.odds import mixed, prior_odds, rebalanced, spill_step
from bctseg.models.context_tree.prior import TreePrior
from bctseg.vector_math import log

# A node's row of 32-bit cells shares a cache line: its odds (a double), then these.
_TOTAL, _SPILL, _COUNTS = 2, 3, 4
_CHUNK = 512
_LONGEST_CALL = 1 << 21  # Python sees Ctrl-C only between kernel calls.


class Tally:
    """The counts and odds of the positions fed so far, in any order. An unseen node is all zero."""

    def __init__(self, index: ContextIndex, prior: TreePrior) -> None:
        self._index, self._prior = index, prior
        self._fresh = prior_odds(prior)
        width = _COUNTS + prior.symbols + prior.symbols % 2
        self.cells = np.zeros((len(index.parent), width), dtype=np.int32)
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

    def forget(self, start: int, end: int) -> None:
        """Empty every node on the paths of `start:end`."""
        if end - start > len(self.cells) // 4:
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
    """Evidence is the product of the root's predictions, each mixed up from the leaf by `mixed`.

    A chunk of positions climbs one level at a time, so that no step waits for the last.
    """
    symbols, leaf, parent, level_start = index
    alphabet, depth, fresh_odds, fresh_spill = prior
    first, step = walk
    nodes = np.empty(_CHUNK, np.uint32)
    slots = np.empty(_CHUNK, np.uint32)
    present = np.empty(_CHUNK + 1, np.uint32)
    below = np.empty(_CHUNK)
    for done in range(0, len(evidence), _CHUNK):
        size = min(_CHUNK, len(evidence) - done)
        for i in range(size):
            t = np.uint64(first + step * (done + i))
            nodes[i], slots[i], below[i] = leaf[t], _COUNTS + symbols[t], 1.0 / alphabet
        for level in range(len(level_start) - 2, -1, -1):
            found, lowest = np.uint64(0), level_start[level]
            for i in range(size):
                present[found] = i
                found += np.uint64(nodes[i] >= lowest)
            for k in range(found):
                at = present[k]
                node, slot = nodes[at], slots[at]
                total = cells[node, _TOTAL]
                hits, trials = cells[node, slot] + 0.5, total + 0.5 * alphabet
                cells[node, slot] += 1
                cells[node, _TOTAL] = total + 1
                nodes[at] = parent[node]
                if level == depth:
                    below[at] = hits / trials
                    continue
                # An unseen node holds zeros, so these sums start it without a branch.
                ratio = odds[node, 0] + fresh_odds * (total == 0)
                spill = cells[node, _SPILL] + fresh_spill
                below[at], ratio = mixed(ratio, hits, trials, below[at])
                move = spill_step(ratio, spill)
                if move:
                    cells[node, _SPILL] += move
                    ratio = rebalanced(ratio, move)
                odds[node, 0] = ratio
        for i in range(size):
            below[i] = log(below[i])
        gained = 0.0
        for i in range(size):
            gained += below[i]
            evidence[done + i] = before + gained
        before += gained
    return before


@kernel
def _forget(leaves: Ids, parent: Ids, cells: Ids) -> None:
    for leaf in leaves:
        node = np.uint32(leaf)
        while cells[node, _TOTAL]:
            for cell in range(cells.shape[1]):
                cells[node, cell] = 0
            node = np.uint32(parent[node])
