"""Solving on cells, scanning, and laying better cells, until the scan finds little."""

import math
from dataclasses import dataclass

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.density import Density, density_of
from bctseg.inference.cells.draws import drawn
from bctseg.inference.cells.graph import NEVER, graph_of
from bctseg.inference.cells.grids import Grids
from bctseg.inference.cells.layout import Layout, Pairs, around, banded, is_restrictive
from bctseg.inference.cells.merges import Merges, merges
from bctseg.inference.cells.partition import Cells, cells_for, runs
from bctseg.inference.cells.scan import Segments, grid_maxima, located
from bctseg.inference.cells.solve import Solution, solve
from bctseg.inference.prior import Prior
from bctseg.runtime import Runtime

TOLERANCE = 0.03
"""An answer has converged if its omitted mass is no more than this."""
COARSENESS = 0.05
"""The most that a cell's probability, times the square root of its width, may be."""
_ROUNDING_SHARE = 0.3
"""Scoring a cell at one place errs by up to this share of that, which no scan can see."""
_NEW_MASS = 0.25
"""The probability that a missed change is taken to have, at most, until it has cells."""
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
    model = grids.model
    layout, guess, done = around(changes, prior), float(len(changes)), 0
    beyond, cuts, spans = False, _NONE if middle is None else middle, np.empty((4, 0), np.int64)
    while True:
        done += 1
        late = done > _EARLY_ROUNDS or not len(changes)
        with runtime.reporter.task(f"refining cells, round {done}", 4) as tick:
            cells, band, extra = layout
            graph = graph_of(model, prior, band, cells.log_widths, extra, runtime)
            tick(1)
            solution = solve(graph, prior, guess, late and middle is None, runtime)
            tick(1)
            density = density_of(model, prior, cells, solution, runtime)
            errors = cells.totals(density.logs) - density.masses
            _limit(density, cells)
            tick(1)
            ranges = grid_maxima(model, prior, grids, density, runtime)
            ranges = ranges[:, ~_settled(ranges, layout, density)]
            merged = merges(model, prior, layout, density, runtime) if late else Merges()
            found = located(model, prior, ranges, density, runtime)
            missed = _missed(found, layout, density)
            omitted, doubtful = _omitted(errors, found.selected(missed), merged, solution, middle)
        most = int(_MOST_FOUND * (solution.mean + _MOST_FOUND))
        # A segment beyond the band has few rivals in the graph, until the band has been laid anew.
        beyond, was_beyond = _beyond_band(solution, layout) > TOLERANCE, beyond
        settled = late and omitted <= TOLERANCE / 2 and (was_beyond or not beyond)
        if settled or done == _MOST_ROUNDS:
            coarsest = cells.coarseness(density.masses).max()
            omitted = min(1.0, omitted + _ROUNDING_SHARE * min(float(coarsest), coarseness))
            return Refined(
                cells, solution, density.logs, found.likely(most).cuts(), omitted, doubtful
            )
        logs, guess = density.logs, solution.mean
        del density  # Each is as long as the record, or longer.
        lacking = found.selected(missed).likely(most)
        _add(logs, lacking)
        if late:  # What was once missed keeps its cells, or it would come and go by turns.
            lacking = lacking.selected(lacking.log_masses > math.log(TOLERANCE / 10))
            cuts = np.concatenate(
                [cuts, lacking.cuts(), *(end.best + k for end in lacking for k in (0, 1))]
            )
            spans = np.hstack([spans, lacking.spans()])
        found, kept = found.likely(most), _NONE
        if is_restrictive(prior):
            kept = cells.places[drawn(solution, 1, np.random.default_rng(0)).changes]
        finer = cells_for(logs, np.concatenate([found.cuts(), kept, kept + 1, cuts]), coarseness)
        layout = banded(finer, finer.totals(logs), likely_ranges(cells, solution))
        if late:
            layout = layout.with_spans(np.hstack([spans, found.spans(), merged.spans]))
        if is_restrictive(prior):
            layout = layout.with_path(kept)
        del logs, solution, graph


def _omitted(
    errors: Floats, missed: Segments, merged: Merges, solution: Solution, middle: Ints | None
) -> tuple[float, int]:
    """The larger of the worst error in a cell's probability, and of the total variation that all
    errors together would cause in the number. Also where that error is.

    A shift of a normal distribution by d standard deviations is a total variation of 0.4·d.
    """
    places = solution.graph.places
    masses = np.append(np.exp(np.minimum(missed.log_masses, 0)), merged.masses)
    starts = np.append(missed.starts.best, merged.spans[1])
    if middle is not None:
        ends = np.append(missed.ends.best, merged.spans[2])
        masses *= (ends >= middle[0]) & (starts < middle[1])
        errors = errors * ((places >= middle[0]) & (places < middle[1]))
    nodes = np.searchsorted(places, starts)
    local = np.abs(errors) + np.bincount(nodes, masses, len(errors))
    worst = local.argmax()
    own = np.where(nodes == worst, np.append(missed.log_masses, np.log(merged.masses)), NEVER)
    place = starts[own.argmax()] if (own > NEVER).any() else places[worst]
    shift = (abs(errors.sum()) + 2 * masses.sum()) / max(1.0, math.sqrt(solution.mean) / 2)
    return float(min(1.0, max(local.max(), 0.4 * shift))), int(place)


def _beyond_band(solution: Solution, layout: Layout) -> float:
    """The expected number of segments that only the `extra` edges allow."""
    graph, likely = solution.graph, np.flatnonzero(solution.log_masses > KEPT_LOG_MASS)
    ends = np.searchsorted(graph.rows, likely, "right") - 1
    outside = graph.sources[likely] < layout.band.firsts[ends]
    return float(np.exp(solution.log_masses[likely[outside]]).sum())


def _settled(ranges: Ints, layout: Layout, density: Density) -> np.ndarray:
    """Long ranges between likely changes that the band already joins: they cost most to locate."""
    starts, ends, steps = ranges
    cells, passed = layout.cells, np.append(0, np.cumsum(density.masses))
    passed[1:] += 1
    passed[-1] += 1
    size, settled, middles = cells.places[-1], steps >= 256, []
    for places in (starts, ends):
        low = passed[cells.holding(np.maximum(places - steps, 0))]
        high = passed[cells.holding(np.minimum(places + steps, size)) + 1]
        settled &= high - low > 0.1
        middles.append(np.minimum(np.searchsorted(passed, (low + high) / 2) - 1, len(passed) - 2))
    return settled & (layout.band.firsts[middles[1]] <= middles[0])


def _missed(found: Segments, layout: Layout, density: Density) -> np.ndarray:
    """Which segments the graph does not stand for."""
    cells = layout.cells
    i, j = (cells.holding(end.best) for end in found)
    count = len(cells.places)
    joined = layout.joins(i, j)
    placed, exceeds = np.ones(len(i), bool), np.zeros(len(i), bool)
    for end, own in zip(found, (i, j), strict=True):
        top = end.at(end.best)
        placed &= end.at(cells.places[own]) > top - 3
        inner = (own > 0) & (own < count - 1)
        exceeds |= inner & (top + found.log_masses - end.log_sums > density.logs[end.best] + 1)
    return ((i < j) & ~joined) | (exceeds & ~(joined & placed))


def _limit(density: Density, cells: Cells) -> None:
    """A change that the cells missed has odds, not a probability, and so has every segment that
    ends near it. Bring them down to a limit."""
    before, after, logs, masses, _ = density
    tops, sizes = np.maximum.reduceat(logs, cells.bounds[:-1]).clip(0), np.diff(cells.bounds)
    totals = cells.totals(logs - np.repeat(tops, sizes))
    excess = tops + np.log(np.maximum(totals / np.maximum(2 * masses, _NEW_MASS), 1))
    excess = np.repeat(excess, sizes)
    logs -= excess
    excess /= 2
    before -= excess
    after -= excess


def _add(logs: Floats, found: Segments) -> None:
    """Raise the log probability of a change to what these segments give at their ends."""
    log_masses = np.minimum(found.log_masses, math.log(_NEW_MASS))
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
