"""Independent segmentations: a path over the cells, then a position within each."""

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.partition import Cells
from bctseg.inference.cells.solve import Solution
from bctseg.inference.cells.trellis import forward, paths
from bctseg.inference.draws import Draws
from bctseg.inference.prior import Prior


def drawn(solution: Solution, amount: int, rng: np.random.Generator) -> Draws:
    """Random paths, as nodes, with their summed scores."""
    graph, trellis, columns = solution.summed, solution.trellis, np.zeros(amount, np.int64)
    if solution.number is not None:
        counts = rng.choice(len(solution.number), amount, p=solution.number)
        columns = counts + 1 - trellis.lows[-1]
    elif amount > 1:
        graph = solution.likely()
        trellis = forward(graph, np.zeros(1), None, solution.log_rate)
    return Draws(*paths(graph, trellis, columns, rng))


def one_segmentation(solution: Solution) -> Ints:
    """The places of a typical one, which the prior allows. No seed changes it."""
    return solution.graph.places[drawn(solution, 1, np.random.default_rng(0)).changes]


def placed(
    over_cells: Draws, cells: Cells, logs: Floats, prior: Prior, rng: np.random.Generator
) -> Draws:
    """Give each change a position in its cell, drawn from `logs`.

    The log joint moves as the changes' probabilities do. Changes that would come too close to
    one another stay at their cells' places.
    """
    counts, nodes, places = over_cells.counts, over_cells.changes, cells.places[over_cells.changes]
    distinct, which = np.unique(counts, return_inverse=True)
    placements = np.array([prior.log_placements(count) for count in distinct.tolist()])[which]
    passed = np.cumsum(np.exp(np.clip(logs, -700, 0)))
    edges = np.append(0.0, passed[cells.bounds[1:] - 1])
    changes = np.empty_like(nodes)
    order = np.argsort(nodes, kind="stable")
    own = nodes[order]
    wanted = edges[own] + rng.random(len(own)) * np.diff(edges)[own]
    changes[order] = passed.searchsorted(wanted).clip(cells.bounds[own], cells.bounds[own + 1] - 1)
    lasts = np.cumsum(counts)[counts > 0] - 1
    firsts = lasts + 1 - counts[counts > 0]
    while True:
        close = np.zeros(len(changes), bool)
        close[:-1] = np.diff(changes) < prior.shortest
        close[lasts] = False
        close[1:] |= close[:-1]
        before, after = changes[firsts], prior.size - changes[lasts]
        if prior.circular:
            before = after = before + after
        close[firsts] |= before < prior.shortest
        close[lasts] |= after < prior.shortest_last
        if (changes[close] == places[close]).all():
            break
        changes[close] = places[close]
    moved = np.bincount(over_cells.owners, logs[changes] - logs[places], len(counts))
    return Draws(counts, changes, over_cells.log_joint - placements + moved)
