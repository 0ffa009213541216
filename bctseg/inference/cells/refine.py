"""Solving on cells, scanning, and laying better cells, until the scan finds little."""

import math
from dataclasses import dataclass

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.draws import one_segmentation
from bctseg.inference.cells.graph import NEVER, graph_of
from bctseg.inference.cells.grids import Grids
from bctseg.inference.cells.layout import Layout, Pairs, around, banded, is_restrictive
from bctseg.inference.cells.omissions import NEW_MASS, Omissions, omissions, omitted_mass
from bctseg.inference.cells.partition import Cells, cells_for, runs
from bctseg.inference.cells.scan import Segments
from bctseg.inference.cells.solve import Solution, solve
from bctseg.inference.prior import Prior
from bctseg.runtime import Runtime

TOLERANCE = 0.03
"""An answer has converged if its omitted mass is no more than this."""
COARSENESS = 0.05
"""The most that a cell's probability, times the square root of its width, may be."""
_ROUNDING_SHARE = 0.3
"""Scoring a cell at one place errs by up to this share of that, which no scan can see."""
KEPT_LOG_MASS = -16.0
"""A segment this probable stays in the band."""
_MOST_FOUND = 50
"""Segments that get cells in a round, for each change. Beside a bad start, millions are likely."""
_EARLY_ROUNDS, _MOST_ROUNDS = 2, 20
_NONE = np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Refined:
    """`logs` has the log probability of a change at each position, and `cuts` the bounds of
    cells that the scan asks for. The `omitted` mass is greatest near `doubtful`."""

    cells: Cells
    solution: Solution
    logs: Floats
    cuts: Ints
    omitted: float
    doubtful: int


def refine_from(
    changes: Ints,
    grids: Grids,
    prior: Prior,
    coarseness: float,
    runtime: Runtime,
    middle: Ints | None = None,
) -> Refined:
    """Rounds go on until the scan finds half of `TOLERANCE` at most, or for `_MOST_ROUNDS`.

    The early rounds only move the first changes to their places. They merge nothing, since
    changes that are a little off their places look worse than none. If the record is a piece,
    only what lies between the bounds of its `middle` counts, and each change weighs the same.
    """
    layout, guess, beyond = around(changes, prior), float(len(changes)), False
    refiner = _Refiner(prior, coarseness, _NONE if middle is None else middle)
    done = 0
    while True:
        done += 1
        late = done > _EARLY_ROUNDS or not len(changes)
        cells, band, extra = layout
        with runtime.reporter.task(f"refining cells, round {done}", 2) as tick:
            graph = graph_of(grids.model, prior, band, cells.log_widths, extra, runtime)
            solution = solve(graph, prior, guess, late and middle is None, runtime)
            tick(1)
            left = omissions(grids, prior, (layout, solution), late, runtime)
        omitted, doubtful = omitted_mass(left, solution, middle)
        # A segment beyond the band has few rivals in the graph, until the band has been laid anew.
        beyond, was_beyond = _beyond_band(solution, layout) > TOLERANCE, beyond
        if done == _MOST_ROUNDS or (late and omitted <= TOLERANCE / 2 and was_beyond >= beyond):
            coarsest = float(cells.coarseness(left.masses).max())
            omitted = min(1.0, omitted + _ROUNDING_SHARE * min(coarsest, coarseness))
            cuts = _deserving(left.found, solution).cuts()
            return Refined(cells, solution, left.logs, cuts, omitted, doubtful)
        layout, guess = refiner.finer(cells, solution, left, late), solution.mean
        del left, solution, graph  # Each is as long as the record, or longer.


class _Refiner:
    """Lays each round's cells. Where a late round erred it keeps them, with their segments, or
    they would be dropped and missed by turns."""

    def __init__(self, prior: Prior, coarseness: float, cuts: Ints) -> None:
        self._prior, self._coarseness = prior, coarseness
        self._cuts, self._spans = cuts, np.empty((4, 0), np.int64)

    def finer(self, cells: Cells, solution: Solution, left: Omissions, late: bool) -> Layout:
        found, missed = _deserving(left.found, solution), _deserving(left.missed, solution)
        _add(left.logs, missed)
        if late:
            missed = missed.selected(missed.log_masses > math.log(TOLERANCE / 10))
            ends = np.append(missed.starts.best, missed.ends.best)
            self._cuts = np.concatenate([self._cuts, missed.cuts(), ends, ends + 1])
            self._spans = np.hstack([self._spans, missed.spans()])
        path, restrictive = _NONE, is_restrictive(self._prior)
        if restrictive:
            path = one_segmentation(solution)
        cuts = np.concatenate([found.cuts(), path, path + 1, self._cuts])
        finer = cells_for(left.logs, cuts, self._coarseness)
        layout = banded(finer, finer.totals(left.logs), likely_ranges(cells, solution))
        if late:
            erred = np.abs(left.errors[cells.holding(finer.bounds[:-1])]) > TOLERANCE / 3
            self._cuts = np.concatenate(
                [self._cuts, finer.bounds[:-1][erred], finer.bounds[1:][erred]]
            )
            layout = layout.with_spans(np.hstack([self._spans, found.spans(), left.merged.spans]))
        return layout.with_path(path) if restrictive else layout


def _deserving(segments: Segments, solution: Solution) -> Segments:
    return segments.likely(int(_MOST_FOUND * (solution.mean + _MOST_FOUND)))


def _beyond_band(solution: Solution, layout: Layout) -> float:
    """The expected number of segments that only the `extra` edges allow."""
    graph, likely = solution.graph, np.flatnonzero(solution.log_masses > KEPT_LOG_MASS)
    ends = np.searchsorted(graph.rows, likely, "right") - 1
    outside = graph.sources[likely] < layout.band.firsts[ends]
    return float(np.exp(solution.log_masses[likely[outside]]).sum())


def _add(logs: Floats, found: Segments) -> None:
    """Raise the log probability of a change to what these segments give at their ends."""
    log_masses = np.minimum(found.log_masses, math.log(NEW_MASS))
    for end in found:
        owners, places = runs(end.lows, end.highs + 1)
        given = end.logs[end.offsets[owners] + places] + (log_masses - end.log_sums)[owners]
        np.maximum.at(logs, places, given)
    logs[[0, -1]] = NEVER


def likely_ranges(cells: Cells, solution: Solution) -> Pairs:
    """For each cell that ends a likely segment, the bounds of the longest such."""
    graph, likely = solution.graph, np.flatnonzero(solution.log_masses > KEPT_LOG_MASS)
    firsts = np.searchsorted(likely, graph.rows)
    ends = np.flatnonzero(np.diff(firsts))
    return cells.bounds[graph.sources[likely[firsts[ends]]]], cells.bounds[ends + 1] - 1
