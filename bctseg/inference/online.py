"""Detect changes as symbols arrive, from the posterior of where the present segment started.

Each scored position starts a new segment with a fixed probability. The exact recursion follows
every start. This one follows a fixed number: to make room, it merges the two neighbours that are
closest for their age, and so have learnt nearly the same. Weight has no say in that choice, since
a new segment can trail by thousands of nats while it learns its tree, and still win.

One rule stands beside the recursion. A chain may enter new contexts and stay among them for ever,
as when a service that never failed does nothing else, so the posterior sees no change there.
Segments are taken not to do that: `patience` repeats away from home are a change.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import inlined, kernel
from bctseg._numba.vector_math import exp, log, log_add
from bctseg.arrays import Codes, Floats, Ints
from bctseg.models.context_tree.live import (
    HISTORY,
    LiveTrees,
    forget_rare_contexts,
    learn,
    live_trees,
)
from bctseg.models.context_tree.prior import TreePrior
from bctseg.options import Values
from bctseg.records import MISSING

_STEP = 2048  # Symbols in a call of the kernel, so that Ctrl-C is seen.
_READ, _KNOWN, _SCORED, _REPORTED, _REPEATS, _AT_HOME, _AWAY = range(7)
_SETTLED = 100  # Repeats after which a segment's contexts count as its home.


class Alarm(NamedTuple):
    """A change at `position`, known after the symbol at `detected_at`; both count from 1.

    `probability` is that of a change since the last alarm, and `position` its posterior median.
    """

    position: int
    detected_at: int
    probability: float


class _Starts(NamedTuple):
    """For each column of the trees: its offset, its posterior, and room for its predictions.

    `order` lists the columns from the oldest. The one at `order[i]` stands for all the starts
    from scored position `edge[i]` up to `edge[i + 1]`.
    """

    offset: Ints
    log_weight: Floats
    predicted: Floats
    order: Ints
    edge: Floats


class _Rules(NamedTuple):
    rate: float
    threshold: float
    patience: int


class Detector:
    """Follows one stream. How the stream is cut into pieces makes no difference."""

    def __init__(self, prior: TreePrior, options: Values) -> None:
        self._rules = _Rules(options.change_rate, options.threshold, options.patience or 2**62)
        starts = options.starts
        self._trees = live_trees(prior, starts, options.memory << 20)
        self._starts = _Starts(
            offset=np.zeros(starts, np.int64),
            log_weight=np.full(starts, -np.inf),
            predicted=np.empty(starts),
            order=np.arange(starts),
            edge=np.zeros(starts + 1),
        )
        self._counters = np.zeros(7, np.int64)
        self.probability = 0.0
        """The probability of a change since the last alarm."""
        self.departures = 0
        """How many alarms came from leaving the segment's contexts, and not from the posterior."""
        self.forgot_at = 0
        """How many symbols had been read when rare contexts last had to go; 0 if they never did."""

    @property
    def read(self) -> int:
        """How many symbols have come, missing ones included."""
        return int(self._counters[_READ])

    @property
    def scored(self) -> int:
        """How many of them were known, with a whole context."""
        return int(self._counters[_SCORED])

    def feed(self, values: Codes) -> Iterator[Alarm]:
        """Take in more symbols, yielding each alarm as it is raised."""
        first = self.read
        while (done := self.read - first) < len(values):
            if self._trees.spare[0] < self._trees.prior.depth:
                forget_rare_contexts(self._trees, self.read - self.forgot_at)
                self.forgot_at = self.read
            piece = values[done : done + _STEP]
            self.probability = _advance(
                self._trees, self._starts, self._counters, piece, self._rules
            )
            if self.probability >= self._rules.threshold:
                yield self._raise_alarm()

    def _raise_alarm(self) -> Alarm:
        """From now on the change is taken as fact, so that a return to the old ways is one too."""
        starts = self._starts
        starts.log_weight[starts.offset <= self._counters[_REPORTED]] = -np.inf
        starts.log_weight[:] -= np.logaddexp.reduce(starts.log_weight)
        middle = np.exp(starts.log_weight[starts.order]).cumsum().searchsorted(0.5)
        self.departures += int(self._counters[_AWAY] >= self._rules.patience)
        self._counters[_REPORTED] = self.read - 1
        self._counters[_REPEATS] = self._counters[_AWAY] = 0
        position = int(starts.offset[starts.order[middle]]) + 1
        return Alarm(position, self.read, min(self.probability, 1.0))


@kernel
def _advance(
    trees: LiveTrees, starts: _Starts, counters: Ints, values: Codes, rules: _Rules
) -> float:
    """Read until an alarm is due or the trees are full; give the probability of a new change.

    At each scored symbol the old starts keep 1 − rate of their weight and a new one gets the
    rest. Each is multiplied by its tree's prediction, and the weights again sum to one.
    """
    log_odds = math.log(rules.rate / (1.0 - rules.rate))
    weights, probability = starts.log_weight, _since_alarm(starts, counters[_REPORTED])
    for value in values:
        offset = counters[_READ]
        trees.history[offset % HISTORY] = value
        counters[_READ] += 1
        counters[_KNOWN] = 0 if value == MISSING else counters[_KNOWN] + 1
        if counters[_KNOWN] <= trees.prior.depth:
            continue
        if counters[_SCORED] == 0:
            counters[_REPORTED] = offset
        column = _free_column(starts, counters[_SCORED], counters[_REPORTED])
        starts.offset[column], weights[column] = offset, log_odds
        counters[_SCORED] += 1

        previous = learn(trees, offset, starts.offset, starts.predicted)
        for column in range(len(weights)):
            weights[column] += log(starts.predicted[column])
        total = 0.0
        for column in range(len(weights)):
            total += exp(weights[column])
        log_total = math.log(total)
        for column in range(len(weights)):
            weights[column] -= log_total
        probability = _since_alarm(starts, counters[_REPORTED])
        if _repeats_away(counters, offset, previous) >= rules.patience:
            probability = 1.0
        if probability >= rules.threshold or trees.spare[0] < trees.prior.depth:
            break
    return probability


@inlined
def _repeats_away(counters: Ints, offset: int, previous: int) -> int:
    """How often a context has been seen again since the stream was last at home.

    Home is all the contexts that the segment had seen by its first `_SETTLED` repeats, or by its
    latest return to one of them.
    """
    repeat = previous > counters[_REPORTED]
    counters[_REPEATS] += repeat
    counters[_AWAY] += repeat
    if counters[_REPEATS] <= _SETTLED or (repeat and previous <= counters[_AT_HOME]):
        counters[_AT_HOME], counters[_AWAY] = offset, 0
    return counters[_AWAY]


@inlined
def _since_alarm(starts: _Starts, reported: int) -> float:
    """Σ exp(log_weight) over the starts after offset `reported`: P(a change since then)."""
    probability = 0.0
    for column in range(len(starts.offset)):
        probability += exp(starts.log_weight[column]) * (starts.offset[column] > reported)
    return probability


@inlined
def _free_column(starts: _Starts, scored: int, reported: int) -> int:
    """A column for the newest start. Of two that merge, the likelier takes the weight of both."""
    order, edge, weights = starts.order, starts.edge, starts.log_weight
    last = len(order) - 1
    if scored <= last:
        edge[scored], edge[scored + 1] = scored, scored + 1
        return scored
    pair, least = 0, math.inf
    for i in range(last):
        spread = (edge[i + 2] - edge[i]) / (scored + 1 - edge[i])
        if weights[order[i]] == -math.inf:  # An alarm has ruled it out.
            spread = 0.0
        elif starts.offset[order[i]] <= reported < starts.offset[order[i + 1]]:
            continue
        if spread < least:
            pair, least = i, spread
    kept, freed = order[pair], order[pair + 1]
    if weights[freed] > weights[kept]:
        kept, freed = freed, kept
    if weights[freed] > -math.inf:
        weights[kept] = log_add(weights[kept], weights[freed])
    order[pair] = kept
    for i in range(pair + 1, last):
        order[i], edge[i] = order[i + 1], edge[i + 1]
    order[last], edge[last], edge[last + 1] = freed, scored, scored + 1
    return freed
