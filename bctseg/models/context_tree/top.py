"""The K most probable context trees.

Each node has a best choice, to stop or to split, and a regret for making the other. A tree is
named by the set of its nodes that make the other choice, and falls short of the best tree by the
sum of their regrets. Adding such nodes in lexical order reaches each tree once, and never from a
worse one, so a heap yields the trees in order.
"""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Codes, Ids, Ints
from bctseg.errors import DataError
from bctseg.models.context_tree.chain import MAX_PARAMETERS, Context
from bctseg.models.context_tree.describe import TIE, maximise, unseen
from bctseg.models.context_tree.index import index_contexts
from bctseg.models.context_tree.prior import TreePrior


class RankedTree(NamedTuple):
    """A tree's leaves in lexical order, with a row of `counts` for each."""

    contexts: list[Context]
    counts: Ids
    log_prior: float
    log_posterior: float


class _Node(NamedTuple):
    """A context with its number in the index, or else its one position; −1 for what it lacks."""

    context: Context
    number: int = -1
    position: int = -1


def top_trees(values: Codes, offsets: Ints, prior: TreePrior, top: int = 1) -> list[RankedTree]:
    """The `top` most probable trees of `values[offsets]`, best first, or all if there are fewer."""
    contexts = _Contexts(values, offsets, prior)
    waiting: list[tuple[float, int, float, tuple[Context, ...]]] = [(0.0, 0, 0.0, ())]
    trees: list[RankedTree] = []
    room = MAX_PARAMETERS // prior.symbols
    while waiting and len(trees) < top:
        _, _, shortfall, turned = heapq.heappop(waiting)
        leaves, turns, log_prior = [], [], 0.0
        for node, splits, regret in contexts.walk(set(turned)):
            if not splits:
                leaves.append(node)
                _check_room(room := room - 1)
            if len(node.context) < prior.depth:
                log_prior += prior.log_split if splits else prior.log_stop
                if not turned or node.context > turned[-1]:
                    turns.append((shortfall + regret, node.context))
        log_posterior = contexts.log_best_posterior - shortfall
        counts = contexts.counts(leaves)
        trees.append(
            RankedTree([leaf.context for leaf in leaves], counts, log_prior, log_posterior)
        )
        # Of trees that are equally probable, the one that differs nearest the root comes first.
        ranked = ((round(cost, 8), len(turn), cost, (*turned, turn)) for cost, turn in turns)
        for candidate in heapq.nsmallest(top - len(trees), ranked):
            heapq.heappush(waiting, candidate)
    return trees


def _check_room(room: int) -> None:
    if room < 0:
        raise DataError(
            f"the trees have over {MAX_PARAMETERS:,} parameters, too many to list: "
            "lower --top or --depth, or raise --beta"
        )


class _Contexts:
    """Every context up to the full depth, seen or not, with its best choice."""

    def __init__(self, values: Codes, offsets: Ints, prior: TreePrior) -> None:
        self._values, self._offsets, self._prior = values, offsets, prior
        self._index = index = index_contexts(values, offsets, prior.symbols, prior.depth)
        rows = maximise(index, prior, slice(None))
        self.log_best_posterior = min(0.0, float(rows.log_best[-1] - rows.log_evidence[-1]))
        self._gain, self._counts = rows.gain[::-1], rows.counts[::-1]
        self._unseen_gain = unseen(prior).gain.tolist()
        full_depth = index.level_start[min(prior.depth, len(index.level_start) - 1)]
        lone = np.flatnonzero(index.leaf < full_depth)
        self._lone = lone[np.argsort(index.leaf[lone])]
        self._lone_parent = index.leaf[self._lone]

    def walk(self, turned: set[Context]) -> Iterator[tuple[_Node, bool, float]]:
        """Each node of the tree that `turned` names, whether it splits, and its regret."""
        stack = [_Node((), 0)]
        while stack:
            node = stack.pop()
            known = node.number >= 0
            gain = float(self._gain[node.number]) if known else self._unseen_gain[len(node.context)]
            splits = (gain > TIE) != (node.context in turned)
            yield node, splits, abs(gain)
            if splits:
                stack += reversed(self._children(node))

    def counts(self, nodes: list[_Node]) -> Ids:
        """How often each symbol followed each of these contexts."""
        number = np.array([node.number for node in nodes])
        position = np.array([node.position for node in nodes])
        counts = self._counts[number] * (number >= 0)[:, None]
        counts[position >= 0, self._index.symbols[position[position >= 0]]] = 1
        return counts

    def _children(self, node: _Node) -> list[_Node]:
        numbers, positions = [-1] * self._prior.symbols, [-1] * self._prior.symbols
        lone = [node.position] if node.position >= 0 else []
        if node.number >= 0:
            bounds = np.array([node.number, node.number + 1], np.int32)
            for child in range(*self._index.parent[1:].searchsorted(bounds) + 1):
                numbers[self._index.branch[child]] = child
            lone = self._lone[slice(*self._lone_parent.searchsorted(bounds))].tolist()
        for position in lone:
            positions[self._values[self._offsets[position] - len(node.context) - 1]] = position
        return [
            _Node((*node.context, symbol), number, position)
            for symbol, (number, position) in enumerate(zip(numbers, positions, strict=True))
        ]
