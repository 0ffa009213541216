"""The class of every position, stored by runs."""

from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import kernel
from bctseg.arrays import Ints


class Path(NamedTuple):
    """Run i is `edges[i]:edges[i + 1]` and has class `labels[i]`.

    Records lie end to end. Each starts a run; within one, neighbouring runs differ in class.
    """

    edges: Ints
    labels: Ints

    @classmethod
    def of(cls, edges: Ints, labels: Ints, bounds: Ints) -> "Path":
        """Drop empty pieces, and join neighbours of one class unless a record ends between."""
        return cls(*_joined(edges, labels, bounds))

    def ranges(self, label: int) -> tuple[Ints, Ints]:
        """The starts and ends of the runs of one class."""
        chosen = self.labels == label
        return self.edges[:-1][chosen], self.edges[1:][chosen]

    def sizes(self, classes: int = 0) -> Ints:
        """How many positions each class holds."""
        return np.bincount(self.labels, np.diff(self.edges), classes).astype(np.int64)

    def labels_at(self, positions: Ints) -> Ints:
        """The class of each of these positions."""
        return self.labels[self.edges.searchsorted(positions, "right") - 1]

    def relabelled(self, run: int, start: int, end: int, label: int, bounds: Ints) -> "Path":
        """With `start:end`, which lies within this run, moved to a class."""
        edges = np.concatenate((self.edges[: run + 1], (start, end), self.edges[run + 1 :]))
        labels = np.concatenate((self.labels[: run + 1], (label,), self.labels[run:]))
        return Path.of(edges, labels, bounds)

    def cut_at(self, places: Ints) -> tuple[Ints, Ints]:
        """The edges and classes of the pieces that are left when runs are also cut here."""
        edges = np.union1d(self.edges, places)
        return edges, self.labels_at(edges[:-1])


class Steps(NamedTuple):
    """By class: its runs, and the steps within them.

    `shortest` is the least length of a run that is not a whole record.
    """

    entries: Ints
    stays: Ints
    changes: int
    shortest: int


def count_steps(path: Path, bounds: Ints, classes: int) -> Steps:
    """All that the prior needs to know of a path."""
    counts = np.zeros((2, classes), np.int64)
    shortest = _count_steps(path.edges, path.labels, bounds, counts)
    return Steps(counts[0], counts[1], len(path.edges) - len(bounds), shortest)


@kernel
def _count_steps(edges: Ints, labels: Ints, bounds: Ints, counts: Ints) -> int:
    """Add each class's runs to `counts[0]` and Σ(length − 1) to `counts[1]`; return `shortest`."""
    record, shortest = 0, 2**62
    for run in range(len(labels)):
        length = edges[run + 1] - edges[run]
        if length < bounds[record + 1] - bounds[record] and length < shortest:
            shortest = length
        counts[0, labels[run]] += 1
        counts[1, labels[run]] += length - 1
        record += edges[run + 1] == bounds[record + 1]
    return shortest


@kernel
def _joined(edges: Ints, labels: Ints, bounds: Ints) -> tuple[Ints, Ints]:
    """See `Path.of`. Every record's bound stays an edge."""
    new_edges, new_labels = np.empty(len(edges), np.int64), np.empty(len(labels), np.int64)
    runs = record = 0
    for piece in range(len(labels)):
        if edges[piece] < edges[piece + 1]:
            opens = edges[piece] == bounds[record]
            record += opens
            if opens or labels[piece] != new_labels[runs - 1]:
                new_edges[runs], new_labels[runs] = edges[piece], labels[piece]
                runs += 1
    new_edges[runs] = edges[-1]
    return new_edges[: runs + 1], new_labels[:runs]
