"""The posterior over the paths of a graph, under the prior on their number."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.graph import NEVER, Graph
from bctseg.inference.cells.trellis import Trellis, forward, through_edges
from bctseg.inference.number import normalised
from bctseg.inference.prior import Prior
from bctseg.runtime import Runtime

MOST_COUNTED = 200
"""With more changes than this, the prior acts as one rate, to within 0.005 of any probability."""
_RATE_TOLERANCE = 0.01
"""Nats by which that rate may be off."""
UNLIKELY = -20.0
"""Edges of a lower log probability are left out of whatever follows from a solution."""
_LOST = -40.0
"""An edge with a lower log probability at one rate is left out of the sums by number."""


@dataclass(frozen=True, eq=False)
class Solution:
    """`log_masses[e]` is the log posterior probability that edge e of the graph is a segment.

    `log_rate` is the log weight that the prior gives to one more change, and `mean` the expected
    number. `log_total` sums all paths. The `trellis` is that of the `summed` edges. If it tells
    paths apart by their number, that has the posterior `number`.
    """

    graph: Graph
    summed: Graph
    trellis: Trellis
    log_masses: Floats
    log_rate: float
    log_total: float
    mean: float
    number: Floats | None = None

    def likely(self) -> Graph:
        """The graph without the edges that hold next to nothing."""
        return self.graph.selected(self.log_masses > UNLIKELY)

    def masses(self) -> Floats:
        """The probability of a change at each node."""
        likely = np.flatnonzero(self.log_masses > UNLIKELY)
        edges = np.exp(self.log_masses[likely])
        masses = np.bincount(self.graph.sources[likely], edges, len(self.graph.places))
        return np.append(0.0, masses[1:])


class _AtRate(NamedTuple):
    before: Trellis
    after: Trellis
    log_rate: float
    mean: float


def solve(graph: Graph, prior: Prior, guess: float, by_number: bool, runtime: Runtime) -> Solution:
    """Sum over the paths, which are thought to have about `guess` changes.

    They are summed `by_number` if that is asked for, or if the prior limits it, unless they have
    too many. Otherwise each change weighs the same.
    """
    zeros = np.zeros(len(graph.places), np.int64)
    if prior.known is not None and prior.known <= MOST_COUNTED:
        return _by_number(graph, prior, zeros, prior.known + 2, runtime)
    sides = graph, graph.mirrored()
    rough = _at_rate(sides, log_slope(prior, guess), runtime)
    if rough.mean > MOST_COUNTED < prior.most or prior.known is not None:
        solution = _solution(graph, _at_own_rate(sides, prior, rough, runtime))
        margin = _ample(solution.mean) - int(solution.mean)
        if solution.mean + margin < prior.most:
            return solution
        lows = np.cumsum(solution.masses()).round().astype(np.int64) - margin
        limited = _recounted(solution, prior, lows, 2 * margin + 1, runtime)
        return replace(limited, log_rate=solution.log_rate)
    if not by_number and 2 * rough.mean < prior.most:
        return _solution(graph, rough)
    # The prior's rate rises with the number, so a mode of many changes can lie beyond a trough.
    cap = min(prior.most, _ample(rough.mean))
    while cap < prior.most and cap <= 2 * MOST_COUNTED:
        beyond = _at_rate(sides, log_slope(prior, cap), runtime).mean
        if _ample(beyond, 3) <= cap:
            break
        cap = min(prior.most, _ample(beyond))
    if cap == prior.most:
        return _by_number(graph, prior, zeros, cap + 2, runtime)
    return _recounted(_solution(graph, rough), prior, zeros, cap + 2, runtime)


def _ample(changes: float, spreads: float = 4) -> int:
    """A number that is seldom exceeded. Changes come in pairs at worst, as Poisson events."""
    return int(changes + spreads * (math.sqrt(changes) + 2))


def _recounted(rough: Solution, prior: Prior, lows: Ints, width: int, runtime: Runtime) -> Solution:
    """`_by_number`, without the edges that the `rough` solution rules out."""
    kept = rough.log_masses > _LOST
    solution = _by_number(rough.graph.selected(kept), prior, lows, width, runtime)
    if solution.log_total < NEVER / 2:
        solution, kept = _by_number(rough.graph, prior, lows, width, runtime), kept | True
    rough.log_masses[kept] = solution.log_masses
    return replace(solution, graph=rough.graph, log_masses=rough.log_masses)


def _by_number(graph: Graph, prior: Prior, lows: Ints, width: int, runtime: Runtime) -> Solution:
    """Sum the paths that reach each node j in `lows[j] + r` segments, for r below `width`."""
    least = int(lows[-1]) - 1
    skipped, further = max(0, -least), np.full(width + 2, NEVER)
    further[skipped:] = prior.log_count_weights(least + skipped, least + width + 1).clip(NEVER)
    first, weights = np.where(lows[0] + np.arange(width) == 0, 0.0, NEVER), further[:width]
    sides = [(graph, first, lows), (graph.mirrored(), weights[::-1], lows[-1] - lows[::-1])]
    before, after = runtime.map(lambda side: forward(*side), sides)
    totals = before.table[-1]
    number, log_total = normalised(totals + weights)
    gains = [(normalised(totals + further[k:][:width])[1] - log_total) / k for k in (1, 2)]
    log_masses = through_edges(graph, before, after) - log_total
    number = np.pad(number[skipped : prior.most + 1 - least], (least + skipped, 0))
    mean = float(number @ np.arange(len(number)))
    return Solution(graph, graph, before, log_masses, max(gains), log_total, mean, number)


def _at_rate(sides: tuple[Graph, Graph], log_rate: float, runtime: Runtime) -> _AtRate:
    before, after = runtime.map(lambda graph: forward(graph, np.zeros(1), None, log_rate), sides)
    nodes = before.table[:, 0] + before.gains + after.table[::-1, 0] - before.table[-1, 0]
    return _AtRate(before, after, log_rate, float(np.exp(np.minimum(nodes[1:-1], 0)).sum()))


def _solution(graph: Graph, sums: _AtRate) -> Solution:
    log_total = float(sums.before.table[-1, 0])
    log_masses = through_edges(graph, sums.before, sums.after)
    log_masses -= log_total
    return Solution(graph, graph, sums.before, log_masses, sums.log_rate, log_total, sums.mean)


def _at_own_rate(
    sides: tuple[Graph, Graph], prior: Prior, sums: _AtRate, runtime: Runtime
) -> _AtRate:
    """The rate that the prior has at the posterior mean, or that meets its limit, by secants."""
    tried = None
    for _ in range(20):
        error = 2 * math.log(prior.most / max(sums.mean, 1.0))
        if prior.known is None:
            error = min(error, log_slope(prior, sums.mean) - sums.log_rate)
        if abs(error) < _RATE_TOLERANCE:
            break
        gradient = (tried[1] - error) / (sums.log_rate - tried[0]) if tried else 1.0
        tried = sums.log_rate, error
        sums = _at_rate(sides, sums.log_rate + error / max(gradient, 0.05), runtime)
    return sums


def log_slope(prior: Prior, changes: float) -> float:
    """The prior's log weight of one more change than this many, if it set no limit."""
    prior = replace(prior, known=None, cap=None)
    count = min(max(int(changes), 2 * prior.circular), prior.most - 1)
    return float(np.diff(prior.log_count_weights(count, count + 1))[0])
