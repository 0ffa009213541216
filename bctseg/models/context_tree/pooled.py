"""Classes that are context trees: the segments of a class pool their counts.

A context that occurs once in the whole input has no node. Its parameters touch one position only,
so they are integrated out, and that position scores 1/m in any class whose tree reaches it.
"""

import math
from collections.abc import Sequence
from copy import copy

import numpy as np

from bctseg._numba.jit import kernel, lean_kernel
from bctseg.arrays import Codes, Floats, Ids, Ints
from bctseg.models.base import Symbols
from bctseg.models.context_tree.describe import tree_depth
from bctseg.models.context_tree.index import index_contexts
from bctseg.models.context_tree.prior import JEFFREYS, TreePrior, tree_prior
from bctseg.models.context_tree.tree_draws import TreeDrawer
from bctseg.models.pooled import Fit, PooledModel, Scorer
from bctseg.options import Values

_FEWEST_ROUGH_NODES, _MOST_ROUGH_NODES = 4200, 25_000
_LANES = 4  # Doubles in an AVX register.
_DNA_PSEUDOCOUNT = 8.0
"""Real DNA is near uniform in most contexts. A prior that knows it makes a small class cheaper."""
_LONG_DNA = 50_000
"""On shorter DNA, chains seldom converge among the near ties that a concentrated prior makes."""
_CLEAR_GAIN = 10.0
"""In nats."""


def pooled_trees(data: Symbols, settings: Values) -> "PooledTrees":
    """With the pseudocount given, or Jeffreys's, or a concentrated one that long DNA favours."""
    prior = tree_prior(len(data.alphabet), settings.context_depth, settings.beta)
    usual = PooledTrees(data.values, data.offsets, prior, float(settings.pseudocount or JEFFREYS))
    if settings.pseudocount or not data.is_dna or usual.size < _LONG_DNA:
        return usual
    concentrated = usual.with_pseudocount(_DNA_PSEUDOCOUNT)
    gain = concentrated.log_evidence_whole() - usual.log_evidence_whole()
    return concentrated if gain > _CLEAR_GAIN else usual


class PooledTrees(PooledModel):
    """Scored position t is `values[offsets[t]]`, with the symbols before it as its context."""

    def __init__(
        self, values: Codes, offsets: Ints, prior: TreePrior, pseudocount: float = JEFFREYS
    ) -> None:
        self.size = len(offsets)
        self.prior, self.pseudocount = prior, pseudocount
        self.parameters = {"pseudocount": pseudocount}
        self.index = index_contexts(values, offsets, prior.symbols, prior.depth)
        nodes = len(self.index.parent)
        self.grain = min(16 * prior.symbols**2, 256)
        self.fit_cost = 4.0 * nodes * prior.symbols
        self.position_cost = 3.0 + min(nodes / 200_000, 6.0)
        self._values, self._offsets = values, offsets
        self._drawer = TreeDrawer(self.index, prior, pseudocount)

    def fit(self, starts: Ints, ends: Ints, random: np.random.Generator) -> Fit:
        return Fit(*self._drawer.draw(starts, ends, random))

    def scorer(self, fits: Sequence[Fit]) -> Scorer:
        index = self.index
        row_of = np.zeros(len(index.parent), np.int32)
        for fit in fits:
            row_of[fit.parameters.nodes] = 1
        nodes = _number_rows(row_of, index.parent)
        table = np.zeros((-(-len(fits) // _LANES), len(nodes), self.prior.symbols, _LANES))
        for column, fit in enumerate(fits):
            lanes, lane = table[column // _LANES], column % _LANES
            own, logs = fit.parameters
            _tabulate(own, logs, nodes, row_of, index.parent, lanes, lane)

        def scores(starts: Ints, ends: Ints) -> Floats:
            sums = np.empty((len(starts), len(table) * _LANES))
            for group, lanes in enumerate(table):
                _sum_scores(index.leaf, index.symbols, row_of, lanes, starts, ends, sums, group)
            return sums[:, : len(fits)].copy()

        return scores

    def describe(self, members: Ints) -> dict[str, int]:
        if self.prior.symbols < 2:
            return {"depth": 0}
        return {"depth": tree_depth(self.index, self.prior, members, self.pseudocount)}

    def rough(self) -> "PooledTrees":
        """With trees cut where contexts become rare, or too many."""
        nodes = min(max(self.size // 8, _FEWEST_ROUGH_NODES), _MOST_ROUGH_NODES)
        if len(self.index.parent) <= nodes:
            return self
        depth = int(np.sum(self.index.level_start <= nodes)) - 2
        shallow = self.prior._replace(depth=depth)
        return PooledTrees(self._values, self._offsets, shallow, self.pseudocount)

    def with_pseudocount(self, pseudocount: float) -> "PooledTrees":
        """Another prior at the leaves, over the same index."""
        other = copy(self)
        other.pseudocount, other.parameters = pseudocount, {"pseudocount": pseudocount}
        other._drawer = TreeDrawer(self.index, self.prior, pseudocount)
        return other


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
