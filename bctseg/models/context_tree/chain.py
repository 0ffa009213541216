"""A variable-memory chain with known parameters, and the same chain as a finite automaton."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Codes, Floats, Ids
from bctseg.errors import DataError
from bctseg.options import MAX_DEPTH

MAX_PARAMETERS = 20_000_000
"""The most leaves × symbols that are listed or simulated at once."""

Context = tuple[int, ...]
"""Symbols, latest first."""


class Chain(NamedTuple):
    """The leaves of a full tree, and for each the distribution of the next symbol."""

    contexts: list[Context]
    probabilities: Floats

    @property
    def depth(self) -> int:
        return max(map(len, self.contexts))


def context_name(context: Context, alphabet: Sequence[str]) -> str:
    """A context as users see it. Commas part the symbols if any is longer than a character."""
    separator = "," if any(len(symbol) > 1 for symbol in alphabet) else ""
    return separator.join(alphabet[symbol] for symbol in context)


def named_chain(leaves: Mapping[str, Sequence[float]], alphabet: Sequence[str]) -> Chain:
    """The chain with these probabilities by `context_name`, if the names make a full tree."""
    names = sorted(leaves)
    contexts, rows = [], {}
    stack: list[Context] = [()]
    while stack:
        context = stack.pop()
        name = context_name(context, alphabet)
        place = bisect_left(names, name)
        if name in leaves and name not in rows:
            contexts.append(context)
            rows[name] = leaves[name]
        elif place < len(names) and names[place].startswith(name) and len(context) < MAX_DEPTH:
            stack += [(*context, symbol) for symbol in reversed(range(len(alphabet)))]
        else:
            raise DataError(f"no context covers {name!r} (the latest symbol comes first)")
    for name in names:
        if name not in rows:
            raise DataError(
                f"context {name!r} is never used: it extends a shorter one, "
                "or has a symbol that is not in the alphabet"
            )
    probabilities = np.array(list(rows.values()), dtype=float)
    return Chain(contexts, probabilities / probabilities.sum(axis=1, keepdims=True))


class Automaton:
    """A chain's states: enough of the past to tell the present leaf and every later one.

    A leaf alone is not enough, as the next leaf may look further back. So the tree is grown until
    it holds each inner context less its latest symbol, and its leaves are then the states.
    `following[state, symbol]` is the next state and `leaf[state]` the row of its probabilities.
    """

    def __init__(self, chain: Chain) -> None:
        symbols = chain.probabilities.shape[1]
        inner = _closed_inner_contexts(chain.contexts)
        if len(inner) * (symbols - 1) * symbols > 2 * MAX_PARAMETERS:
            raise DataError(f"a tree of {len(chain.contexts):,} leaves has too many states")
        row_of = {context: row for row, context in enumerate(chain.contexts)}
        nodes: list[Context] = [()]
        first_child, leaf = [], [row_of.get((), -1)]
        for number, context in enumerate(nodes):  # The list grows, a level after a level.
            first_child.append(len(nodes) if context in inner else 0)
            if context in inner:
                nodes += [(*context, symbol) for symbol in range(symbols)]
                leaf += [row_of.get(child, leaf[number]) for child in nodes[-symbols:]]
        self._first_child = np.array(first_child, np.int32)
        is_state = self._first_child == 0
        self._state = np.cumsum(is_state, dtype=np.int32) - 1
        self.leaf: Ids = np.array(leaf, np.int32)[is_state]
        self.following: Ids = self._state[_successors(self._first_child, symbols)[is_state]]

    def state_after(self, past: Codes) -> int:
        """The state at the end of `past`, which is at least as long as the tree is deep."""
        node = lag = 0
        while self._first_child[node]:
            lag += 1
            node = self._first_child[node] + past[-lag]
        return int(self._state[node])


def _closed_inner_contexts(leaves: list[Context]) -> set[Context]:
    inner: set[Context] = set()
    level = {leaf[:-1] for leaf in leaves if leaf}
    while level:
        inner |= level
        level = {part for context in level for part in (context[1:], context[:-1])} - inner
    return inner


def _successors(first_child: Ids, symbols: int) -> Ids:
    """For each node and next symbol, the deepest node that the two are known to lead to."""
    successor = np.zeros((len(first_child), symbols), np.int32)
    branches = np.arange(symbols, dtype=np.int32)
    level = np.flatnonzero(first_child[:1])
    successor[level] = 1 + branches
    while len(level):
        reached = successor[level][:, None, :]
        deeper = first_child[reached]
        children = first_child[level][:, None] + branches
        successor[children] = np.where(deeper > 0, deeper + branches[:, None], reached)
        level = children[first_child[children] > 0]
    return successor
