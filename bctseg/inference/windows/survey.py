"""Looking inside one segment, at full depth and every scale, for changes that might pay."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.mcmc.target import Target
from bctseg.inference.recursion.lattice import Lattice, weighted
from bctseg.runtime import Runtime

_FINEST_TILE = 1024
_COARSER = 16
_WIDEST = 1 << 18
_KNOTS = 40
_WORTH_A_LOOK = -45.0
_WORTH_KEEPING = -22.0
_LONG_SHOTS = 2
"""The best leads of a segment are kept however they fare, since they may pay with others."""
_TILES_IN_A_JOB = 64


class Lead(NamedTuple):
    """Changes to add, and what they would do to the log posterior."""

    gain: float
    changes: Ints


class _Segment(NamedTuple):
    """`before[i]` and `after[i]` are the evidence on each side of a cut at `start + i`."""

    start: int
    end: int
    before: Floats
    after: Floats
    count_weights: Callable[[int], Floats]


def survey(target: Target, ranges: Ints, changes: int, runtime: Runtime) -> list[Lead]:
    """Leads within each `start, end` of `ranges`, for a segmentation of that many `changes`.

    The best of a range comes first. On a circle, the one range is a whole lap.
    """
    lengths = ranges[:, 1] - ranges[:, 0]
    order = np.argsort(-lengths, kind="stable")
    longest_first = ranges[order[lengths[order] >= 2 * target.prior.shortest]].tolist()
    with runtime.reporter.task("surveying segments", float(lengths.sum())) as tick:

        def within(bounds: list[int]) -> list[Lead]:
            segment = _profiled(target, bounds[0], bounds[1], changes, runtime)
            return _leads(target, segment, runtime, tick)

        return [lead for leads in runtime.map(within, longest_first) for lead in leads]


def _leads(
    target: Target, segment: _Segment, runtime: Runtime, tick: Callable[[float], None]
) -> list[Lead]:
    tiles = list(_tiles(segment.start, segment.end))[::-1]
    # Dealt out in turn, so that each job has its share of the wide tiles.
    count = -(-len(tiles) // _TILES_IN_A_JOB)

    def scan(job: int) -> list[tuple[Lead, int]]:
        found = [(_best(target, segment, knots), _spacing(knots)) for knots in tiles[job::count]]
        tick((segment.end - segment.start) / count)
        return found

    rough = [found for job in runtime.map(scan, range(count)) for found in job]
    rough.sort(key=lambda found: -found[0].gain)
    promising = rough[: _worthy([lead for lead, _ in rough], _WORTH_A_LOOK)]
    leads = runtime.map(lambda found: _sharpened(target, segment, *found), promising)
    leads.sort(key=lambda lead: -lead.gain)
    split = segment.start + 1 + np.argmax((segment.before + segment.after)[1:-1], keepdims=True)
    leads = [*leads[: _worthy(leads, _WORTH_KEEPING)], _best(target, segment, split)]
    return [lead for lead in leads if len(lead.changes)]


def _worthy(leads: list[Lead], least: float) -> int:
    return max(_LONG_SHOTS, sum(lead.gain > least for lead in leads))


def _profiled(target: Target, start: int, end: int, changes: int, runtime: Runtime) -> _Segment:
    model = target.model

    def profile(forwards: bool) -> Floats:
        if forwards:
            return np.append(0.0, model.evidence_from(start, np.arange(start + 1, end + 1)))
        return np.append(model.evidence_to(np.arange(start, end), end), 0.0)

    if not target.prior.circular:
        before, after = runtime.map(profile, (True, False))
        return _Segment(start, end, before, after, lambda k: target.count_weights(changes, k))
    # The two sides are one segment, which learns on after the window much as it did before.
    before = profile(True)
    return _Segment(start, end, before, before[-1] - before, lambda k: target.count_weights(0, k))


def _tiles(start: int, end: int) -> Iterator[Ints]:
    """Even knots in tiles that overlap, at each scale that the search's grid is too coarse for."""
    width = _FINEST_TILE
    while width == _FINEST_TILE or width < _COARSER * min(end - start, _WIDEST):
        overlap = width // 8
        for low in range(start + 1, max(start + 2, end - overlap), width - overlap):
            high = min(low + width, end)
            yield np.arange(low, high, max(1, (high - low) // _KNOTS))
        width *= _COARSER


def _spacing(knots: Ints) -> int:
    return int(knots[1] - knots[0]) if len(knots) > 1 else 1


def _sharpened(target: Target, segment: _Segment, lead: Lead, spacing: int) -> Lead:
    """Zoom in on a lead that was found on knots this far apart."""
    while spacing > 1 and len(lead.changes):
        spacing = -(-spacing // 5)
        knots = np.unique(lead.changes[:, None] + spacing * np.arange(-4, 5))
        lead = _best(target, segment, knots[(knots > segment.start) & (knots < segment.end)])
    return lead


def _best(target: Target, segment: _Segment, knots: Ints) -> Lead:
    """The best way to add at least one of the knots."""
    edges = np.concatenate([[segment.start], knots, [segment.end]])
    evidence = np.zeros((len(edges), len(edges)))
    evidence[1:-1, 1:-1] = target.model.evidence_between(knots)
    evidence[:, 0] = segment.before[edges - segment.start]
    evidence[-1] = segment.after[edges - segment.start]
    scores = weighted(evidence, edges, target.prior)
    if target.prior.circular:
        scores[:, 0], scores[-1] = evidence[:, 0] + np.log(target.size), evidence[-1]
    weights = segment.count_weights(len(knots))
    unchanged = scores[-1, 0] + weights[0]
    lattice = Lattice(scores, np.append(-np.inf, weights[1:]), maximum=True, patience=4)
    count = int(lattice.totals.argmax())
    return Lead(float(lattice.totals[count] - unchanged), knots[lattice.best(count) - 1])
