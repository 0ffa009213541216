"""The most probable context tree of a set of positions, found in one pass over their contexts.

This is context-tree maximising: CTW's recursion with the greater term in place of the sum.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import kernel
from bctseg.arrays import Floats, Ids, Ints
from bctseg.models.context_tree.index import ContextIndex
from bctseg.models.context_tree.prior import JEFFREYS, TreePrior

TIE = 1e-9
"""A node splits only if that gains more nats than this, so rounding cannot grow a tree."""


class Maximised(NamedTuple):
    """The contexts that some positions visit, a row each, by falling node number: the root is last.

    `gain` is the log of the best subtree that splits the node over the one that stops there.
    `log_best` and `log_evidence` are the greatest and the sum of prior × evidence over the
    node's subtrees, and `reach` is the depth of the best one's deepest leaf.
    """

    node: Ids
    counts: Ids
    gain: Floats
    log_best: Floats
    log_evidence: Floats
    reach: Ids


class Unseen(NamedTuple):
    """`Maximised`, by depth, for a context without data. Under β = ½ even that may best be split.

    A context seen once has the same best subtree, since every subtree gives it evidence 1/m.
    """

    gain: Floats
    log_best: Floats
    reach: Ids


def tree_depth(
    index: ContextIndex, prior: TreePrior, members: slice | Ints, pseudocount: float = JEFFREYS
) -> int:
    """The depth of the most probable tree of the scored positions that `members` picks."""
    return int(maximise(index, prior, members, pseudocount).reach[-1])


def maximise(
    index: ContextIndex, prior: TreePrior, members: slice | Ints, pseudocount: float = JEFFREYS
) -> Maximised:
    """The best subtree of each context that `members` visit, at a cost that follows their number.

    `members` is a slice, an array of scored positions or a mask of them.
    """
    events = index.leaf[members].astype(np.int64)
    events *= prior.symbols
    events += index.symbols[members]
    events.sort()
    room = min(len(index.parent), len(events) * prior.depth + 1)
    rows = Maximised(
        np.empty(room, np.int32),
        np.empty((room, prior.symbols), np.int32),
        np.empty(room),
        np.empty(room),
        np.empty(room),
        np.empty(room, np.int32),
    )
    filled = _maximise(
        events, index.parent, index.level_start, prior, pseudocount, unseen(prior), rows
    )
    return Maximised._make(column[:filled] for column in rows)


@lru_cache(maxsize=16)
def unseen(prior: TreePrior) -> Unseen:
    """The best subtrees under the prior alone."""
    gain = np.full(prior.depth + 1, -np.inf)
    log_best = np.zeros(prior.depth + 1)
    reach = np.arange(prior.depth + 1, dtype=np.int32)
    for depth in reversed(range(prior.depth)):
        gain[depth] = prior.log_split + prior.symbols * log_best[depth + 1] - prior.log_stop
        log_best[depth] = prior.log_stop
        if gain[depth] > TIE:
            log_best[depth] += gain[depth]
            reach[depth] = reach[depth + 1]
    return Unseen(gain, log_best, reach)


@kernel
def _maximise(
    events: Ints,
    parent: Ids,
    level_start: Ints,
    prior: TreePrior,
    pseudocount: float,
    empty: Unseen,
    rows: Maximised,
) -> int:
    """Pm = max(β·Pe, (1 − β)·Π Pm) and Pw = β·Pe + (1 − β)·Π Pw, from the leaves up.

    `events` are the rising values of leaf × m + symbol. Parents fall as nodes do, so the next
    node is the greater of the next event's leaf and the parent of the first row not yet merged.
    """
    m = prior.symbols
    log_uniform = -math.log(m)
    log_each, log_total = math.lgamma(pseudocount), math.lgamma(m * pseudocount)
    event, merged, row, depth = len(events) - 1, 0, 0, len(level_start) - 2
    while True:
        node = events[event] // m if event >= 0 else 0
        if merged < row and parent[rows.node[merged]] > node:
            node = parent[rows.node[merged]]
        while node < level_start[depth]:
            depth -= 1
        for symbol in range(m):
            rows.counts[row, symbol] = 0
        total = 0
        while event >= 0 and events[event] >= node * m:
            rows.counts[row, events[event] - node * m] += 1
            total += 1
            event -= 1
        # Above the full depth, each of those events went on into a context of its own.
        best_below = sum_below = total * log_uniform
        reach, absent = depth, m
        while merged < row and parent[rows.node[merged]] == node:
            for symbol in range(m):
                rows.counts[row, symbol] += rows.counts[merged, symbol]
                total += rows.counts[merged, symbol]
            best_below += rows.log_best[merged]
            sum_below += rows.log_evidence[merged]
            reach = rows.reach[merged] if rows.reach[merged] > reach else reach
            absent -= 1
            merged += 1

        rows.node[row] = node
        if total < 2:
            rows.gain[row], rows.reach[row] = empty.gain[depth], empty.reach[depth]
            rows.log_evidence[row] = total * log_uniform
            rows.log_best[row] = total * log_uniform + empty.log_best[depth]
        else:
            stop = log_total - math.lgamma(total + m * pseudocount)
            for symbol in range(m):
                if rows.counts[row, symbol]:
                    stop += math.lgamma(rows.counts[row, symbol] + pseudocount) - log_each
            split = mixed = -np.inf
            if depth < prior.depth:
                stop += prior.log_stop
                split = prior.log_split + best_below + absent * empty.log_best[depth + 1]
                mixed = prior.log_split + sum_below
                if absent and empty.reach[depth + 1] > reach:
                    reach = empty.reach[depth + 1]
            rows.gain[row] = split - stop
            rows.log_best[row] = split if split - stop > TIE else stop
            rows.reach[row] = reach if split - stop > TIE else depth
            larger = stop if stop > mixed else mixed
            rows.log_evidence[row] = larger + math.log1p(math.exp(-abs(stop - mixed)))
        row += 1
        if node == 0:
            return row
