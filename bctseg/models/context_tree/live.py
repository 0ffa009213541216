"""Context trees that learn from an endless stream in fixed memory, one for each of several starts.

The trees share their nodes: each node has a column for each start. A context gets a node when it
is seen a second time; until then its parent only notes where it was seen.

Each column is the sequential CTW of `sweep.py`, with its weight ratio as a log.
"""

import math
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import inlined, kernel
from bctseg._numba.vector_math import exp, log
from bctseg.arrays import Codes, Floats, Ints
from bctseg.models.context_tree.prior import TreePrior

HISTORY = 1 << 20
"""A context that is not seen again within about this many symbols counts as unseen."""
_ODDS, _TOTAL, _COUNTS = 0, 1, 2


class LiveTrees(NamedTuple):
    """Node 0 is the root. `child` holds a node, 0 for none, or −1 − offset for a lone visit.

    `state[node]` has rows for log(β·Pe / ((1 − β)·Π Pw)), the total count and each symbol's count.
    A column whose start is after `last_visit[node]` is stale, and is cleared at the next visit.
    `spare[1 : spare[0] + 1]` are the unused nodes, of which a symbol may need D.
    `history[offset % HISTORY]` is a symbol.
    """

    prior: TreePrior
    child: Ints
    state: Floats
    last_visit: Ints
    visits: Floats
    spare: Ints
    history: Codes
    path: Ints


def live_trees(prior: TreePrior, starts: int, memory: int) -> LiveTrees:
    """Empty trees for so many starts, in at most about `memory` bytes."""
    rows = _COUNTS + prior.symbols
    contexts = sum(prior.symbols**depth for depth in range(prior.depth + 1))
    fitting = max(memory // (8 * rows * starts), 2 * prior.depth + 2)
    nodes = min(fitting, contexts + prior.depth)
    return LiveTrees(
        prior,
        child=np.zeros((nodes, prior.symbols), np.int64),
        state=np.empty((nodes, rows, starts)),
        last_visit=np.full(nodes, -1),
        visits=np.zeros(nodes),
        spare=np.append(nodes - 1, np.arange(nodes - 1, 0, -1)),
        history=np.empty(HISTORY, np.uint8),
        path=np.zeros(prior.depth + 1, np.int64),
    )


def forget_rare_contexts(trees: LiveTrees, elapsed: int) -> None:
    """Free half of the nodes. Visits fade with the symbols `elapsed`, so old habits give way too.

    No node has more visits than its parent, so whole subtrees go.
    """
    dropped = trees.visits <= np.median(trees.visits)
    dropped[0] = False
    trees.child[dropped[np.maximum(trees.child, 0)]] = 0
    trees.visits[dropped] = 0
    trees.visits[:] *= 0.5 ** (elapsed / (8 * len(dropped)))
    trees.spare[0] = dropped.sum()
    trees.spare[1 : trees.spare[0] + 1] = np.flatnonzero(dropped)


@kernel
def learn(trees: LiveTrees, offset: int, starts: Ints, predicted: Floats) -> int:
    """Learn the symbol at `offset` of the history, noting the probability that each tree gave it.

    From the deepest node up: with e its own estimate, q its child's prediction and r its odds of
    stopping, a node predicts (r·e + q)/(r + 1), and r becomes r·e/q.
    Give the offset at which the whole context was last seen, or −1.
    """
    prior = trees.prior
    symbol = trees.history[offset % HISTORY]
    for column in range(len(starts)):
        predicted[column] = 1 / prior.symbols
    deepest = _descend(trees, offset)
    previous = trees.last_visit[trees.path[deepest]] if deepest == prior.depth else -1
    for depth in range(deepest, -1, -1):
        node = trees.path[depth]
        odds, total = trees.state[node, _ODDS], trees.state[node, _TOTAL]
        count, last_visit = trees.state[node, _COUNTS + symbol], trees.last_visit[node]
        for column in range(len(starts)):
            if starts[column] > last_visit:
                for row in range(_TOTAL, _COUNTS + prior.symbols):
                    trees.state[node, row, column] = 0.0
                odds[column] = prior.log_stop - prior.log_split if depth < prior.depth else math.inf
        for column in range(len(starts)):
            own, below = (
                (count[column] + 0.5) / (total[column] + prior.symbols / 2),
                predicted[column],
            )
            ratio = exp(odds[column] if odds[column] < 600.0 else 600.0)
            predicted[column] = (ratio * own + below) / (ratio + 1.0)
            odds[column] += log(own / below)
            count[column] += 1.0
            total[column] += 1.0
        trees.last_visit[node] = offset
        trees.visits[node] += 1.0
    return previous


@inlined
def _descend(trees: LiveTrees, offset: int) -> int:
    """Fill `path` with the contexts at `offset` that were seen before; give the depth."""
    prior, history = trees.prior, trees.history
    for depth in range(1, prior.depth + 1):
        parent, branch = trees.path[depth - 1], history[(offset - depth) % HISTORY]
        node = trees.child[parent, branch]
        if node <= 0:
            earlier = -1 - node
            if node == 0 or offset - earlier >= HISTORY - prior.depth - 1:
                trees.child[parent, branch] = -1 - offset
                return depth - 1
            node = trees.child[parent, branch] = trees.spare[trees.spare[0]]
            trees.spare[0] -= 1
            for symbol in range(prior.symbols):
                trees.child[node, symbol] = 0
            if depth < prior.depth:
                trees.child[node, history[(earlier - depth - 1) % HISTORY]] = -1 - earlier
            trees.last_visit[node] = earlier
            # One symbol has evidence 1/m under every tree, so the odds are the prior's.
            odds = prior.log_stop - prior.log_split if depth < prior.depth else math.inf
            for row in range(_COUNTS + prior.symbols):
                seen = row == _TOTAL or row == _COUNTS + history[earlier % HISTORY]
                for column in range(trees.state.shape[2]):
                    trees.state[node, row, column] = odds if row == _ODDS else 1.0 * seen
        trees.path[depth] = node
    return prior.depth
