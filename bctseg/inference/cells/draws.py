"""Independent segmentations: a path over the cells, then a position within each."""

import math

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.number import number_of
from bctseg.inference.cells.partition import Cells
from bctseg.inference.cells.solve import Solution
from bctseg.inference.cells.trellis import forward, near_counts, paths
from bctseg.inference.draws import Draws
from bctseg.inference.prior import Prior


def drawn(
    solution: Solution, prior: Prior, amount: int, rng: np.random.Generator
) -> tuple[Ints, Ints, Floats]:
    """Random paths, as `trellis.paths` gives them."""
    if solution.number is not None:
        counts = rng.choice(len(solution.number), amount, p=solution.number)
        return paths(solution.summed, solution.trellis, counts + 1, rng)
    graph, margin = solution.likely(), int(4 * math.sqrt(solution.mean)) + 8
    if solution.mean + 2 * margin < prior.most:
        trellis = forward(graph, np.zeros(1), None, solution.log_rate)
        return paths(graph, trellis, np.zeros(amount, np.int64), rng)
    number = number_of(solution, prior)[0]
    trellis = near_counts(graph, np.cumsum(solution.masses()).round().astype(np.int64), margin)
    columns = rng.choice(len(number), amount, p=number) + 1 - trellis.lows[-1]
    return paths(graph, trellis, columns.clip(0, 2 * margin), rng)


def placed(
    over_cells: Draws, cells: Cells, logs: Floats, prior: Prior, rng: np.random.Generator
) -> Draws:
    """Give each change a position in its cell, drawn from `logs`.

    The log joint moves as the changes' probabilities do. Changes that would come too close to
    one another stay at their cells' places.
    """
    counts, nodes, places = over_cells.counts, over_cells.changes, cells.places[over_cells.changes]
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
    return Draws(counts, changes, over_cells.log_joint + moved)
