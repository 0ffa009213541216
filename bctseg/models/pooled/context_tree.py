"""Classes that are context trees: the segments of a class pool their counts.

Within the kernels, probabilities are relative to 1/m for each symbol. A context that occurs
once in the whole input has no node: its parameters touch one position only, so they are
integrated out, and that position scores 1/m in any class whose tree reaches it.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Codes, Floats, Ids, Ints
from bctseg.jit import inlined, kernel, lean_kernel
from bctseg.models.context_tree.index import index_contexts
from bctseg.models.context_tree.prior import TreePrior
from bctseg.models.pooled.base import Fit, PooledModel, Scorer
from bctseg.vector_math import log_add

_ROUGH_NODES = 25_000
_TABULATED = 4096
_LANES = 4


class DrawnTree(NamedTuple):
    """The rising nodes of a tree, each with log(m·θ) for each symbol, or zeros if it splits."""

    nodes: Ids
    logs: Floats


class _Counts(NamedTuple):
    """By node: the symbols seen, and the summed log Pw of the children. Zero between uses."""

    seen: Ids
    below: Floats


class PooledTrees(PooledModel):
    """Scored position t is `values[offsets[t]]`, with the symbols before it as its context."""

    def __init__(self, values: Codes, offsets: Ints, prior: TreePrior) -> None:
        self.size = len(offsets)
        self.prior = prior
        self.index = index_contexts(values, offsets, prior.symbols, prior.depth)
        nodes = len(self.index.parent)
        self.grain = min(16 * prior.symbols**2, 256)
        self.fit_cost = 4.0 * nodes * prior.symbols
        self.position_cost = 3.0 + min(nodes / 200_000, 6.0)
        self._values, self._offsets = values, offsets
        children = np.searchsorted(self.index.parent[1:], np.arange(nodes + 1)) + 1
        self._first_child = children.astype(np.int32)
        levels = self.index.level_start
        self._first_deepest = int(levels[min(prior.depth, len(levels) - 1)])
        self._idle: list[_Counts] = []

    def fit(self, starts: Ints, ends: Ints, random: np.random.Generator) -> Fit:
        index, prior, terms = self.index, self.prior, _log_gamma_terms(self.prior.symbols)
        try:
            seen, below = counts = self._idle.pop()
        except IndexError:
            nodes = len(index.parent)
            seen, below = counts = _Counts(
                np.zeros((nodes, prior.symbols), np.int32), np.zeros(nodes)
            )
        evidence, weights = 0.0, (self._first_deepest, prior.log_stop, prior.log_split, terms)
        if len(starts):
            evidence = -math.log(prior.symbols) * _count(
                index.leaf, index.symbols, starts, ends, seen
            )
            evidence += _weigh(seen, below, index.parent, *weights)
        tree = DrawnTree(*_draw(seen, below, self._first_child, *weights, random))
        if len(starts):
            seen.fill(0)
            below.fill(0.0)
        self._idle.append(counts)
        return Fit(evidence, tree)

    def scorer(self, fits: Sequence[Fit]) -> Scorer:
        index = self.index
        row_of = np.zeros(len(index.parent), np.int32)
        for fit in fits:
            row_of[fit.parameters.nodes] = 1
        nodes = _number_rows(row_of, index.parent)
        table = np.zeros((-(-len(fits) // _LANES), len(nodes), self.prior.symbols, _LANES))
        for column, fit in enumerate(fits):
            lanes, lane = table[column // _LANES], column % _LANES
            _tabulate(*fit.parameters, nodes, row_of, index.parent, lanes, lane)

        def scores(starts: Ints, ends: Ints) -> Floats:
            sums = np.empty((len(starts), len(table) * _LANES))
            for group, lanes in enumerate(table):
                _sum_scores(index.leaf, index.symbols, row_of, lanes, starts, ends, sums, group)
            return sums[:, : len(fits)].copy()

        return scores

    def rough(self) -> "PooledTrees":
        """With trees no deeper than a fixed number of contexts allows."""
        if len(self.index.parent) <= _ROUGH_NODES:
            return self
        depth = int(np.sum(self.index.level_start <= _ROUGH_NODES)) - 2
        return PooledTrees(self._values, self._offsets, self.prior._replace(depth=depth))


@cache
def _log_gamma_terms(symbols: int) -> Floats:
    """For small counts, what a symbol's count (row 0) and the total (row 1) add to log Pe."""
    counts = np.arange(_TABULATED - 1)
    steps = np.log([counts + 0.5, symbols / (counts + symbols / 2)])
    return np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))


@inlined
def _log_estimate(seen: Ids, node: int, terms: Floats) -> float:
    """log Pe of a node."""
    m = seen.shape[1]
    total, estimate = 0, 0.0
    for symbol in range(m):
        total += seen[node, symbol]
    if total < _TABULATED:
        for symbol in range(m):
            estimate += terms[0, np.uint32(seen[node, symbol])]
        return estimate + terms[1, np.uint32(total)]
    for symbol in range(m):
        estimate += math.lgamma(seen[node, symbol] + 0.5) - math.lgamma(0.5)
    return estimate + math.lgamma(m / 2) - math.lgamma(total + m / 2) + total * math.log(m)


@lean_kernel
def _count(leaf: Ids, symbols: Codes, starts: Ints, ends: Ints, seen: Ids) -> int:
    total = 0
    for piece in range(len(starts)):
        for t in range(np.uint64(starts[piece]), np.uint64(ends[piece])):
            seen[np.uint32(leaf[t]), symbols[t]] += 1
        total += ends[piece] - starts[piece]
    return total


@lean_kernel
def _weigh(
    seen: Ids,
    below: Floats,
    parent: Ids,
    first_deepest: int,
    log_stop: float,
    log_split: float,
    terms: Floats,
) -> float:
    """Pw = β·Pe + (1 − β)·Π Pw from the leaves up, adding each node's counts to its parent's."""
    weighted = 0.0
    for signed in range(len(parent) - 1, -1, -1):
        node = np.uint32(signed)
        weighted = _log_estimate(seen, node, terms)
        if signed < first_deepest and (weighted != 0.0 or below[node] != 0.0):
            weighted = log_add(log_stop + weighted, log_split + below[node])
        if signed:
            above = np.uint32(parent[node])
            below[above] += weighted
            for symbol in range(seen.shape[1]):
                seen[above, symbol] += seen[node, symbol]
    return weighted


@kernel
def _draw(
    seen: Ids,
    below: Floats,
    first_child: Ids,
    first_deepest: int,
    log_stop: float,
    log_split: float,
    terms: Floats,
    random: np.random.Generator,
) -> tuple[Ids, Floats]:
    """From the root down, stop with probability β·Pe/Pw. A leaf's θ is Dirichlet(counts + ½)."""
    m = seen.shape[1]
    queue, stops = np.empty(len(below), np.int32), np.empty(len(below), np.bool_)
    queue[0], done, found = 0, 0, 1
    while done < found:
        node = queue[done]
        odds = math.exp(log_split + below[node] - log_stop - _log_estimate(seen, node, terms))
        stops[done] = node >= first_deepest or random.random() * (1.0 + odds) < 1.0
        if not stops[done]:
            for child in range(first_child[node], first_child[node + 1]):
                queue[found] = child
                found += 1
        done += 1
    nodes, logs = np.empty(found, np.int32), np.zeros((found, m))
    for row in range(found):
        nodes[row] = queue[row]
        if stops[row]:
            total = 0.0
            for symbol in range(m):
                logs[row, symbol] = random.standard_gamma(seen[queue[row], symbol] + 0.5) + 1e-300
                total += logs[row, symbol]
            for symbol in range(m):
                logs[row, symbol] = math.log(logs[row, symbol] * m / total)
    return nodes, logs


@kernel
def _number_rows(row_of: Ids, parent: Ids) -> Ids:
    """Give each marked node a row, and each other its parent's. Returns the marked nodes."""
    nodes, rows = np.empty(len(parent), np.int32), 0
    for node in range(len(parent)):
        if row_of[node]:
            nodes[rows], row_of[node] = node, rows
            rows += 1
        else:
            row_of[node] = row_of[np.uint32(parent[node])]
    return nodes[:rows]


@lean_kernel
def _tabulate(
    own: Ids, logs: Floats, nodes: Ids, row_of: Ids, parent: Ids, lanes: Floats, lane: int
) -> None:
    """Spread one tree over the rows of all: below a leaf, a node predicts as the leaf does."""
    m, used = logs.shape[1], 0
    for row in range(len(nodes)):
        if used < len(own) and own[used] == nodes[row]:
            for symbol in range(m):
                lanes[row, symbol, lane] = logs[used, symbol]
            used += 1
        else:
            above = row_of[parent[nodes[row]]]
            for symbol in range(m):
                lanes[row, symbol, lane] = lanes[above, symbol, lane]


@lean_kernel
def _sum_scores(
    leaf: Ids,
    symbols: Codes,
    row_of: Ids,
    lanes: Floats,
    starts: Ints,
    ends: Ints,
    sums: Floats,
    group: int,
) -> None:
    """Four classes at a time, so that the running sums stay in registers."""
    log_uniform = -math.log(lanes.shape[1])
    for piece in range(len(starts)):
        a = b = c = d = (ends[piece] - starts[piece]) * log_uniform
        for t in range(np.uint64(starts[piece]), np.uint64(ends[piece])):
            row, symbol = np.uint32(row_of[np.uint32(leaf[t])]), symbols[t]
            a += lanes[row, symbol, 0]
            b += lanes[row, symbol, 1]
            c += lanes[row, symbol, 2]
            d += lanes[row, symbol, 3]
        for lane, total in enumerate((a, b, c, d)):
            sums[piece, group * _LANES + lane] = total
