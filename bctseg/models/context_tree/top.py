"""The K most probable context trees.

Each node has a best choice, to stop or to split, and a regret for making the other. A tree is
named by the set of its nodes that make the other choice, and falls short of the best tree by the
sum of their regrets. Adding such nodes in lexical order reaches each tree once, and never from a
worse one, so a heap yields the trees in order.
"""

import heapq
from typing import NamedTuple

from bctseg.arrays import Ids
from bctseg.errors import DataError
from bctseg.models.context_tree.chain import MAX_PARAMETERS, Context
from bctseg.models.context_tree.contexts import Contexts


class RankedTree(NamedTuple):
    """A tree's leaves in lexical order, with a row of `counts` for each."""

    contexts: list[Context]
    counts: Ids
    log_prior: float
    log_posterior: float


def top_trees(contexts: Contexts, top: int = 1) -> list[RankedTree]:
    """The `top` most probable trees, best first, or all if there are fewer."""
    prior = contexts.prior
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
