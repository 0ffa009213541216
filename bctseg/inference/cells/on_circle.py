"""The sums over a circle, on cells that are refined on lines cut from it."""

import math
from dataclasses import replace

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.circle import Circle
from bctseg.inference.cells.draws import drawn
from bctseg.inference.cells.graph import NEVER, Graph
from bctseg.inference.cells.layout import Layout, banded
from bctseg.inference.cells.number import number_of
from bctseg.inference.cells.opening import LONGEST_WHOLE, Opened, from_lines
from bctseg.inference.cells.partition import Cells, cells_for, runs
from bctseg.inference.cells.posterior import Sampling, Summed
from bctseg.inference.cells.solve import UNLIKELY, log_slope, solve
from bctseg.inference.draws import Draws
from bctseg.inference.number import normalised
from bctseg.inference.prior import Prior
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime

_MOST_ROUNDS = 6
_LEAST_SHARE = 1e-4
"""First changes that together hold less of the posterior than this are left out."""


def on_circle(
    model: SegmentModel, prior: Prior, sampling: Sampling, runtime: Runtime, coarseness: float
) -> Summed:
    """The omitted mass is that of the lines, or more if the circle's cells stay too coarse."""
    opened = from_lines(model, prior, runtime, coarseness)
    logs, _, _, omitted, doubtful = opened
    for _ in range(_MOST_ROUNDS):
        summed = _mixed(
            model, prior, _layout(logs, opened, prior, coarseness), logs, sampling, runtime
        )
        excess = summed.cells.coarseness(summed.masses()) - 2 * coarseness
        if excess.max() <= 0:
            break
        logs = np.maximum(logs, np.log(np.maximum(summed.probabilities(), 1e-300)))
    if excess.max() > omitted:
        omitted, doubtful = min(1.0, excess.max()), summed.cells.places[excess.argmax()]
    return replace(summed, omitted=float(omitted), doubtful=int(doubtful))


def _mixed(
    model: SegmentModel,
    prior: Prior,
    layout: Layout,
    logs: Floats,
    sampling: Sampling,
    runtime: Runtime,
) -> Summed:
    """Mix the graphs of each likely first change, and the record without a change.

    Each graph takes over its share of the draws, so that none has to be solved twice.
    """
    changes = max(2.0, float(np.exp(logs).sum()))
    amount, rng = sampling.amount(changes), sampling.rng
    whole = model.evidence(0, prior.size)
    log_total = max(whole + prior.log_count_weights(0, 0)[0], NEVER)
    cells = layout.cells
    number: Floats = np.ones(1)
    graphs: list[Graph] = []
    draws = Draws.of([cells.places[:0]] * amount, [whole] * amount)
    none = np.zeros(len(cells.places) + 1, np.int64)
    segments = Graph(cells.places, cells.log_widths, none, np.empty(0, np.int32), np.empty(0))
    if prior.most < 2:
        return Summed(cells, logs, number, segments, draws, graphs)
    circle = Circle(model, prior, layout, runtime)
    masses: Floats = np.zeros(1)
    shares = normalised(circle.log_totals(log_slope(prior, changes), runtime))[0]
    order = np.argsort(-shares, kind="stable")
    # A limit on the number can favour a first change that the rate does not.
    if prior.known is None and prior.cap is None and prior.size > LONGEST_WHOLE:
        order = order[: np.searchsorted(np.cumsum(shares[order]), 1 - _LEAST_SHARE) + 1]
    with runtime.reporter.task("summing round the circle", len(order)) as tick:
        for first in circle.firsts[order]:
            tick(1)
            solution = solve(circle.graph(first), prior, changes, True, runtime)
            if solution.log_total < NEVER / 2:
                continue
            own, log_own = number_of(solution, prior)
            log_total = np.logaddexp(log_total, log_own)
            share = math.exp(log_own - log_total)
            number = _added((1 - share) * number, share * own)
            masses = (1 - share) * masses + share * np.exp(solution.log_masses)
            segments = solution.graph
            if solution.mean * share > _LEAST_SHARE / len(order) or not graphs:
                graphs.append(solution.likely())
            if fresh := rng.binomial(amount, share):
                kept = _shuffled(draws, rng.permutation(amount)[fresh:])
                draws = Draws.joined([kept, drawn(solution, fresh, rng)])
    if graphs:
        segments = segments._replace(scores=np.log(np.maximum(masses, 1e-300)))
        segments = segments.selected(segments.scores > UNLIKELY)
    draws = _shuffled(draws, rng.permutation(amount))
    return Summed(cells, logs, number, segments, draws, graphs)


def _added(one: Floats, other: Floats) -> Floats:
    size = max(len(one), len(other))
    return np.pad(one, (0, size - len(one))) + np.pad(other, (0, size - len(other)))


def _shuffled(draws: Draws, order: Ints) -> Draws:
    ends = np.cumsum(draws.counts)[order]
    entries = runs(ends - draws.counts[order], ends)[1]
    return Draws(draws.counts[order], draws.changes[entries], draws.log_joint[order])


def _layout(logs: Floats, opened: Opened, prior: Prior, coarseness: float) -> Layout:
    """Node 0 has an empty cell, so that position 0 can hold a change."""
    allowed = np.arange(prior.known or 0) * prior.size // max(prior.known or 0, 1)
    line = cells_for(logs, np.concatenate([opened.cuts, allowed, allowed + 1]), coarseness)
    cells = Cells._make(np.concatenate([part[:1], part]) for part in line)
    masses = np.append(0.0, line.totals(logs))
    starts, ends = np.hstack([opened.ranges, [allowed[:-1], allowed[1:]]])
    return banded(cells, masses, (starts, ends))
