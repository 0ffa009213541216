"""From the solution on cells to the probability of a change at every position.

The forward sum α(u) = Σ α(s)·evidence(s:u) is known at each cell's place. Starts that are close
together, as seen from the cell, give it the same shape, so a sweep from one of them stands for
all. The backward sum β(u) is its mirror image, and a change at u has probability α(u)·β(u)/Z.
"""

from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import lean_kernel
from bctseg._numba.vector_math import exp, larger, log, log_add
from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.graph import NEVER, Graph
from bctseg.inference.cells.partition import Cells
from bctseg.inference.cells.solve import Solution
from bctseg.inference.cells.sweeps import swept
from bctseg.inference.prior import Prior
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime

_NEAR = 0.25
"""Starts share a sweep if they are this close, relative to their distance from the cell."""
_LEAST_SHARE = 0.05
"""A group of starts gets no sweep of its own if it matters less than this to a cell."""
_LOG_NO_SHARE = -5.0
_MOST_GROUPS = 8
_MOVED = 1.5
"""Expected changes between a start and a cell, if no more than one would have to move."""


class Density(NamedTuple):
    """For positions 0 to n: log α, log β, and the log probability of a change.

    They are scaled so that α(a)·weight·evidence(a:b)·β(b) is the probability of segment a:b.
    `masses[j]` is the probability of a change in cell j by the graph, and a change weighs
    `exp(log_rate)`.
    """

    before: Floats
    after: Floats
    logs: Floats
    masses: Floats
    log_rate: float


class _Side(NamedTuple):
    """One direction, in its own coordinates: log α and the log probability of each node."""

    sums: Floats
    log_masses: Floats
    spread: Floats


def density_of(
    model: SegmentModel, prior: Prior, cells: Cells, solution: Solution, runtime: Runtime
) -> Density:
    """Sweep each cell from the likely changes before and after it."""
    graph = solution.graph

    def side(mirrored: bool) -> _Side:
        own, masses, bounds = graph, solution.log_masses, cells.bounds
        if mirrored:
            masses = graph._replace(scores=masses).mirrored().scores
            own, bounds = graph.mirrored(), prior.size + 1 - bounds[::-1]
        return _side(model, prior, (own, masses, bounds), solution.log_rate, mirrored, runtime)

    forward, backward = runtime.map(side, (False, True))
    before, after = forward.spread, backward.spread[::-1].copy()
    anchors = forward.log_masses - cells.log_widths - forward.sums - backward.sums[::-1]
    anchors[(forward.log_masses < NEVER / 2) | (anchors > -NEVER / 2)] = NEVER
    anchors[[0, -1]] = NEVER
    logs = np.repeat(anchors, np.diff(cells.bounds))
    logs += before
    logs += after
    masses = np.exp(forward.log_masses)
    masses[[0, -1]] = 0.0
    before[1:] += solution.log_rate
    after[:-1] += solution.log_rate
    after -= forward.sums[-1]
    return Density(before, after, np.maximum(logs, NEVER, out=logs), masses, solution.log_rate)


def _side(
    model: SegmentModel,
    prior: Prior,
    view: tuple[Graph, Floats, Ints],
    log_rate: float,
    mirrored: bool,
    runtime: Runtime,
) -> _Side:
    graph, edge_masses, bounds = view
    count, widest = len(graph.places), np.diff(graph.rows).max()
    sums, log_masses = np.zeros(count), np.zeros(count)
    _node_sums(graph, edge_masses, log_rate, sums, log_masses, np.empty(widest))
    leaders, weights = np.full((count, _MOST_GROUPS), -1), np.empty((count, _MOST_GROUPS))
    reach = np.zeros(count, np.int64)
    masses = np.exp(log_masses)
    nodes = (bounds, log_masses, masses, np.cumsum(masses), np.zeros(count), reach)
    _group_starts(graph, edge_masses, nodes, leaders, weights, np.empty((2, widest)))
    cells, slots = np.nonzero(leaders >= 0)
    order = np.argsort(leaders[cells, slots], kind="stable")
    cells, slots = cells[order], slots[order]
    owners, weights = leaders[cells, slots], weights[cells, slots] + sums[cells]
    origins = np.flatnonzero(reach)
    starts, stops = graph.places[origins], reach[origins]
    firsts = np.append(np.searchsorted(owners, origins), len(owners))
    spread = np.full(prior.size + 1, NEVER)
    places = (prior.size - starts, prior.size - stops) if mirrored else (starts, stops)
    for low, high, evidence in swept(model, *places, runtime):
        uses = (firsts[low : high + 1], cells, weights)
        sweeps = (starts[low:high], stops[low:high], evidence)
        _spread(sweeps, uses, bounds, graph.places, _weighting(prior, mirrored), spread)
    spread[graph.places] = sums
    return _Side(sums, log_masses, spread)


def _weighting(prior: Prior, mirrored: bool) -> tuple[float, float, float, float, float]:
    """For other segments and for one from position 0: the least length, and what is taken off."""
    outer = (prior.shortest_last, 2.0) if mirrored else (prior.shortest, 1.0)
    return float(prior.spaced), float(prior.shortest), 1.0, float(outer[0]), outer[1]


@lean_kernel
def _node_sums(
    graph: Graph,
    edge_masses: Floats,
    log_rate: float,
    sums: Floats,
    log_masses: Floats,
    scratch: Floats,
) -> None:
    """Each node's log probability, and log α(j) = Σ q·(log α(i) + gain + score − log q).

    Here q is the probability of the edge i → j, given a change at j. If each change weighs the
    same, this is the forward sum. Otherwise it is the one that agrees with the posterior's edges.
    """
    for j in range(1, len(sums)):
        low, high = graph.rows[j], graph.rows[j + 1]
        masses, top, total, mean = edge_masses[low:high], NEVER, 0.0, 0.0
        for k in range(len(masses)):
            top = larger(masses[k], top)
        for k in range(len(masses)):
            scratch[k] = exp(masses[k] - top)
            total += scratch[k]
        log_masses[j] = top + log(max(total, 1.0))
        for k in range(len(masses)):
            i = np.uint32(graph.sources[low + k])
            gain = graph.log_widths[i] + log_rate if i else 0.0
            term = sums[i] + gain + graph.scores[low + k] - (masses[k] - log_masses[j])
            mean += scratch[k] * term
        sums[j] = mean / total if top > NEVER / 2 else NEVER


@lean_kernel
def _group_starts(
    graph: Graph,
    edge_masses: Floats,
    nodes: tuple,
    leaders: Ints,
    weights: Floats,
    scratch: Floats,
) -> None:
    """For each cell, a few starts to sweep from, and the log share of α that each stands for.

    A start matters by its share of α at the cell's place. Elsewhere in a wide cell another may take
    over: one whose segment runs past the cell, or would end there if one change moved. Cells go
    from last to first, and prefer a sweep that passes them anyway. `reach[i]` gets the end of i's.
    """
    bounds, log_masses, node_masses, passed, covering, reach = nodes
    needs, shares = scratch[0], scratch[1]
    for j in range(len(log_masses) - 1, 0, -1):
        sources = graph.sources[graph.rows[j] : graph.rows[j + 1]]
        masses = edge_masses[graph.rows[j] :]
        for k in range(len(sources)):
            shares[k] = exp(masses[k] - log_masses[j])
        for k in range(len(sources)):
            i = np.uint32(sources[k])
            other = node_masses[i] if passed[j - 1] - passed[i] < _MOVED else covering[i]
            needs[k] = shares[k] + other if masses[k] > NEVER / 2 else 0.0
            covering[i] += shares[k] * node_masses[j]
        groups, largest = 0, 0
        for _ in range(2 * leaders.shape[1] if bounds[j + 1] - bounds[j] > 1 else 0):
            best, most = -1, 0.0
            for k in range(len(sources)):
                need = needs[k] * (16.0 if reach[np.uint32(sources[k])] else 1.0)
                if need > most:
                    best, most = k, need
            if most < _LEAST_SHARE / 16 or groups == leaders.shape[1]:
                break
            leader = sources[best]
            origin = graph.places[leader]
            radius = _NEAR * (bounds[j] - origin)
            low, high = best, best + 1
            while low and origin - graph.places[sources[low - 1]] <= radius:
                low -= 1
            while high < len(sources) and graph.places[sources[high]] - origin <= radius:
                high += 1
            top, need, total, own = NEVER, 0.0, 0.0, needs[best]
            for k in range(low, high):
                top = max(top, masses[k] if needs[k] else NEVER)
            for k in range(low, high):
                total += exp(masses[k] - top) if needs[k] else 0.0
                need, needs[k] = need + needs[k], 0.0
            if need >= _LEAST_SHARE or reach[leader] or not groups:
                weight = top + log(total) - log_masses[j]
                if weight < _LOG_NO_SHARE:  # Then its sum here says little of where it does matter.
                    weight = min(weight, masses[best] - log_masses[j] + log(need / own))
                leaders[j, groups], weights[j, groups] = leader, weight
                reach[leader] = max(reach[leader], bounds[j + 1] - 1)
                largest = groups if weights[j, groups] > weights[j, largest] else largest
                groups += 1
        left = 1.0
        for group in range(groups):
            left -= exp(weights[j, group])
        if groups and left > 1e-9:
            weights[j, largest] = log(exp(weights[j, largest]) + left)


@lean_kernel
def _spread(
    sweeps: tuple, uses: tuple, bounds: Ints, places: Ints, weighting: tuple, spread: Floats
) -> None:
    """Add each sweep to the cells that use it, scaled to its given weight at their places."""
    starts, stops, evidence = sweeps
    firsts, cells, weights = uses
    at = 0
    for sweep in range(len(starts)):
        start = starts[sweep]
        least, slack = (weighting[1], weighting[2]) if start else (weighting[3], weighting[4])
        for use in range(firsts[sweep], firsts[sweep + 1]):
            low, high = bounds[cells[use]], bounds[cells[use] + 1]
            fits, sums = evidence[at + low - start - 1 :], spread[low:high]
            for t in range(len(sums)):
                length = float(np.int32(low - start + t))
                weight = weighting[0] * log(larger(length - slack, 1.0))
                fits[t] = fits[t] + weight if length >= least else NEVER
            shift = weights[use] - fits[places[cells[use]] - low]
            for t in range(len(sums)):
                sums[t] = log_add(sums[t], fits[t] + shift)
        at += stops[sweep] - start
