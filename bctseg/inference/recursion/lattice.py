"""All segmentations of a stretch whose changes lie on a few given knots."""

from itertools import pairwise

import numpy as np

from bctseg._numba.jit import lean_kernel
from bctseg.arrays import Floats, Ints
from bctseg.inference.prior import Prior
from bctseg.inference.recursion.sums import combine, pick
from bctseg.models.base import SegmentModel

_HOPELESS = 30.0
_CALL_COST = 20_000
_NO_DRAW = np.empty(0)


def evidence_table(model: SegmentModel, edges: Ints) -> Floats:
    """`model.evidence_between(edges)`, by sweeps for the two outer edges if they are far off."""
    knots, left, right = edges[1:-1], int(edges[0]), int(edges[-1])
    if len(knots) == 0:
        return np.array([[0.0, 0.0], [model.evidence(left, right), 0.0]])
    span = int(knots[-1] - knots[0])
    flanks = model.flank_cost(knots[0] - left, span) + model.flank_cost(right - knots[-1], span)
    apart = model.between_cost(span, len(knots)) + flanks + _CALL_COST
    if model.between_cost(right - left, len(edges)) <= apart:
        return model.evidence_between(edges)
    table = np.zeros((len(edges), len(edges)))
    table[1:-1, 1:-1] = model.evidence_between(knots)
    table[1:-1, 0] = model.evidence_from(left, knots)
    table[-1, 1:-1] = model.evidence_to(knots, right)
    table[-1, 0] = model.evidence(left, right)
    return table


def weighted(evidence: Floats, edges: Ints, prior: Prior) -> Floats:
    """A table of evidence between `edges`, times the prior's weight of each segment."""
    lengths = edges[:, None] - edges
    scores = evidence + prior.log_weights(lengths)
    if edges[-1] == prior.size and not prior.circular:
        scores[-1] = evidence[-1] + prior.log_weights(lengths[-1], last=True)
        if edges[0] == 0:
            scores[-1, 0] = evidence[-1, 0] + prior.log_weight_whole
    return scores


class Lattice:
    """Paths from the first edge to the last, where `scores[j, i]` is the log weight of i to j.

    `totals[k]` is the log of the sum (or `maximum`) over paths through k knots, with
    `count_weights[k]` and each knot's `bonus`. It stops short once `patience` counts in a row,
    all above `least`, are hopeless. `sums[r, j]` is the same for r + 1 segments up to edge j.
    """

    def __init__(
        self,
        scores: Floats,
        count_weights: Floats,
        maximum: bool = False,
        bonus: Floats | None = None,
        patience: int = 6,
        least: int = 0,
    ) -> None:
        weights = count_weights[: len(scores) - 1]
        bonus = np.zeros(len(scores)) if bonus is None else bonus
        sums = np.empty((len(weights), len(scores)))
        rows = _fill(scores, bonus, weights, maximum, patience, least, sums)
        self.scores, self.sums = scores, sums[:rows]
        self.totals = self.sums[:, -1] + weights[:rows]

    def best(self, count: int) -> Ints:
        """The knots, as indices of edges, of the best path with that many. Needs `maximum`."""
        return self._path(count, _NO_DRAW)

    def draw(self, count: int, rng: np.random.Generator) -> Ints:
        """The knots of a random path with that many."""
        return self._path(count, rng.random(count))

    def _path(self, count: int, uniforms: Floats) -> Ints:
        path = np.empty(count, np.int64)
        _trace_back(self.scores, self.sums, uniforms, path)
        return path


def path_score(scores: Floats, knots: Ints) -> float:
    """The summed scores of the path through these edges."""
    stops = [0, *knots.tolist(), len(scores) - 1]
    return float(sum(scores[j, i] for i, j in pairwise(stops)))


def draw_index(log_weights: Floats, rng: np.random.Generator) -> int:
    """An index with probability in proportion to exp(log_weights)."""
    return int((log_weights + rng.gumbel(size=len(log_weights))).argmax())


@lean_kernel
def _fill(
    scores: Floats,
    bonus: Floats,
    weights: Floats,
    maximum: bool,
    patience: int,
    least: int,
    sums: Floats,
) -> int:
    """sums[r, j] = log Σ_i exp(sums[r − 1, i] + scores[j, i]) + bonus[j]; the rows filled."""
    edges, best, hopeless = len(scores), -np.inf, 0
    for r in range(len(weights)):
        for j in range(edges):
            if j <= r:
                sums[r, j] = -np.inf
            elif r == 0:
                sums[r, j] = scores[j, 0] + bonus[j]
            else:
                sums[r, j] = combine(sums[r - 1, r:j], scores[j, r:j], maximum)[0] + bonus[j]
        total = sums[r, edges - 1] + weights[r]
        best = max(best, total)
        hopeless = hopeless + 1 if r > least and total < best - _HOPELESS else 0
        if hopeless == patience:
            return r + 1
    return len(weights)


@lean_kernel
def _trace_back(scores: Floats, sums: Floats, uniforms: Floats, path: Ints) -> None:
    """From the last edge, draw each earlier one into `path`; with no `uniforms`, the best."""
    edge = len(scores) - 1
    for r in range(len(path) - 1, -1, -1):
        before, into = sums[r, :edge], scores[edge, :edge]
        if len(uniforms):
            pick(before, into, uniforms[r : r + 1], path[r : r + 1])
        else:
            path[r] = 0
            for i in range(edge):
                if before[i] + into[i] > before[path[r]] + into[path[r]]:
                    path[r] = i
        edge = path[r]
