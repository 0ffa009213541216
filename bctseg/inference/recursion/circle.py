"""The exact posterior on a short circle: one recursion for each place of the first change."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import lean_kernel
from bctseg._numba.vector_math import exp
from bctseg.arrays import Floats, Ints
from bctseg.inference.intervals import credible_intervals
from bctseg.inference.number import AUTO_TAIL, cap_warnings, caps, normalised, padded
from bctseg.inference.posterior import NEGLIGIBLE, Posterior
from bctseg.inference.prior import Prior
from bctseg.inference.recursion.limits import check_circle
from bctseg.inference.recursion.paths import best_nodes, path_sums
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime


class _Cut(NamedTuple):
    """The segmentations whose first change is `edges[0]`; the last edge is that, a lap later."""

    edges: Ints
    scores: Floats


def exact_on_circle(model: SegmentModel, prior: Prior, runtime: Runtime) -> Posterior:
    """`model` holds two laps. Time grows with the cube of the size."""
    size, arcs = prior.size, None
    for cap in caps(prior):
        check_circle(size, cap)
        arcs = _arcs(model, prior) if arcs is None else arcs
        weights = prior.log_count_weights(0, cap)
        whole = model.evidence(0, size)
        joint = np.append(whole + weights[0], np.full(cap, -np.inf))
        with runtime.reporter.task("summing over segmentations", size) as tick:
            for cut in _cuts(arcs):
                totals = path_sums(cut.scores, cap)[:, -1]
                totals += weights[1 : len(totals) + 1]
                joint[1 : len(totals) + 1] = np.logaddexp(joint[1 : len(totals) + 1], totals)
                tick(1)
        number, log_total = normalised(joint)
        if number[-3:].sum() < AUTO_TAIL:
            break
    assert arcs is not None
    segments = _segment_probabilities(arcs, weights[1:] - log_total)
    marginals = segments.sum(axis=1)
    places = np.flatnonzero(marginals >= NEGLIGIBLE)
    count = int(number.argmax())
    changes, log_joint = _estimate(arcs, count) if count else (places[:0], whole)

    def chance(lower: int, upper: int) -> float:
        # Exactly one segment starts in the interval and ends beyond it, if any starts there.
        starts = np.arange(lower, min(upper + 1, lower + size))
        return float(
            sum(segments[start % size, starts[-1] - start + 1 :].sum() for start in starts)
        )

    return Posterior(
        padded(number, prior),
        changes,
        credible_intervals(changes, places, marginals[places], chance, size),
        places,
        np.minimum(marginals[places], 1.0),
        log_joint - prior.log_placements(count),
        log_total - prior.log_number_total(cap if prior.cap is None else prior.cap),
        warnings=cap_warnings(number, prior),
    )


def _arcs(model: SegmentModel, prior: Prior) -> Floats:
    """`[start, length]`: the weighted evidence of each arc."""
    lengths = np.arange(prior.size + 1)
    arcs = np.tile(prior.log_weights(lengths), (prior.size, 1))
    for start, row in enumerate(arcs):
        row[1:] += model.evidence_from(start, start + lengths[1:])
    return arcs


def _cuts(arcs: Floats) -> Iterator[_Cut]:
    size = len(arcs)
    starts = np.arange(size)
    inner = np.zeros((size + 1, size + 1))
    inner[:size, :size] = arcs[starts, np.maximum(starts[:, None] - starts, 0)]
    for first in range(size):
        scores = inner[first:, first:].copy()
        scores[-1, :-1] = arcs[starts[first:], first + size - starts[first:]]
        yield _Cut(np.append(starts[first:], first + size), scores)


def _segment_probabilities(arcs: Floats, log_weights: Floats) -> Floats:
    """`[start, length]`: the probability that each arc is a segment."""
    probabilities, cap = np.zeros_like(arcs), len(log_weights)
    for edges, scores in _cuts(arcs):
        mirrored = np.ascontiguousarray(scores[::-1, ::-1].T)
        before, after = (_by_segments(path_sums(side, cap)) for side in (scores, mirrored))
        after, rows = after[:, ::-1], len(before) - 1
        for row in range(rows):
            rest = np.logaddexp.reduce(after[: rows - row] + log_weights[row:rows, None])
            _add_segments(probabilities, edges, scores, before[row], rest)
    return probabilities


def _by_segments(sums: Floats) -> Floats:
    """These sums, with a first row for the path of no segment."""
    nothing = np.full(sums.shape[1], -np.inf)
    nothing[0] = 0.0
    return np.vstack([nothing, sums])


def _estimate(arcs: Floats, count: int) -> tuple[Ints, float]:
    best, changes = -np.inf, np.empty(0, np.int64)
    for edges, scores in _cuts(arcs):
        maxima = path_sums(scores, count, maximum=True)
        if len(maxima) == count and maxima[-1, -1] > best:
            best, changes = maxima[-1, -1], edges[best_nodes(scores, maxima)]
    return changes, float(best)


@lean_kernel
def _add_segments(into: Floats, edges: Ints, scores: Floats, before: Floats, after: Floats) -> None:
    """into[start, length] += exp(before[i] + scores[j, i] + after[j]), for all edges i < j."""
    for j in range(1, len(edges)):
        for i in range(j):
            log_probability = before[i] + scores[j, i] + after[j]
            if log_probability > -60.0:
                into[edges[i], edges[j] - edges[i]] += exp(log_probability)
