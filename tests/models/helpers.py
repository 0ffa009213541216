"""Running a numeric model on a list of numbers, and the posterior by enumeration."""

import itertools

import numpy as np
from scipy.special import logsumexp

from bctseg.analysis.numeric import segment_numbers
from bctseg.records import Record
from bctseg.runtime import Runtime
from bctseg.settings import Settings

CHEN = [0.1, -0.4, 0.3, 2.2, 1.7, 2.5, 1.9, -0.2, 0.6, 0.0]


def segment(values, command="fit", threads=1, **options):
    record = Record("series", np.array(values, dtype=float), None)
    return segment_numbers(record, Settings(**options), command, Runtime(threads))


def positions(result):
    return [change.position for change in result.changes]


def chances(result):
    """The probability of a change at each position, the first included."""
    probabilities = np.zeros(result.length)
    probabilities[result.locations.position - result.start] = result.locations.probability
    return probabilities


class Enumerated:
    """The posterior given the log weight of each tuple of edges, from 0 to `size`."""

    def __init__(self, size, log_weight):
        cuts = (itertools.combinations(range(1, size), count) for count in range(size))
        self.edges = [(0, *changes, size) for changes in itertools.chain(*cuts)]
        logs = np.array([log_weight(edges) for edges in self.edges])
        self.log_total = logsumexp(logs)
        self.weights = np.exp(logs - self.log_total)
        self.number = np.bincount([len(edges) - 2 for edges in self.edges], self.weights)
        self.chances = np.zeros(size)
        for edges, weight in zip(self.edges, self.weights, strict=True):
            self.chances[list(edges[1:-1])] += weight

    def distance(self, result):
        """The largest error of a result in the probability of a number or a place."""
        number = np.pad(result.number, (0, len(self.number)))[: len(self.number)]
        return max(np.abs(number - self.number).max(), np.abs(chances(result) - self.chances).max())
