"""The contexts of some positions, to be walked from the root by name."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Codes, Ids, Ints
from bctseg.models.context_tree.chain import Context
from bctseg.models.context_tree.describe import TIE, maximise, unseen
from bctseg.models.context_tree.index import index_contexts
from bctseg.models.context_tree.prior import JEFFREYS, TreePrior

_BATCH = 4096


class _Node(NamedTuple):
    """A context with its number in the index, or else its one position; −1 for what it lacks."""

    context: Context
    number: int = -1
    position: int = -1


def max_log_likelihood(counts: Ids) -> float:
    """Σ a·log(a/M), for leaves with a row of counts a that sum to M."""
    seen, totals = counts[counts > 0], counts.sum(axis=1)
    totals = totals[totals > 0]
    return float(np.sum(seen * np.log(seen)) - np.sum(totals * np.log(totals)))


class Contexts:
    """The contexts of `values[offsets]` to the full depth, seen or not, with their best choice."""

    def __init__(
        self, values: Codes, offsets: Ints, prior: TreePrior, pseudocount: float = JEFFREYS
    ) -> None:
        self._values, self._offsets, self.prior = values, offsets, prior
        self._index = index = index_contexts(values, offsets, prior.symbols, prior.depth)
        rows = maximise(index, prior, slice(None), pseudocount)
        self.log_best_posterior = min(0.0, float(rows.log_best[-1] - rows.log_evidence[-1]))
        self.log_evidence = float(rows.log_evidence[-1])
        self._gain, self._counts = rows.gain[::-1], rows.counts[::-1]
        self._unseen_gain = unseen(prior).gain.tolist()
        full_depth = index.level_start[min(prior.depth, len(index.level_start) - 1)]
        self.max_log_likelihood = max_log_likelihood(self._counts[full_depth:])
        """That of the complete tree. A context seen once predicts its one symbol for certain."""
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

    def seen(self) -> Iterator[tuple[list[Context], Ids]]:
        """Each context that occurs, in lexical order, with its counts, a batch at a time."""
        nodes = self._seen_nodes()
        while batch := list(islice(nodes, _BATCH)):
            yield [node.context for node in batch], self.counts(batch)

    def _seen_nodes(self) -> Iterator[_Node]:
        stack = [_Node((), 0)]
        while stack:
            yield (node := stack.pop())
            if len(node.context) < self.prior.depth:
                children = reversed(self._children(node))
                stack += [child for child in children if max(child.number, child.position) >= 0]

    def counts(self, nodes: list[_Node]) -> Ids:
        """How often each symbol followed each of these contexts."""
        number = np.array([node.number for node in nodes])
        position = np.array([node.position for node in nodes])
        counts = self._counts[number] * (number >= 0)[:, None]
        counts[position >= 0, self._index.symbols[position[position >= 0]]] = 1
        return counts

    def _children(self, node: _Node) -> list[_Node]:
        numbers, positions = [-1] * self.prior.symbols, [-1] * self.prior.symbols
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
