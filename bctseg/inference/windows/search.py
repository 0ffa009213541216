"""A global search for good segmentations, to start chains from and to tell them where to look.

A recursion on a grid, with shallow trees, gives the broad shape; it prunes nothing and does not
cut the record into pieces. Surveys of its segments then add what only full depth and single
positions show, and the best mixture of all that was found is taken, until nothing is new.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Ints
from bctseg.inference.mcmc.climb import recombine, slide, windows_of
from bctseg.inference.mcmc.target import Target
from bctseg.inference.recursion.lattice import Lattice, draw_index, weighted
from bctseg.inference.windows.attention import Sightings
from bctseg.inference.windows.survey import Lead, survey
from bctseg.runtime import Runtime

_GRID = 2048
_LEAST_GRID = 256
_LEAST_SPACING = 512
_ROUNDS = 5
_SAME_SEGMENT = 0.05
"""A segment whose ends moved by less than this share of its length is not surveyed again."""
_SETTLING_RADIUS = 256
_RIVAL_WEIGHT = 0.003
_TEMPERATURE = 2.0


class Found(NamedTuple):
    """The best segmentation, and other places where a change came close to paying."""

    best: Ints
    leads: Sightings


def search(target: Target, runtime: Runtime) -> Found:
    """Search a record that is not a circle."""
    free = Target(target.model, replace(target.prior, known=None, cap=None))
    with runtime.reporter.task("searching on a grid"):
        best, rivals = _on_grid(target, runtime)
    seen, surveyed = [Sightings.of(rivals, _RIVAL_WEIGHT)], np.empty((0, 2), np.int64)
    for _ in range(_ROUNDS):
        fresh = _not_among(np.column_stack(target.prior.ranges(best)), surveyed)
        if not len(fresh):
            break
        surveyed = np.vstack([surveyed, fresh])
        seen += [sighted(lead) for lead in survey(free, fresh, len(best), runtime)]
        with runtime.reporter.task("choosing among the finds"):
            former, best = best, recombine(target, best, Sightings.joined(*seen).places)
            if not np.array_equal(best, former):
                best = slide(target, best, _SETTLING_RADIUS, runtime)
                seen.append(Sightings.of(np.setdiff1d(former, best), _RIVAL_WEIGHT))
    return Found(best, Sightings.joined(*seen))


def sighted(lead: Lead) -> Sightings:
    """A lead's changes, weighed hopefully: its gain is that of one placement among many."""
    return Sightings.of(lead.changes, 0.2 * math.exp(min(0.0, (lead.gain + 8) / 3)))


def _not_among(ranges: Ints, surveyed: Ints) -> Ints:
    slack = _SAME_SEGMENT * (ranges[:, 1] - ranges[:, 0])
    known = [
        (np.abs(surveyed - bounds).sum(axis=1) <= allowed).any()
        for bounds, allowed in zip(ranges, slack, strict=True)
    ]
    return ranges[~np.array(known)]


def _on_grid(target: Target, runtime: Runtime) -> tuple[Ints, Ints]:
    """The grid's best segmentation, refined, and the changes that a more generous one adds."""
    prior, size = target.prior, target.size
    cells = min(max(size // _LEAST_SPACING, _LEAST_GRID), _GRID, size)
    edges = np.arange(cells + 1) * size // cells
    scores = weighted(target.model.rough_evidence_between(edges), edges, prior)
    lattice = Lattice(scores, target.count_weights(0, cells), maximum=True, patience=40)
    count = int(lattice.totals.argmax())
    if lattice.totals[count] == -np.inf:
        return prior.scattered(prior.most, np.random.default_rng(0)), edges[:0]
    radius = 2 * size // cells + 1
    best = slide(target, edges[lattice.best(count)], radius, runtime, rounds=2)
    generous = min(count + 6 + count // 2, int(np.flatnonzero(lattice.totals > -np.inf)[-1]))
    if generous == count:
        return best, best[:0]
    return best, slide(target, edges[lattice.best(generous)], radius, runtime)


def scattered_starts(target: Target, found: Found, rngs: list[np.random.Generator]) -> list[Ints]:
    """A start for each chain: drawn among the places found, from a flattened posterior."""
    starts = [found.best for _ in rngs]
    if target.prior.circular and not len(found.best):
        return starts
    pool = np.union1d(found.leads.places[found.leads.weights >= _RIVAL_WEIGHT], found.best)
    for knots in windows_of(target, pool, found.best):
        tables = {}
        for chain, rng in enumerate(rngs):
            frame = target.frame(starts[chain], int(knots[0]), int(knots[-1]) + 1)
            if target.prior.circular and not len(frame.kept):
                continue
            if (anchors := (frame.left, frame.right)) not in tables:
                tables[anchors] = target.scores(frame.left, knots, frame.right) / _TEMPERATURE
            weights = target.count_weights(len(frame.kept), len(knots)) / _TEMPERATURE
            lattice = Lattice(tables[anchors], weights, least=len(frame.inside))
            path = lattice.draw(draw_index(lattice.totals, rng), rng)
            starts[chain] = target.joined(frame.kept, knots[path - 1])
    return starts
