"""Fearnhead's forward–backward recursions, over the nodes of a graph.

A table holds, for each node and each number of segments, the log of the summed (or greatest)
weight of the paths that reach it: `table[j, r]` is for `lows[j] + r` segments, and leaves out
node j's own width. With a `step` of 0, paths are not told apart by their number, and each change
weighs `exp(log_rate)` instead.
"""

from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import lean_kernel
from bctseg._numba.vector_math import exp, larger, log
from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.graph import NEVER, Graph

_LOST = 25.0
"""Nats below a sum at which a term is left out."""
_LONGEST_CALL = 1 << 28  # Python sees Ctrl-C only between kernel calls.


class Trellis(NamedTuple):
    """`gains[j]` is the log weight of a change at node j."""

    table: Floats
    lows: Ints
    gains: Floats
    step: int


def forward(
    graph: Graph, first: Floats, lows: Ints | None, log_rate: float = 0.0, maximum: bool = False
) -> Trellis:
    """The table that grows from its `first` row. Without `lows`, it has a step of 0."""
    gains = graph.log_widths + log_rate
    gains[[0, -1]] = 0.0
    table = np.empty((len(gains), len(first)))
    table[0] = np.maximum(first, NEVER)
    if lows is None:
        trellis = Trellis(table, np.zeros(len(gains), np.int64), gains, 0)
    else:
        trellis = Trellis(table, lows, gains, 1)
    scratch = np.empty(max(len(first), np.diff(graph.rows).max()))
    stride = max(1, _LONGEST_CALL * len(gains) // (len(first) * max(len(graph.scores), 1)))
    for low in range(1, len(gains), stride):
        _advance(graph, trellis, low, min(low + stride, len(gains)), maximum, scratch)
    return trellis


def near_counts(graph: Graph, segments: Ints, margin: int, maximum: bool = False) -> Trellis:
    """The table of the paths that reach each node j in `segments[j]` segments, ± `margin`."""
    first = np.where(segments[0] + np.arange(-margin, margin + 1) == 0, 0.0, NEVER)
    return forward(graph, first, segments - margin, maximum=maximum)


def through_edges(graph: Graph, before: Trellis, after: Trellis, maximum: bool = False) -> Floats:
    """For each edge, the log weight of the paths through it.

    `after` is the table of the mirrored graph, whose column R − 1 − r matches column r.
    """
    weights = np.empty(len(graph.scores))
    _through(graph, before, np.ascontiguousarray(after.table[::-1, ::-1]), maximum, weights)
    return weights


def paths(
    graph: Graph, trellis: Trellis, columns: Ints, rng: np.random.Generator | None
) -> tuple[Ints, Ints, Floats]:
    """Paths that reach the last node in these columns: random ones, or without `rng` the best.

    Gives the number of nodes within each path, those nodes, and each path's summed scores.
    """
    scratch = np.empty(np.diff(graph.rows).max())
    seeds = (
        np.zeros(len(columns), np.int64) if rng is None else rng.integers(1, 2**62, len(columns))
    )
    counts, totals, found, done = np.empty_like(columns), np.empty(len(columns)), [], 0
    while done < len(columns):
        nodes = np.empty(len(graph.places) + (1 << 18), np.int64)
        done, used = _trace(graph, trellis, (columns, seeds, counts, totals), done, scratch, nodes)
        found.append(nodes[:used])
    return counts, np.concatenate(found), totals


@lean_kernel
def _advance(
    graph: Graph, trellis: Trellis, low: int, high: int, maximum: bool, scratch: Floats
) -> None:
    """table[j, r] = log Σ exp(table[i, r − step] + gains[i] + score) over the edges i → j."""
    table, lows, gains, step = trellis
    width = table.shape[1]
    for j in range(low, high):
        sources = graph.sources[graph.rows[j] : graph.rows[j + 1]]
        scores, top = graph.scores[graph.rows[j] :], table[j]
        if step == 0:
            best, total = NEVER, 0.0
            for k in range(len(sources)):
                i = np.uint32(sources[k])
                scratch[k] = table[i, 0] + gains[i] + scores[k]
                best = larger(scratch[k], best)
            for k in range(0 if maximum else len(sources)):
                total += exp(scratch[k] - best)
            top[0] = best + log(max(total, 1.0))
            continue
        for r in range(width):
            top[r], scratch[r] = NEVER, 0.0
        for summing in range(1 if maximum else 2):
            for k in range(len(sources)):
                i = np.uint32(sources[k])
                shift, score = lows[j] - 1 - lows[i], gains[i] + scores[k]
                skipped = max(0, -shift)
                terms, tops = table[i, max(0, shift) : max(0, width + min(0, shift))], top[skipped:]
                if not summing:
                    for r in range(len(terms)):
                        tops[r] = larger(terms[r] + score, tops[r])
                    continue
                totals = scratch[skipped:]
                for r in range(len(terms)):
                    totals[r] += exp(terms[r] + score - tops[r])
        for r in range(width):
            top[r] += log(larger(scratch[r], 1.0))


@lean_kernel
def _through(graph: Graph, before: Trellis, after: Floats, maximum: bool, weights: Floats) -> None:
    """log Σ_r exp(before[i, r − step] + gains[i] + score + gains[j] + after[j, r]) for i → j."""
    table, lows, gains, step = before
    width = table.shape[1]
    for j in range(1, len(table)):
        for edge in range(graph.rows[j], graph.rows[j + 1]):
            i = np.uint32(graph.sources[edge])
            shift = lows[j] - step - lows[i]
            left = table[i, max(0, shift) : max(0, width + min(0, shift))]
            right, top, total = after[j, max(0, -shift) :], NEVER, 0.0
            for r in range(len(left)):
                top = larger(left[r] + right[r], top)
            if step and not maximum:
                for r in range(len(left)):
                    total += exp(left[r] + right[r] - top)
                top += log(max(total, 1.0))
            weights[edge] = max(top + gains[i] + graph.scores[edge] + gains[j], NEVER)


@lean_kernel
def _trace(
    graph: Graph, trellis: Trellis, draws: tuple, done: int, scratch: Floats, nodes: Ints
) -> tuple[int, int]:
    """Walk back from the last node, choosing each edge by its term of the node's entry.

    A seed of 0 takes the greatest term. Stops when `nodes` might not hold another path, and
    returns how many paths are done and how many nodes were written.
    """
    table, lows, gains, step = trellis
    columns, seeds, counts, totals = draws
    used = 0
    while done < len(columns) and used + len(table) <= len(nodes):
        j, column, state, first = len(table) - 1, columns[done], np.uint64(seeds[done]), used
        totals[done] = 0.0
        while j:
            low, count = graph.rows[j], graph.rows[j + 1] - graph.rows[j]
            chosen = 0
            for k in range(count):
                i = graph.sources[low + k]
                r = column + lows[j] - step - lows[i]
                reached = table[i, r] if 0 <= r < table.shape[1] else NEVER
                scratch[k] = reached + gains[i] + graph.scores[low + k] - table[j, column]
                chosen = k if scratch[k] > scratch[chosen] else chosen
            if seeds[done]:
                # Knuth's MMIX generator, whose high bits make a uniform variate.
                state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
                left = (state >> np.uint64(11)) * 2.0**-53
                for k in range(count):
                    left -= exp(scratch[k]) if scratch[k] > -_LOST else 0.0
                    if left < 0:
                        chosen = k
                        break
            i = graph.sources[low + chosen]
            totals[done] += graph.scores[low + chosen]
            column, j = column + lows[j] - step - lows[i], i
            nodes[used] = j
            used += j > 0
        for k in range((used - first) // 2):
            nodes[first + k], nodes[used - 1 - k] = nodes[used - 1 - k], nodes[first + k]
        counts[done] = used - first
        done += 1
    return done, used
