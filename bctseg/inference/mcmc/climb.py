"""Deterministic steps towards a more probable segmentation."""

from collections.abc import Iterator

import numpy as np

from bctseg.arrays import Ints
from bctseg.inference.draws import Draws
from bctseg.inference.mcmc.summaries import best_draw
from bctseg.inference.mcmc.target import Target
from bctseg.inference.recursion.lattice import Lattice, path_score
from bctseg.runtime import Runtime

KNOTS_AT_ONCE = 160
_TIE = 1e-6
_FINAL_RADIUS = 512
_PLACES_FOR_A_CHANGE = 4


def point_estimate(
    target: Target, draws: Draws, runtime: Runtime, found: Ints | None = None
) -> tuple[Ints, float]:
    """The best places that can be reached for the commonest number, and their log joint.

    `found` is a good segmentation from elsewhere, of any number.
    """
    changes, log_joint = best_draw(draws)
    if len(changes):
        places = [_modes(draws)]
        if found is not None:
            places.append(found)
            if len(found) == len(changes) and target.log_joint(found, runtime) > log_joint:
                changes = found
        changes = recombine(target, changes, np.concatenate(places), keep_number=True)
        changes = slide(target, changes, _FINAL_RADIUS, runtime, rounds=4)
    return changes, target.log_joint(changes, runtime)


def _modes(draws: Draws) -> Ints:
    """The place drawn most often in each stretch that holds a set share of a change."""
    places, times = np.unique(draws.changes, return_counts=True)
    stretch = (np.cumsum(times) - times) * _PLACES_FOR_A_CHANGE // len(draws)
    order = np.lexsort((-times, stretch))
    return places[order[np.unique(stretch[order], return_index=True)[1]]]


def slide(target: Target, changes: Ints, radius: int, runtime: Runtime, rounds: int = 1) -> Ints:
    """Move each change to its best place within `radius`, given its neighbours."""
    size, count = target.size, len(changes)
    changes, restless = changes.copy(), np.ones(count, dtype=bool)

    def best(i: int) -> int:
        ends = (changes[-1] - size, changes[0] + size) if target.prior.circular else (0, size)
        left = changes[i - 1] if i else ends[0]
        right = changes[i + 1] if i + 1 < count else ends[1]
        return _best_place(target, int(left), int(changes[i]), int(right), radius)

    # Changes of one group are never neighbours, so they move at once.
    groups = [np.arange(0, count - 1, 2), np.arange(1, count - 1, 2), np.arange(count)[-1:]]
    for group in groups * rounds:
        moving = group[restless[group]]
        places = np.array(runtime.map(best, moving.tolist()), dtype=np.int64)
        moved = moving[places != changes[moving]]
        changes[moving], restless[moving] = places, np.abs(places - changes[moving]) == radius
        restless[moved - 1] = restless[(moved + 1) % max(count, 1)] = True
    return np.sort(changes % size)


def _best_place(target: Target, left: int, current: int, right: int, radius: int) -> int:
    model, prior, shift = target.model, target.prior, left // target.size * target.size
    left, current, right = left - shift, current - shift, right - shift
    places = np.arange(max(left + 1, current - radius), min(right, current + radius + 1))
    scores = model.evidence_from(left, places) + model.evidence_to(places, right)
    scores += prior.log_weights(places - left)
    scores += prior.log_weights(right - places, last=right == prior.size)
    better = scores.max() > scores[current - places[0]] + _TIE
    return shift + (int(places[scores.argmax()]) if better else current)


def recombine(target: Target, changes: Ints, places: Ints, keep_number: bool = False) -> Ints:
    """Choose the best changes among `places` and those that stand, a window at a time."""
    pool = np.union1d(places, changes)
    for knots in windows_of(target, pool, changes):
        frame = target.frame(changes, int(knots[0]), int(knots[-1]) + 1)
        if target.prior.circular and not len(frame.kept):
            continue
        scores = target.scores(frame.left, knots, frame.right)
        count = len(frame.inside)
        weights = target.count_weights(len(frame.kept), count if keep_number else len(knots))
        lattice = Lattice(scores, weights, maximum=True, patience=24, least=count)
        chosen = count if keep_number else int(lattice.totals.argmax())
        standing = path_score(scores, np.searchsorted(knots, frame.inside) + 1) + weights[count]
        if lattice.totals[chosen] > standing + _TIE:
            changes = target.joined(frame.kept, knots[lattice.best(chosen) - 1])
    return changes


def windows_of(target: Target, pool: Ints, changes: Ints) -> Iterator[Ints]:
    """Runs of the rising `pool` that overlap by a third. On a circle each leaves a change out."""
    laps = [pool]
    if target.prior.circular:
        twice = np.concatenate([pool, pool + target.size])
        cuts = changes[[0, len(changes) // 2]]
        laps = [twice[(twice > cut) & (twice < cut + target.size)] for cut in cuts]
    for lap in laps:
        stride = KNOTS_AT_ONCE * 2 // 3
        for first in (
            range(0, max(1, len(lap) - KNOTS_AT_ONCE + stride), stride) if len(lap) else ()
        ):
            run = lap[first : first + KNOTS_AT_ONCE]
            yield run - run[0] // target.size * target.size
