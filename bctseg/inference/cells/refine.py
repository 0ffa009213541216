"""Solving on cells, scanning, and laying better cells, until the scan finds little."""

import math
import os
import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.density import Density, density_of
from bctseg.inference.cells.graph import NEVER, graph_of
from bctseg.inference.cells.grids import Grids
from bctseg.inference.cells.partition import Cells, Layout, cells_for
from bctseg.inference.cells.scan import Ends, Segments, grid_maxima, located, merges
from bctseg.inference.cells.solve import Solution, solve
from bctseg.inference.cells.start import first_changes
from bctseg.inference.prior import Prior
from bctseg.models.band import Band
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime

P = lambda k, d: float(os.environ.get(k, d))
TOLERANCE = P("TOL", 0.02)
COARSENESS = P("COARSE", 0.05)
_LEAST_MASS = P("LEAST", 1e-4)
_MOST_ROUNDS = 20
_LEAST_REACH, _MOST_REACH = int(P("REACH", 16)), 2048
_NEW = 0.25


@dataclass(frozen=True, eq=False)
class Refined:
    cells: Cells
    solution: Solution
    logs: Floats
    omitted: float
    doubtful: int


def refine(
    model: SegmentModel, prior: Prior, runtime: Runtime, coarseness: float = COARSENESS
) -> Refined:
    clock = [time.process_time()]
    def lap():
        clock.append(time.process_time()); return f"{clock[-1] - clock[-2]:.2f}"
    debug = os.environ.get("DEBUG")
    grids = Grids(model, runtime)
    changes = first_changes(grids, prior.size, runtime)
    if debug: print("start", len(changes), lap())
    layout, guess = _around(changes, prior), float(len(changes))
    for done in range(_MOST_ROUNDS):
        cells, band, extra = layout
        graph = graph_of(model, prior, band, cells.log_widths, extra, runtime); t1 = lap()
        mature = done >= P("MERGE", 2) or not len(changes)
        solution = solve(graph, prior, guess, mature, runtime); t2 = lap()
        density = density_of(model, prior, cells, solution, runtime); t3 = lap()
        totals = _cell_totals(density.logs, cells)
        _limit(density, cells)
        ranges = grid_maxima(model, prior, grids, density, runtime) if mature or done >= P("SCAN", 0) else np.empty((3, 0), np.int64); t4 = lap()
        ranges = ranges[:, ~_settled(ranges, layout, density)]
        if mature:
            ranges = np.hstack([ranges, merges(model, prior, layout, density, runtime)])
        t4 += "+" + lap()
        found = located(model, prior, ranges, density, runtime); t5 = lap()
        missed = _missed(found, layout, density)
        errors = totals - density.masses
        masses = np.exp(np.minimum(found.log_masses, 0)) * missed
        local = np.abs(errors) + np.bincount(cells.holding(found.starts.best), masses, len(errors))
        spread = max(1.0, math.sqrt(solution.mean) / 2)
        overall = (abs(errors.sum()) + 2 * masses.sum()) / spread
        omitted = min(1.0, max(local.max(), 0.4 * overall))
        if debug: print(f"{done} cells {len(cells.places)} edges {len(graph.scores)} extra {len(graph.scores)-band.rows[-1]} mean {solution.mean:.3f} Z {solution.log_total:.2f} rate {solution.log_rate:.2f} ranges {ranges.shape[1]} found {len(masses)} pinned {(found.log_masses>math.log(_LEAST_MASS)).sum()} missed {missed.sum()} {masses.sum():.3f} err {errors.sum():.3f} local {local.max():.3f}@{cells.places[local.argmax()]} om {omitted:.3f} | graph {t1} solve {t2} dens {t3} grid {t4} loc {t5} rest {lap()}", flush=True)
        if (mature and omitted <= TOLERANCE) or done == _MOST_ROUNDS - 1:
            break
        logs, guess = density.logs, solution.mean
        del density
        likely = found.log_masses > math.log(_LEAST_MASS)
        _add(logs, found.selected(likely & missed))
        layout = _relaid(logs, found.selected(likely), cells, solution, coarseness, mature)
        del logs, solution, graph
    return Refined(cells, solution, density.logs, omitted, int(cells.places[local.argmax()]))


def _around(changes: Ints, prior: Prior) -> Layout:
    """A cell for each change and one between each two. A segment may pass over one change."""
    cuts = np.concatenate([changes, changes + 1])
    cells = cells_for(np.full(prior.size + 1, NEVER), cuts, 1.0)
    cells.log_widths[:] = 0.0
    cells.places[1:-1] = (cells.bounds[1:-2] + cells.bounds[2:-1]) // 2
    none = np.empty(0, np.int64)
    return Layout(cells, Band.of(cells.places, np.arange(len(cells.places)) - 4), (none, none))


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


def _cell_totals(logs: Floats, cells: Cells) -> Floats:
    return np.add.reduceat(np.exp(np.clip(logs, -700, 0)), cells.bounds[:-1])


def _limit(density: Density, cells: Cells) -> None:
    """A change that the cells missed has odds, not a probability, and so has every segment that
    ends near it. Bring them down to a limit."""
    before, after, logs, masses = density
    tops, sizes = np.maximum.reduceat(logs, cells.bounds[:-1]).clip(0), np.diff(cells.bounds)
    totals = _cell_totals(logs - np.repeat(tops, sizes), cells)
    excess = np.repeat(tops + np.log(np.maximum(totals / np.maximum(2 * masses, _NEW), 1)), sizes)
    logs -= excess
    excess /= 2
    before -= excess
    after -= excess


def _add(logs: Floats, found: Segments) -> None:
    """Raise the log probability of a change to what these segments give at their ends."""
    log_masses = np.minimum(found.log_masses, math.log(_NEW))
    for end in found:
        owners, places = _runs(end.lows, end.highs + 1)
        given = end.logs[end.offsets[owners] + places] + (log_masses - end.log_sums)[owners]
        np.maximum.at(logs, places, given)
    logs[[0, -1]] = NEVER


def _runs(lows: Ints, highs: Ints) -> tuple[Ints, Ints]:
    """Every number of each range `low:high`, after the index of its range."""
    sizes = highs - lows
    owners = np.repeat(np.arange(len(lows)), sizes)
    return owners, np.arange(len(owners)) - (np.cumsum(sizes) - highs)[owners]


def _relaid(
    logs: Floats, found: Segments, old: Cells, solution: Solution, coarseness: float, merge: bool
) -> Layout:
    starts, ends = found
    middles = (starts.best + ends.best + 1) // 2
    cuts = np.concatenate([starts.lows, middles, ends.highs + 1])
    cells = cells_for(logs, cuts, coarseness)
    graph, own = solution.graph, np.arange(len(cells.places))
    likely = np.flatnonzero(solution.log_masses > P("EDGE", -16))
    targets = np.searchsorted(graph.rows, likely, "right") - 1
    passed = np.cumsum(_cell_totals(logs, cells))
    firsts = np.minimum(own - _LEAST_REACH, np.searchsorted(passed, passed - P("BACK", 3)))
    lasts = cells.holding(old.bounds[targets + 1] - 1)
    np.minimum.at(firsts, lasts, cells.holding(old.bounds[graph.sources[likely]]))
    band = Band.of(cells.places, np.maximum(firsts, own - _MOST_REACH))
    spans = [cells.holding(bound) for end in found for bound in (end.lows, end.highs)]
    beyond = (spans[0] < band.firsts[spans[3]]) & merge
    first, last, first_end, last_end = (span[beyond] for span in spans)
    owners, j = _runs(first_end, last_end + 1)
    pairs, i = _runs(first[owners], last[owners] + 1)
    return Layout(cells, band, (i, j[pairs]))
