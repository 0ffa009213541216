"""The point estimate: the jointly most probable positions of a given number of changes."""

from collections.abc import Iterable

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.circle import graphs_of
from bctseg.inference.cells.graph import Graph
from bctseg.inference.cells.layout import Layout
from bctseg.inference.cells.partition import Cells, runs
from bctseg.inference.cells.viterbi import best_path
from bctseg.inference.prior import Prior
from bctseg.models.band import Band
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime

_CLOSE = 3.0
"""A position is tried if the best path through it seems within this many nats of the best."""
_MOST_TRIED = 8
"""For each change, on average. At least `_FEWEST_TRIED` are tried in all."""
_FEWEST_TRIED, _FEWEST_ON_A_CIRCLE = 1024, 128
"""On a line the work grows with their square, and on a circle with their cube."""
_PASSED = 4
"""Changes of the standing estimate that a segment of a better one may pass over."""
_RADIUS = 512
"""How far a change is moved at a time."""
_TIE = 1e-6


def most_probable(
    model: SegmentModel,
    prior: Prior,
    solved: tuple[Cells, Iterable[Graph]],
    logs: Floats,
    count: int,
    runtime: Runtime,
) -> Ints:
    """Viterbi over the cells, then over the positions that this makes promising."""
    cells, graphs = solved
    if not count:
        return cells.places[:0]
    tops = np.maximum.reduceat(logs, cells.bounds[:-1])
    gains = np.clip(tops - logs[cells.places], 0, np.log(np.diff(cells.bounds).clip(1)) + _CLOSE)
    best = best_path((graph._replace(log_widths=gains) for graph in graphs), count)
    close = np.flatnonzero(best.losses[1:-1] < _CLOSE) + 1
    owners, positions = runs(cells.bounds[close], cells.bounds[close + 1])
    losses = (best.losses + tops)[close][owners] - logs[positions]
    fewest = _FEWEST_ON_A_CIRCLE if prior.circular else _FEWEST_TRIED
    tried = min(max(_MOST_TRIED * count, fewest), int((losses < _CLOSE).sum()))
    positions = positions[np.argpartition(losses, tried - 1)[:tried]]
    return improved(model, prior, cells.places[best.nodes], positions, runtime)


def improved(
    model: SegmentModel, prior: Prior, changes: Ints, positions: Ints, runtime: Runtime
) -> Ints:
    """The best of as many changes among these and the `positions`, each then moved to its best."""
    if not len(changes):
        return changes
    inner = np.union1d(changes, positions)
    places = np.concatenate([[0], inner if prior.circular else inner[inner > 0], [prior.size]])
    own = np.searchsorted(places[1:], changes) + 1
    passed = np.searchsorted(own, np.arange(len(places))) - _PASSED - 1
    band = Band.of(places, np.where(passed >= 0, own[passed.clip(0)], 0))
    cells = Cells(np.append(places, prior.size + 1), places, np.zeros(len(places)), places)
    layout = Layout(cells, band, (own[:0], own[:0]))
    best = best_path(graphs_of(model, prior, layout, runtime), len(changes))
    return _ascended(model, prior, places[best.nodes], runtime)


def log_joint(model: SegmentModel, prior: Prior, changes: Ints, runtime: Runtime) -> float:
    """log P(x | p) + log π(p | ℓ)."""
    ranges = zip(*(bounds.tolist() for bounds in prior.ranges(changes)), strict=True)
    evidence = runtime.map(lambda bounds: model.evidence(*bounds), ranges)
    return sum(evidence) + prior.log_places(changes)


def _ascended(model: SegmentModel, prior: Prior, changes: Ints, runtime: Runtime) -> Ints:
    """Coordinate ascent: move each change to its best place between its neighbours, in turn."""
    size, count = prior.size, len(changes)
    changes, unsettled = changes.copy(), np.ones(count, bool)

    def best(i: int) -> int:
        ends = (changes[-1] - size, changes[0] + size) if prior.circular else (0, size)
        left = changes[i - 1] if i else ends[0]
        right = changes[i + 1] if i + 1 < count else ends[1]
        return _best_place(model, prior, int(left), int(changes[i]), int(right))

    # Changes of one group are never neighbours, so they move at once.
    groups = [np.arange(0, count - 1, 2), np.arange(1, count - 1, 2), np.arange(count)[-1:]]
    while unsettled.any():
        for group in groups:
            moving = group[unsettled[group]]
            places = np.array(runtime.map(best, moving.tolist()), dtype=np.int64)
            moved = moving[places != changes[moving]]
            unsettled[moving] = np.abs(places - changes[moving]) == _RADIUS
            changes[moving] = places
            unsettled[moved - 1] = unsettled[(moved + 1) % count] = True
    return np.sort(changes % size)


def _best_place(model: SegmentModel, prior: Prior, left: int, current: int, right: int) -> int:
    shift = left // prior.size * prior.size
    left, current, right = left - shift, current - shift, right - shift
    places = np.arange(max(left + 1, current - _RADIUS), min(right, current + _RADIUS + 1))
    scores = model.evidence_from(left, places) + model.evidence_to(places, right)
    scores += prior.log_weights(places - left)
    scores += prior.log_weights(right - places, last=right == prior.size)
    better = scores.max() > scores[current - places[0]] + _TIE
    return shift + (int(places[scores.argmax()]) if better else current)
