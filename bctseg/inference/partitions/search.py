"""The most probable Barry-Hartigan partition.

The other models report the most probable number of changes. Here that number counts many faint
changes that no position supports, even in plain noise, so the partition is chosen as a whole.
"""

import math

import numpy as np

from bctseg._numba.jit import kernel
from bctseg.arrays import Floats, Ints
from bctseg.inference.draws import Draws
from bctseg.inference.partitions.moves import split_gain
from bctseg.models.barry_hartigan.model import BarryHartigan

_AFFORDABLE = 1e8
"""Entries of the dynamic programme times the candidates that each looks back over."""
_MOST_CANDIDATES = 1000
_MOST_ROUNDS = 50


def least_squares(model: BarryHartigan, candidates: Ints, most_blocks: int) -> tuple[Floats, Ints]:
    """For each b, the least W of blocks between candidates; and where each last block starts."""
    least = np.full((most_blocks + 1, len(candidates)), np.inf)
    least[0, 0] = model.floor
    starts = np.zeros(least.shape, np.int64)
    for j in range(1, len(candidates)):
        rows = min(j, most_blocks)
        options = least[:rows, :j] + model.within(candidates[:j], np.full(j, candidates[j]))
        starts[1 : rows + 1, j] = best = options.argmin(axis=1)
        least[1 : rows + 1, j] = options[np.arange(rows), best]
    return least[:, -1], starts


def most_probable(model: BarryHartigan, least: Floats, starts: Ints) -> Ints:
    """Which candidates are the changes of the best partition in the tables of `least_squares`."""
    path = [starts.shape[1] - 1]
    blocks = int(model.log_posterior(np.arange(1, len(least)), least[1:]).argmax()) + 1
    for count in range(blocks, 1, -1):
        path.append(int(starts[count, path[-1]]))
    return np.array(path[:0:-1], np.int64)


def best_partition(model: BarryHartigan, draws: Draws) -> Ints:
    """Improve on the best draw: change by change, then among the commonest places."""
    blocks = draws.counts + 1
    scores = draws.log_joint + model.log_placements[blocks] + model.log_partition[blocks]
    changes = _local_search(model, draws[int(scores.argmax())])
    most = min(2 * len(changes) + 10, model.most_blocks)
    room = min(_MOST_CANDIDATES, int(math.sqrt(_AFFORDABLE / most))) - len(changes)
    if room <= 0:
        return changes
    places, times = np.unique(draws.changes, return_counts=True)
    common = places[np.argsort(-times, kind="stable")[:room]]
    candidates = np.unique(np.concatenate([[0, model.size], changes, common]))
    tables = least_squares(model, candidates, min(most, len(candidates) - 1))
    return _local_search(model, candidates[most_probable(model, *tables)])


def _local_search(model: BarryHartigan, changes: Ints) -> Ints:
    """Move each change to its best place and drop those not worth having, until none does."""
    bounds = np.concatenate([[0], changes, [model.size]])
    for _ in range(_MOST_ROUNDS):
        moved, blocks = _move_to_best(model.sums, bounds), len(bounds) - 1
        own = model.within(bounds[:-1], bounds[1:])
        losses = np.maximum(model.within(bounds[:-2], bounds[2:]) - own[:-1] - own[1:], 0)
        counts = np.append(blocks, np.full(blocks - 1, blocks - 1))
        scores = model.log_posterior(counts, own.sum() + model.floor + np.append(0, losses))
        rivals = np.pad(losses, 1, constant_values=np.inf)
        idle = (scores[1:] > scores[0]) & (losses < rivals[:-2]) & (losses <= rivals[2:])
        bounds = np.delete(bounds, np.flatnonzero(idle) + 1)
        if not moved and not idle.any():
            break
    return bounds[1:-1]


@kernel
def _move_to_best(sums: Floats, bounds: Ints) -> bool:
    """Move each inner edge to its greatest `split_gain`, so W only falls; whether any moved."""
    moved = False
    for j in range(1, len(bounds) - 1):
        start, end = bounds[j - 1], bounds[j + 1]
        best = split_gain(sums, start, bounds[j], end)
        for cut in range(start + 1, end):
            gain = split_gain(sums, start, cut, end)
            if gain > best * (1 + 1e-12):
                best, bounds[j], moved = gain, cut, True
    return moved
