"""The evidence of every range at once, at a cost that hardly grows with the depth.

At a node, all starts between two occurrences of its context have the same counts. So a node
keeps one entry for each occurrence, and a step updates about t/m^d entries at depth d.

Each entry is the CTW of Willems, Shtarkov and Tjalkens from one start, held as its weight ratio.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import kernel, lean_kernel
from bctseg._numba.vector_math import exp, log, log_add
from bctseg.arrays import Codes, Floats, Ids, Ints
from bctseg.models.base import BLOCK, Block
from bctseg.models.context_tree.index import ContextIndex
from bctseg.models.context_tree.prior import TreePrior
from bctseg.models.context_tree.weight_ratio import exponent_step, mixed, prior_odds, rebalanced

_NO_CHILD = 255
_TILE = 512  # Starts whose state stays in the first-level cache through a block.


class _Entries(NamedTuple):
    """Node v owns `visits[v]` entries from `first[v]`, each with the symbol that occurred there
    and the branch that its context took. The root comes first, then the nodes of depth 1.

    Those hold most of the work, so for them `symbols_before[x, entry]` and `branches_before`
    count x among the node's earlier entries, and their loops vectorise.
    """

    first: Ints
    visits: Ints
    symbol: Codes
    branch: Codes
    odds: Floats
    exponent: Ids
    symbols_before: Ids
    branches_before: np.ndarray


class _Root(NamedTuple):
    """For each start, the root's log β·Pe and log (1 − β)·Π Pw, and the log of their sum."""

    own: Floats
    split: Floats
    base: Floats
    inverse_trials: Floats


def all_starts(
    index: ContextIndex, prior: TreePrior, start: int, end: int, mirrored: bool
) -> Iterator[Block]:
    """See `SegmentModel.blocks`."""
    size, step = end - start, -1 if mirrored else 1
    leaves = index.leaf[start:end][::step].copy()
    entries = _entries(index, prior, leaves, index.symbols[start:end][::step].copy())
    stop, split = (prior.log_stop, prior.log_split) if prior.depth else (0.0, -np.inf)
    inverse_trials = 1 / (np.arange(size, -1, -1) + prior.symbols / 2)
    root = _Root(np.full(size, stop), np.full(size, split), np.zeros(size), inverse_trials)
    tree = (index.parent, index.level_start, prior.symbols, prior.depth)
    below, values = np.empty((BLOCK, size)), np.ones((BLOCK, size))
    scratch = np.empty((5, size + 8))
    for first in range(0, size, BLOCK):
        rows = min(BLOCK, size - first)
        _update_paths(tree, entries, leaves[first : first + rows], first, scratch, below)
        _advance_root(entries, root, first, below[:rows], scratch, values)
        yield Block(first, values[:rows], root.base)


def _entries(index: ContextIndex, prior: TreePrior, leaves: Ids, symbols: Codes) -> _Entries:
    visits = np.zeros(len(index.parent), dtype=np.int64)
    _count_visits(leaves, index.parent, visits)
    first = np.cumsum(visits) - visits
    total, tabled = int(visits.sum()), int(visits[: index.level_start[:3][-1]].sum())
    odds, exponent = prior_odds(prior)
    entries = _Entries(
        first,
        np.zeros_like(visits),
        np.empty(total, np.uint8),
        np.empty(total, np.uint8),
        np.full(total, odds),
        np.full(total, exponent, np.int32),
        np.zeros((prior.symbols, tabled), np.int32),
        np.zeros((prior.symbols, tabled), np.uint32),
    )
    _record_visits(leaves, symbols, index.parent, index.branch, entries)
    entries.visits[:] = 0
    return entries


@kernel
def _count_visits(leaves: Ids, parent: Ids, visits: Ints) -> None:
    """visits[v] = the `leaves` at or below node v. Children have higher numbers than parents."""
    for leaf in leaves:
        visits[leaf] += 1
    for node in range(len(parent) - 1, 0, -1):
        visits[parent[node]] += visits[node]


@lean_kernel
def _record_visits(
    leaves: Ids, symbols: Codes, parent: Ids, branch: Codes, entries: _Entries
) -> None:
    """For each position in turn, fill one entry at every node from its leaf up to the root.

    `symbols_before` and `branches_before` are (m, entries of depths 0 and 1).
    """
    for t in range(len(leaves)):
        node, taken = leaves[t], _NO_CHILD
        while True:
            at = entries.first[node] + entries.visits[node]
            entries.symbol[at], entries.branch[at] = symbols[t], taken
            if entries.visits[node] and at < entries.symbols_before.shape[1]:
                for x in range(len(entries.symbols_before)):
                    hit, went = entries.symbol[at - 1] == x, entries.branch[at - 1] == x
                    entries.symbols_before[x, at] = entries.symbols_before[x, at - 1] + hit
                    entries.branches_before[x, at] = entries.branches_before[x, at - 1] + went
            entries.visits[node] += 1
            if node == 0:
                break
            node, taken = parent[node], branch[node]


@lean_kernel
def _update_paths(
    tree: tuple, entries: _Entries, leaves: Ids, first: int, scratch: Floats, below: Floats
) -> None:
    """Step each position's path up to depth 1, whose predictions go to its row of `below`."""
    parent, level_start, alphabet, depth = tree
    for row in range(len(leaves)):
        node, predictions = leaves[row], below[row]
        level = 0
        while node >= level_start[level + 1]:
            level += 1
        while node:
            count = entries.visits[node] + 1
            entries.visits[node] = count
            low = entries.first[node]
            hits, child = scratch[0, :count], scratch[1, :count]
            _spread(entries, low, predictions, 1.0 / alphabet, hits, child)
            odds, exponent = entries.odds[low : low + count], entries.exponent[low : low + count]
            most_trials = count - 1 + 0.5 * alphabet
            if level == depth:
                for i in range(count):
                    predictions[i] = hits[i] / (most_trials - i)
            else:
                for i in range(count):
                    predictions[i], odds[i] = mixed(odds[i], hits[i], most_trials - i, child[i])
                if count % 4 == 0:
                    for i in range(count):
                        move = exponent_step(odds[i], exponent[i])
                        exponent[i] += move
                        odds[i] = rebalanced(odds[i], move)
            node, level = parent[node], level - 1
        if entries.branch[first + row] == _NO_CHILD:
            predictions[0] = 1.0 / alphabet


@lean_kernel
def _spread(
    entries: _Entries, low: int, predictions: Floats, lone: float, hits: Floats, child: Floats
) -> None:
    """For each entry of a node: the latest symbol's count plus ½, and the child's prediction."""
    count = len(hits)
    symbols, branches = entries.symbol[low : low + count], entries.branch[low : low + count]
    symbol, branch = symbols[count - 1], branches[count - 1]
    if low < entries.symbols_before.shape[1]:
        before = entries.symbols_before[symbol, low : low + count]
        most = before[count - 1] + 0.5
        for i in range(count):
            hits[i] = most - before[i]
    else:
        seen = -1
        for i in range(count - 1, -1, -1):
            seen += symbols[np.uint64(i)] == symbol
            hits[np.uint64(i)] = seen + 0.5
    if branch == _NO_CHILD:
        child[:] = lone
    elif low < entries.symbols_before.shape[1]:
        places = entries.branches_before[branch, low : low + count]
        for i in range(count):
            child[i] = predictions[places[i]]
    else:
        place = np.uint64(0)
        for i in range(count):
            child[i] = predictions[place]
            place += np.uint64(branches[i] == branch)


@lean_kernel
def _advance_root(
    entries: _Entries, root: _Root, first: int, below: Floats, scratch: Floats, values: Floats
) -> None:
    """Within a block the root's two terms are plain products, so no step divides or takes logs.

    For each start s, `values[row, s]` = (β·Pe + (1 − β)·Π Pw)/e^base[s]. `below` and `values` are
    (BLOCK, size).
    """
    size, rows = len(root.base), len(below)
    for low in range(0, first + rows, _TILE):
        high = min(low + _TILE, first + rows)
        log_own, log_split, base = root.own[low:high], root.split[low:high], root.base[low:high]
        own, split, child = scratch[0, : high - low], scratch[1, : high - low], scratch[2]
        own_share, split_share = scratch[3, : high - low], scratch[4, : high - low]
        for i in range(high - low):
            base[i] = log_add(log_own[i], log_split[i])
        for i in range(high - low):
            own_share[i], split_share[i] = exp(log_own[i] - base[i]), exp(log_split[i] - base[i])
        own[:] = 1.0
        split[:] = 1.0
        for row in range(rows):
            t = first + row
            count = min(high, t + 1) - low
            symbol, branch, predictions = entries.symbol[t], entries.branch[t], below[row]
            if branch == _NO_CHILD:
                child[: high - low] = predictions[0]
            else:
                places = entries.branches_before[branch, low:high]
                for i in range(count):
                    child[i] = predictions[places[i]]
            before = entries.symbols_before[symbol, low:high]
            most = entries.symbols_before[symbol, t] + 0.5
            inverse, factors = root.inverse_trials[size - t + low :], values[row, low:high]
            for i in range(count):
                own[i] *= (most - before[i]) * inverse[i]
                split[i] *= child[i]
                factors[i] = own_share[i] * own[i] + split_share[i] * split[i]
        for i in range(high - low):
            log_own[i] += log(own[i])
            log_split[i] += log(split[i])
