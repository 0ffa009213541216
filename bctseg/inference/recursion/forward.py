"""What the forward table gives alone: the number of changes, the MAP, and independent draws."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from bctseg._numba.variates import accumulate
from bctseg.arrays import Floats, Ints
from bctseg.inference.draws import Draws
from bctseg.inference.number import AUTO_TAIL, caps, normalised
from bctseg.inference.prior import Prior
from bctseg.inference.recursion.sums import combine
from bctseg.inference.recursion.tables import Table, first_row, recurse
from bctseg.models.base import BLOCK, SegmentModel
from bctseg.runtime import Runtime

_ROUNDING = 1e-7


@dataclass(frozen=True, eq=False)
class ForwardBackward:
    """The recursion of a record, up to a cap that suffices.

    `last[s]` is the weighted evidence of a last segment from s, and `whole` that of no change,
    unweighted. `log_total` sums all segmentations, with `Prior.log_count_weights`.
    """

    model: SegmentModel
    prior: Prior
    forward: Table
    backward: Table | None
    last: Floats
    whole: float
    number: Floats
    log_total: float

    @property
    def log_evidence(self) -> float:
        cap = len(self.number) - 1 if self.prior.cap is None else self.prior.cap
        return self.log_total - self.prior.log_number_total(cap)

    def estimate(self) -> tuple[Ints, float]:
        """The jointly most probable places of the most probable number, and their log joint."""
        count, end = int(self.number.argmax()), self.prior.size
        changes, log_joint = np.empty(count, np.int64), self.whole
        viterbi = self.forward.viterbi
        if len(viterbi) < count:
            viterbi = recurse(self.model, self.prior, viterbi[0], count, lambda _: None).viterbi
        for row in reversed(range(count)):
            terms = viterbi[row, :end] + self._scores(0, end, end)
            changes[row] = end = int(terms.argmax())
            if row == count - 1:
                log_joint = float(terms[end]) - self.prior.log_placements(count)
        return changes, log_joint

    def draws(self, amount: int, rng: np.random.Generator) -> Draws:
        """Independent segmentations, drawn backwards. Draws that meet at an end share its sweep."""
        counts = rng.choice(len(self.number), amount, p=self.number)
        firsts = np.cumsum(counts) - counts
        changes, log_joint = np.empty(counts.sum(), np.int64), np.full(amount, self.whole)
        waiting: dict[int, dict[int, list[Ints]]] = defaultdict(lambda: defaultdict(list))
        for count, members in _grouped(counts, np.arange(amount)):
            if count:
                waiting[self.prior.size][count - 1].append(members)
                log_joint[members] = -self.prior.log_placements(count)
        ends = [-end for end in waiting]
        while ends:
            end = -heapq.heappop(ends)
            by_row = {row: np.concatenate(parts) for row, parts in waiting.pop(end).items()}
            amounts = {row: len(members) for row, members in by_row.items()}
            for row, starts, scores in self._starts(end, amounts, rng):
                members = rng.permutation(by_row[row])
                changes[firsts[members] + row] = starts
                log_joint[members] += scores + (0 if row else self.forward.sums[0, starts])
                for start, going_on in _grouped(starts, members) if row else ():
                    if start not in waiting:
                        heapq.heappush(ends, -start)
                    waiting[start][row - 1].append(going_on)
        return Draws(counts, changes, log_joint)

    def _starts(
        self, end: int, amounts: dict[int, int], rng: np.random.Generator
    ) -> Iterator[tuple[int, Ints, Floats]]:
        """For each row, that many starts of a segment that stops at `end`, and their scores.

        The table gives each row's total, so unlikely starts are scored only when one is drawn.
        """
        low, high, sums = 0, end, self.forward.sums
        if end < self.prior.size:
            bounds = self.forward.reach[(end - 1) // BLOCK, list(amounts)]
            high = min(end, int(bounds[:, 1].max()))
            low = min(high - 1, int(bounds[:, 0].min()))
        likely, every = self._scores(low, high, end), None
        for row, amount in amounts.items():
            missed = 0.0
            if high - low < end:
                missed = -np.expm1(
                    combine(sums[row, low:high], likely, False)[0] - sums[row + 1, end]
                )
            strays = int(rng.binomial(amount, missed)) if missed > _ROUNDING else 0
            starts = _picked(sums[row, low:high], likely, amount - strays, rng)
            scores, starts = likely[starts], starts + low
            if strays:
                every = self._scores(0, end, end) if every is None else every
                every[low:high] = -np.inf
                others = _picked(sums[row, :end], every, strays, rng)
                starts, scores = np.append(starts, others), np.append(scores, every[others])
            yield row, starts, scores

    def _scores(self, low: int, high: int, end: int) -> Floats:
        """The weighted evidence of the segments that start in `low:high` and stop at `end`."""
        if end == self.prior.size:
            return self.last[low:high]
        starts = np.arange(low, high)
        return self.model.evidence_to(starts, end) + self.prior.log_weights(end - starts)


def _grouped(keys: Ints, items: Ints) -> Iterator[tuple[int, Ints]]:
    """Each distinct key, with its items."""
    order = keys.argsort(kind="stable")
    keys, items = keys[order], items[order]
    cuts = [0, *((keys[1:] != keys[:-1]).nonzero()[0] + 1).tolist(), len(keys)]
    return ((int(keys[low]), items[low:high]) for low, high in pairwise(cuts))


def _picked(sums: Floats, scores: Floats, amount: int, rng: np.random.Generator) -> Ints:
    """That many rising indices, drawn with weight exp(sums + scores)."""
    if not amount:
        return np.empty(0, np.int64)
    running = sums + scores
    accumulate(running)
    return running.searchsorted(np.sort(rng.random(amount)) * running[-1], "right")


def solve(
    model: SegmentModel,
    prior: Prior,
    runtime: Runtime,
    backward: bool,
    check: Callable[[int], None] = lambda cap: None,
) -> ForwardBackward:
    """Run the recursion under ever higher caps until one suffices. `check` may refuse a cap."""
    rows: list[tuple[Floats, float]] = []
    for cap in caps(prior, thrifty=not backward):
        check(cap)
        rows = rows or runtime.map(lambda side: first_row(model, prior, side), (False, True))
        weights = prior.log_count_weights(0, min(cap + 2, prior.most))
        tilt = -np.inf if cap == prior.most else float(weights[-1] - weights[-2])
        tables = _tables(model, prior, runtime, [row for row, _ in rows], cap, tilt, backward)
        last, whole = rows[1][0][::-1].copy(), rows[0][1]
        totals = [combine(row, last, False)[0] for row in tables[0].sums]
        joint = np.array([whole + prior.log_weight_whole, *totals][: len(weights)])
        joint += weights[: len(joint)]
        if cap == prior.most or normalised(joint)[0][cap:].sum() < AUTO_TAIL:
            break
    number, log_total = normalised(joint[: cap + 1])
    mirror = tables[1] if backward else None
    return ForwardBackward(model, prior, tables[0], mirror, last, whole, number, log_total)


def _tables(
    model: SegmentModel,
    prior: Prior,
    runtime: Runtime,
    firsts: list[Floats],
    cap: int,
    tilt: float,
    backward: bool,
) -> list[Table]:
    sides = (False, True) if backward else (False,)
    with runtime.reporter.task("summing over segmentations", len(sides)) as tick:

        def table(mirrored: bool) -> Table:
            overflow = -np.inf if mirrored else tilt
            # Forward alone is for short records. Few have two changes, and so need the maxima.
            maxima = backward and not mirrored
            return recurse(model, prior, firsts[mirrored], cap, tick, mirrored, overflow, maxima)

        return runtime.map(table, sides)
