"""Refining a record of very many changes in overlapping pieces, which are then solved as one.

A change hardly depends on what lies some dozen changes away. So a piece finds the right cells
and segments for its middle, in as many rounds as it alone needs, and in little memory.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.draws import one_segmentation
from bctseg.inference.cells.graph import NEVER, Graph, graph_of
from bctseg.inference.cells.grids import Grids
from bctseg.inference.cells.layout import PASSED, banded
from bctseg.inference.cells.partition import Cells
from bctseg.inference.cells.refine import KEPT_LOG_MASS, Refined, refine_from
from bctseg.inference.cells.solve import log_slope, solve
from bctseg.inference.cells.start import first_changes
from bctseg.inference.prior import Prior
from bctseg.models.band import Band
from bctseg.models.base import SegmentModel
from bctseg.models.stretch import Stretch
from bctseg.runtime import Runtime

PIECE = 160
"""Changes of the first segmentation in the middle of a piece, at least."""
_RATE_TOLERANCE = 0.7
"""Pieces are refined anew if the weight of a change proves to be off by more nats than this."""
_MOST_STARTS = 4


class _Middle(NamedTuple):
    """What a piece keeps: cells without their last bound, and the likely `edges` between them.

    `leaving` has the starts and ends of the widest likely segments across its two bounds.
    """

    cells: Cells
    edges: Graph
    leaving: Ints
    cuts: Ints
    worst: tuple[float, int]


@dataclass(frozen=True)
class _AtRate(Prior):
    """The prior within a piece: each change weighs what it does in the whole record."""

    log_rate: float = 0.0

    def log_count_weights(self, first: int, last: int) -> Floats:
        return self.log_rate * np.arange(first, last + 1.0)


def refine(model: SegmentModel, prior: Prior, runtime: Runtime, coarseness: float) -> Refined:
    """Cells for the whole record, and the solution on them."""
    grids = Grids(model, runtime)
    with runtime.reporter.task("finding a first segmentation"):
        changes = first_changes(grids, prior, runtime)
    for _ in range(_MOST_STARTS):
        if len(changes) < 2 * PIECE or prior.known is not None or prior.most < 2 * len(changes):
            return refine_from(changes, grids, prior, coarseness, runtime)
        grids = Grids(model, runtime)  # Frees the tables, since each piece has its own.
        log_rate = log_slope(prior, len(changes))
        refined = _in_pieces(model, prior, (changes, log_rate), coarseness, runtime)
        if abs(refined.solution.log_rate - log_rate) < _RATE_TOLERANCE:
            return refined
        changes = one_segmentation(refined.solution)
    return replace(refined, omitted=1.0)


def _in_pieces(
    model: SegmentModel,
    prior: Prior,
    start: tuple[Ints, float],
    coarseness: float,
    runtime: Runtime,
) -> Refined:
    changes, log_rate = start
    stops = np.concatenate([[0], changes, [prior.size]])
    logs = np.full(prior.size + 1, NEVER)

    def middle(span: tuple[int, int], overlap: int = 3 * PASSED) -> _Middle:
        first, last = max(span[0] - overlap, 0), min(span[1] + overlap, len(stops) - 1)
        origin, size = int(stops[first]), int(stops[last] - stops[first])
        bounds = np.array([_between(stops, k) for k in span]) - origin
        refined = refine_from(
            stops[first + 1 : last] - origin,
            Grids(Stretch(model, origin, size), runtime),
            _AtRate(size, prior.spaced, min_length=prior.min_length, log_rate=log_rate),
            coarseness,
            runtime,
            bounds,
        )
        # The first segmentation may have had many changes in an overlap that has few.
        sides = np.split(refined.solution.masses(), np.searchsorted(refined.cells.bounds, bounds))
        if (first and sides[0].sum() < PASSED) or (
            last < len(stops) - 1 and sides[2].sum() < PASSED
        ):
            return middle(span, 4 * overlap)
        logs[slice(*(bounds + origin))] = refined.logs[slice(*bounds)]
        tick(1)
        return _middle(refined, origin, bounds)

    count = len(changes) // PIECE
    marks = np.arange(count + 1) * (len(stops) - 1) // count
    with runtime.reporter.task("refining pieces", count) as tick:
        middles = runtime.map(middle, pairwise(marks.tolist()))
    cells = Cells._make(map(np.concatenate, zip(*(kept.cells for kept in middles), strict=True)))
    cells = cells._replace(bounds=np.append(cells.bounds, prior.size + 1))
    cuts, worst = np.hstack([kept.cuts for kept in middles]), max(kept.worst for kept in middles)
    with runtime.reporter.task("joining the pieces"):
        graph = _joined(model, prior, cells, cells.totals(logs), middles, runtime)
        solution = solve(graph, prior, float(len(changes)), True, runtime)
    return Refined(cells, solution, logs, cuts, *worst)


def _between(stops: Ints, k: int) -> int:
    """The bound between two pieces' middles: halfway to the next change, where cells are wide."""
    if k == len(stops) - 1:
        return int(stops[k]) + 1
    return int(stops[k] + stops[k + 1] + 1) // 2 if k else 0


def _middle(refined: Refined, origin: int, bounds: Ints) -> _Middle:
    """The part of a piece between these bounds, in the record's positions."""
    cells, solution = refined.cells, refined.solution
    first, stop = np.searchsorted(cells.bounds, bounds)
    graph = solution.graph.selected(solution.log_masses > KEPT_LOG_MASS)
    i, j = graph.sources, graph.targets()
    leaving = [
        (cells.places[i[across].min()], cells.places[j[across].max()])
        for node in (first, stop)
        if (across := (i < node) & (j >= node)).any()
    ]
    graph = graph.selected((i >= first) & (j < stop))
    own = Cells._make(part[first:stop] for part in cells)
    cuts = refined.cuts[(refined.cuts >= bounds[0]) & (refined.cuts < bounds[1])]
    return _Middle(
        Cells(own.bounds + origin, own.places + origin, own.log_widths, own.peaks + origin),
        Graph(
            *own[1:3], graph.rows[first : stop + 1], graph.sources - np.int32(first), graph.scores
        ),
        np.array(leaving, np.int64).reshape(-1, 2).T + origin,
        cuts + origin,
        (refined.omitted, refined.doubtful + origin),
    )


def _joined(
    model: SegmentModel,
    prior: Prior,
    cells: Cells,
    masses: Floats,
    middles: list[_Middle],
    runtime: Runtime,
) -> Graph:
    """The pieces' edges, and those of the band that enter a piece. Empties `middles`."""
    starts, ends = np.hstack([kept.leaving for kept in middles])
    _, (_, firsts, _), none = banded(cells, masses, (starts, ends))
    sizes, sources, scores, first = [], [], [], 0
    while middles:
        own = middles.pop(0).edges
        stop = first + len(own.rows) - 1
        # One more node on each side, since a graph weighs its first and last as the record's ends.
        low = max(int(firsts[first]) - 1, 0)
        high = min(int(np.searchsorted(firsts, first)), stop) + 1
        near = own
        if first:
            band = Band.of(cells.places[low:high], firsts[low:high] - low)
            near = graph_of(model, prior, band, masses[low:high], none, runtime)
        i, j = near.sources + np.int32(low), near.targets() + (low - first)
        entering = (i < first) & (j >= 0) & (j < stop - first)
        at = own.rows[j[entering]]
        sizes.append(np.diff(own.rows) + np.bincount(j[entering], minlength=stop - first))
        sources.append(np.insert(own.sources + np.int32(first), at, i[entering]))
        scores.append(np.insert(own.scores, at, near.scores[entering]))
        first = stop
    rows = np.append(0, np.cumsum(np.concatenate(sizes)))
    return Graph(cells.places, cells.log_widths, rows, np.hstack(sources), np.hstack(scores))
