"""The jointly most probable places of a given number of changes."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.graph import NEVER, Graph
from bctseg.inference.cells.trellis import forward, near_counts, paths, through_edges

_MARGIN = 8
"""Changes by which the best path may fall behind or run ahead of the best one at a rate."""
_RATE_STEPS = 24


class Best(NamedTuple):
    """The nodes of the best path and its score. The best path through node j has `losses[j]`
    less."""

    nodes: Ints
    score: float
    losses: Floats


def best_path(graphs: Iterable[Graph], count: int) -> Best:
    """The best path through `count` nodes of any of these graphs, which have the same nodes."""
    nodes, score, tops = np.empty(0, np.int64), NEVER, np.full(1, NEVER)
    for graph in graphs:
        guide, margin = _guide(graph, count)
        own = np.arange(len(graph.places))
        segments = np.searchsorted(guide, own) + (own > 0)
        before = near_counts(graph, segments, margin, maximum=True)
        column = count + 1 - before.lows[-1]
        if not 0 <= column <= 2 * margin or before.table[-1, column] <= NEVER / 2:
            continue
        after = near_counts(graph.mirrored(), count + 1 - segments[::-1], margin, maximum=True)
        through = np.full(len(own), NEVER)
        np.maximum.at(through, graph.sources, through_edges(graph, before, after, maximum=True))
        tops = np.maximum(tops, through)
        if before.table[-1, column] > score:
            nodes = paths(graph, before, np.array([column]), None)[1]
            score = float(before.table[-1, column])
    return Best(nodes, score, score - tops)


def _guide(graph: Graph, count: int) -> tuple[Ints, int]:
    """The best path at a rate that gives about `count` changes, and how far off it may be.

    If the numbers are equal it is the best of that number: the rate is a Lagrange multiplier.
    Each next rate is the one at which the nearest paths on the two sides tie.
    """
    sides: dict[bool, tuple[Ints, float]] = {}
    log_rate, step = 0.0, 8.0
    for _ in range(_RATE_STEPS):
        best = forward(graph, np.zeros(1), None, log_rate, maximum=True)
        if best.table[-1, 0] <= NEVER / 2:
            return np.empty(0, np.int64), 0
        nodes = paths(graph, best, np.zeros(1, np.int64), None)[1]
        if len(nodes) == count:
            return nodes, _MARGIN // 2
        many = len(nodes) > count
        if len(sides) == 2 and len(sides[many][0]) == len(nodes):
            break
        sides[many] = nodes, best.table[-1, 0] - log_rate * len(nodes)
        if len(sides) == 2:
            (few, low), (more, high) = sides[False], sides[True]
            log_rate = (low - high) / (len(more) - len(few))
        else:
            log_rate, step = log_rate + (-step if many else step), 2 * step
    nearest = min((nodes for nodes, _ in sides.values()), key=lambda nodes: abs(len(nodes) - count))
    return nearest, abs(len(nearest) - count) + _MARGIN
