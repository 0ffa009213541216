"""One segmentation from many draws, whatever names each draw gave its classes.

The vote undoes label switching by matching each draw to a pivot.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import kernel
from bctseg.arrays import Floats, Ints
from bctseg.inference.classes.paths import Path
from bctseg.inference.classes.prior import ClassPrior

_FLOOR = 0.02
"""Added to a class's probability before its log is taken, since draws are few."""


class Consensus(NamedTuple):
    """Classes are numbered from 0 by falling share, and then by first appearance.

    `probabilities[i]` is that of run i's class, averaged over the run's positions.
    """

    path: Path
    probabilities: Floats


def consensus(paths: Sequence[Path], pivot: Path, prior: ClassPrior) -> Consensus:
    """Name each draw's classes after the pivot's and vote; then again, with that as the pivot."""
    edges = np.unique(np.concatenate([path.edges for path in paths]))
    changes = np.mean([len(path.labels) for path in paths]) - prior.records
    for _ in range(2):
        votes = _votes([_renamed(path, pivot) for path in paths], edges)
        pivot = _elected(votes, edges, changes, prior)
    chosen = votes[np.arange(len(votes)), pivot.labels_at(edges[:-1])] * np.diff(edges)
    probabilities = np.add.reduceat(chosen, edges.searchsorted(pivot.edges[:-1]))
    used, firsts = np.unique(pivot.labels, return_index=True)
    ranks = np.argsort(np.lexsort((firsts, -pivot.sizes()[used])))
    path = Path(pivot.edges, ranks[used.searchsorted(pivot.labels)])
    return Consensus(path, probabilities / np.diff(path.edges))


def _renamed(path: Path, pivot: Path) -> Path:
    """Pair off the classes, the most alike first. Those left over get new names, by size."""
    edges, own = path.cut_at(pivot.edges)
    sizes, pivot_sizes = path.sizes(), pivot.sizes()
    pairs = own * len(pivot_sizes) + pivot.labels_at(edges[:-1])
    shared = np.bincount(pairs, np.diff(edges), len(sizes) * len(pivot_sizes))
    shared = shared.reshape(len(sizes), -1)
    likeness = shared / np.maximum(sizes[:, None] + pivot_sizes - shared, 1)
    names = np.full(len(sizes), -1)
    while likeness.any():
        label, name = divmod(int(likeness.argmax()), len(pivot_sizes))
        names[label] = name
        likeness[label] = likeness[:, name] = 0
    left = [label for label in np.argsort(-sizes, kind="stable") if names[label] < 0]
    names[left] = len(pivot_sizes) + np.arange(len(left))
    return Path(path.edges, names[path.labels])


def _votes(paths: Sequence[Path], edges: Ints) -> Floats:
    """The share of the draws that put each piece (rows) in each class (columns)."""
    steps = np.zeros((len(edges), 1 + max(int(path.labels.max()) for path in paths)))
    for path in paths:
        places = edges.searchsorted(path.edges)
        steps[places[:-1], path.labels] += 1
        steps[places[1:], path.labels] -= 1
    votes = np.cumsum(steps, axis=0, out=steps)[:-1]
    votes /= len(paths)
    return votes


def _elected(votes: Floats, edges: Ints, changes: float, prior: ClassPrior) -> Path:
    """The allowed path with the greatest sum of log probabilities, less a toll for each change.

    Without the toll, the class would flicker where two are about as probable. It is half the
    number of positions in doubt for each change, so it vanishes where the draws agree.
    """
    lengths = np.diff(edges)
    toll = float((1 - votes.max(axis=1)) @ lengths) / max(changes, 1.0) / 2
    names = np.sort(np.argsort(-(lengths @ votes), kind="stable")[: prior.most])
    gained = np.zeros((len(edges), len(names)))
    for column, name in enumerate(names):
        np.cumsum(np.log(votes[:, name] + _FLOOR) * lengths, out=gained[1:, column])
    labels = np.empty(len(lengths), np.int64)
    firsts = edges.searchsorted(prior.bounds).tolist()
    for first, last in itertools.pairwise(firsts):
        span = slice(first, last + 1)
        _best_labels(gained[span], edges[span], prior.min_length, toll + 1e-6, labels[first:last])
    return Path.of(edges, names[labels], prior.bounds)


@kernel
def _best_labels(gained: Floats, edges: Ints, min_length: int, toll: float, labels: Ints) -> None:
    """Viterbi's best class for each piece between `edges`, into `labels`.

    A run of class c from edge i to edge j is worth `gained[j, c] − gained[i, c] − toll`.
    `opening[c]` is the best start so far that leaves such a run `min_length`.
    """
    last, classes = len(edges) - 1, gained.shape[1]
    best, label_of, start_of = np.empty(last + 1), np.empty(last + 1, np.int64), edges.copy()
    opening, opened_at = np.empty(classes), np.zeros(classes, np.int64)
    for label in range(classes):
        opening[label] = -gained[0, label]
    start = 1
    for end in range(1, last + 1):
        while start < end and edges[start] + min_length <= edges[end]:
            for label in range(classes):
                if best[start] - gained[start, label] > opening[label]:
                    opening[label], opened_at[label] = best[start] - gained[start, label], start
            start += 1
        best[end] = -np.inf
        if end == last or edges[0] + min_length <= edges[end]:
            for label in range(classes):
                if opening[label] + gained[end, label] - toll > best[end]:
                    best[end] = opening[label] + gained[end, label] - toll
                    label_of[end], start_of[end] = label, opened_at[label]
    while last:
        for piece in range(start_of[last], last):
            labels[piece] = label_of[last]
        last = start_of[last]
