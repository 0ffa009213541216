"""The evidence of pooled counts, and a tree with its parameters drawn from their posterior.

Probabilities are relative to 1/m for each symbol. So a context with under two symbols has log
evidence 0, as has one that occurs once in the whole input and therefore has no node.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from bctseg._numba.jit import inlined, kernel, lean_kernel
from bctseg._numba.vector_math import bits_of, log_add
from bctseg.arrays import Codes, Floats, Ids, Ints
from bctseg.models.context_tree.index import ContextIndex
from bctseg.models.context_tree.prior import TreePrior

_TABULATED = 4096  # Counts whose log Γ is looked up: two rows of 32 kB.
_WORD = 32
_SPARSE = 8
"""With this many nodes for each position, it pays to list those that are visited."""


class DrawnTree(NamedTuple):
    """The rising nodes of a tree, each with log(m·θ) for each symbol, or zeros if it splits."""

    nodes: Ids
    logs: Floats


class Counts(NamedTuple):
    """By node: the symbols seen, and the summed log Pw of the children. Zero between uses."""

    seen: Ids
    below: Floats


class Shape(NamedTuple):
    """The contexts and the prior. Nodes from `first_deepest` on are at the full depth."""

    parent: Ids
    first_child: Ids
    first_deepest: int
    log_stop: float
    log_split: float
    pseudocount: float
    terms: Floats


class TreeDrawer:
    """Draws for any ranges of one index, from any thread."""

    def __init__(self, index: ContextIndex, prior: TreePrior, pseudocount: float) -> None:
        self._index, self._symbols = index, prior.symbols
        first_child = np.searchsorted(index.parent[1:], np.arange(len(index.parent) + 1)) + 1
        self._shape = Shape(
            index.parent,
            first_child.astype(np.int32),
            int(index.level_start[min(prior.depth, len(index.level_start) - 1)]),
            prior.log_stop,
            prior.log_split,
            pseudocount,
            _log_gamma_terms(prior.symbols, pseudocount),
        )
        self._all_nodes = np.arange(len(index.parent) - 1, -1, -1, dtype=np.int32)
        self._idle: list[Counts] = []

    def draw(
        self, starts: Ints, ends: Ints, random: np.random.Generator
    ) -> tuple[float, DrawnTree]:
        """The log evidence of these ranges together, and a draw given them."""
        try:
            counts = self._idle.pop()
        except IndexError:
            size = len(self._all_nodes)
            counts = Counts(np.zeros((size, self._symbols), np.int32), np.zeros(size))
        index, nodes = self._index, self._all_nodes
        total = _count(index.leaf, index.symbols, starts, ends, counts.seen)
        if few := total * _SPARSE < len(nodes):
            nodes = _visited(index.leaf, index.parent, starts, ends)
        evidence = _weigh(counts, self._shape, nodes)
        tree = DrawnTree(*_draw(counts, self._shape, random))
        if few:
            _clear(counts, nodes)
        else:
            counts.seen.fill(0)
            counts.below.fill(0.0)
        self._idle.append(counts)
        return evidence - total * math.log(self._symbols), tree


@lru_cache(maxsize=16)
def _log_gamma_terms(symbols: int, pseudocount: float) -> Floats:
    """For small counts, what a symbol's count (row 0) and the total (row 1) add to log Pe."""
    counts = np.arange(_TABULATED - 1)
    steps = np.log([counts + pseudocount, symbols / (counts + symbols * pseudocount)])
    return np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))


@inlined
def _log_estimate(seen: Ids, node: Any, m: int, shape: Shape) -> float:
    """log(Pe·m^M) of a node, where Pe = Γ(ma)/Γ(M + ma) · Π Γ(count + a)/Γ(a).

    At the pseudocount a = ½, Pe is the Krichevsky–Trofimov estimate.
    """
    total, estimate, terms, a = 0, 0.0, shape.terms, shape.pseudocount
    for symbol in range(m):
        total += seen[node, symbol]
    if total < _TABULATED:
        for symbol in range(m):
            estimate += terms[0, np.uint32(seen[node, symbol])]
        return estimate + terms[1, np.uint32(total)]
    for symbol in range(m):
        estimate += math.lgamma(seen[node, symbol] + a) - math.lgamma(a)
    return estimate + math.lgamma(m * a) - math.lgamma(total + m * a) + total * math.log(m)


@lean_kernel
def _count(leaf: Ids, symbols: Codes, starts: Ints, ends: Ints, seen: Ids) -> int:
    """Add each position of the ranges to `seen`, (nodes, m), at its leaf; return how many."""
    total = 0
    for piece in range(len(starts)):
        for t in range(np.uint64(starts[piece]), np.uint64(ends[piece])):
            seen[np.uint32(leaf[t]), symbols[t]] += 1
        total += ends[piece] - starts[piece]
    return total


@inlined
def _weigh_node(counts: Counts, shape: Shape, node: Any, m: int) -> float:
    """Its log Pw, which is also passed to its parent, along with its counts."""
    seen, below = counts
    weighted = _log_estimate(seen, node, m, shape)
    if node < shape.first_deepest and (weighted != 0.0 or below[node] != 0.0):
        weighted = log_add(shape.log_stop + weighted, shape.log_split + below[node])
    if node:
        above = np.uint32(shape.parent[node])
        below[above] += weighted
        for symbol in range(m):
            seen[above, symbol] += seen[node, symbol]
    return weighted


@lean_kernel
def _weigh(counts: Counts, shape: Shape, nodes: Ids) -> float:
    """Pw = β·Pe + (1 − β)·Π Pw over falling nodes. For DNA the loops over symbols are unrolled."""
    m, weighted = counts.seen.shape[1], 0.0
    for node in nodes:
        if m == 4:
            weighted = _weigh_node(counts, shape, np.uint32(node), 4)
        else:
            weighted = _weigh_node(counts, shape, np.uint32(node), m)
    return weighted


@inlined
def _mark(marks: Ints, node: Any) -> None:
    """Set the node's bit. A word has only `_WORD` bits, so that a double holds it exactly."""
    marks[np.uint32(node) // _WORD] |= 1 << (np.uint32(node) % _WORD)


@kernel
def _visited(leaf: Ids, parent: Ids, starts: Ints, ends: Ints) -> Ids:
    """The falling nodes that these ranges pass through."""
    marks = np.zeros(len(parent) // _WORD + 1, np.int64)
    for piece in range(len(starts)):
        for t in range(starts[piece], ends[piece]):
            _mark(marks, leaf[t])
    nodes, found = np.empty(len(parent), np.int32), 0
    for word in range(len(marks) - 1, -1, -1):
        while marks[word]:
            highest = (bits_of(float(marks[word])) >> 52) - 1023
            nodes[found] = node = word * _WORD + highest
            found += 1
            # The root is its own parent, so its mark is cleared after.
            _mark(marks, parent[node])
            marks[word] ^= 1 << highest
    return nodes[:found]


@lean_kernel
def _clear(counts: Counts, nodes: Ids) -> None:
    """Zero these nodes. If they are all that were visited, `counts` is ready for its next use."""
    for node in nodes:
        counts.below[np.uint32(node)] = 0.0
        for symbol in range(counts.seen.shape[1]):
            counts.seen[np.uint32(node), symbol] = 0


@kernel
def _draw(counts: Counts, shape: Shape, random: np.random.Generator) -> tuple[Ids, Floats]:
    """From the root down, stop with probability β·Pe/Pw. A leaf's θ is Dirichlet(counts + a)."""
    (seen, below), m = counts, counts.seen.shape[1]
    queue, stops = np.empty(len(below), np.int32), np.empty(len(below), np.bool_)
    queue[0], done, found = 0, 0, 1
    while done < found:
        node = queue[done]
        stop = shape.log_stop + _log_estimate(seen, node, m, shape)
        odds = math.exp(shape.log_split + below[node] - stop)
        stops[done] = node >= shape.first_deepest or random.random() * (1.0 + odds) < 1.0
        if not stops[done]:
            for child in range(shape.first_child[node], shape.first_child[node + 1]):
                queue[found] = child
                found += 1
        done += 1
    nodes, logs = np.empty(found, np.int32), np.zeros((found, m))
    for row in range(found):
        nodes[row] = queue[row]
        if stops[row]:
            total = 0.0
            for symbol in range(m):
                mass = seen[queue[row], symbol] + shape.pseudocount
                logs[row, symbol] = random.standard_gamma(mass) + 1e-300
                total += logs[row, symbol]
            for symbol in range(m):
                logs[row, symbol] = math.log(logs[row, symbol] * m / total)
    return nodes, logs
