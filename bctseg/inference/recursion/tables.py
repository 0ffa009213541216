"""Summing over all segmentations of each prefix (or suffix) of a record, by their number.

The recursion is that of Fearnhead (2006): F_r(t) = Σ_s F_(r−1)(s) · evidence(s:t) · weight(t − s).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.prior import Prior
from bctseg.inference.recursion.sums import scratch_for, sum_far, sum_near
from bctseg.models.base import BLOCK, Block, SegmentModel

_NO_BASE = np.empty(0)


@dataclass(frozen=True, eq=False)
class Table:
    """`sums[r, t]` is the log of Σ weights × evidence over the ways to cut `0:t` into r + 1.

    `viterbi` holds the greatest term instead. Of the ranges that end at t, those that start
    within the bounds `reach[(t − 1) // BLOCK, r]` give nearly all of row r + 1.
    """

    sums: Floats
    viterbi: Floats
    reach: Ints


class Step:
    """Extends the segmentations in the rows of `source` by one segment, into those of `target`."""

    def __init__(
        self, prior: Prior, source: Floats, target: Floats, maximum: bool, tilt: float = -np.inf
    ) -> None:
        rows, width = source.shape
        self._shortest, self._tables, self._mode = prior.shortest, (source, target), (maximum, tilt)
        self._log_weights = prior.log_weights(np.arange(width - 1, -1, -1))
        self._weights = np.exp(self._log_weights)
        self._scores, self._partial = np.empty(width), np.full((rows, BLOCK), -np.inf)
        self._scratch = scratch_for(rows, width, BLOCK)
        self.reach = np.full((width // BLOCK + 1, rows, 2), (width - 1, 0))

    def advance(self, block: Block) -> None:
        """Fill the targets at the block's ends."""
        arrays = (block.first, block.values, _NO_BASE if block.base is None else block.base)
        reach, partial, far = self.reach[block.first // BLOCK], self._partial, 0
        if block.base is not None and block.first + 2 > self._shortest:
            far, source, maximum = block.first + 2 - self._shortest, self._tables[0], self._mode[0]
            far = min(far, block.first)
            sum_far(arrays, far, self._weights, source, maximum, self._scratch, partial, reach)
        starts, tables = (far, self._shortest), self._tables
        sum_near(
            arrays, starts, self._log_weights, tables, self._mode, self._scores, partial, reach
        )


def first_row(model: SegmentModel, prior: Prior, mirrored: bool) -> tuple[Floats, float]:
    """The weighted evidence of each prefix (or suffix) by length, and the evidence of the whole."""
    lengths = np.arange(prior.size + 1)
    if mirrored:
        evidence = model.evidence_to(lengths[:-1], prior.size)[::-1]
    else:
        evidence = model.evidence_from(0, lengths[1:])
    row = prior.log_weights(lengths, last=mirrored)
    row[1:] += evidence
    return row, float(evidence[-1])


def recurse(
    model: SegmentModel,
    prior: Prior,
    first: Floats,
    rows: int,
    tick: Callable[[float], None],
    mirrored: bool = False,
    tilt: float = -np.inf,
    maxima: bool = True,
) -> Table:
    """The table that grows from `first_row`. Without `maxima`, its Viterbi table is that row.

    With a `tilt`, one more row sums all longer segmentations, at that log cost a further change.
    """
    if rows < 2 and tilt == -np.inf:
        tick(1)
        return Table(first[None], first[None], np.zeros((0, 0, 2), np.int64))
    sums = np.full((rows + 2 * (tilt > -np.inf), len(first)), -np.inf)
    viterbi = np.full((rows if maxima else 1, len(first)), -np.inf)
    sums[0] = viterbi[0] = first
    steps = [Step(prior, sums[:-1], sums[1:], False, tilt)]
    if len(viterbi) > 1:
        steps.append(Step(prior, viterbi[:-1], viterbi[1:], True))
    for block in model.blocks(0, prior.size, mirrored):
        for step in steps:
            step.advance(block)
        tick(((block.first + len(block.values)) ** 2 - block.first**2) / prior.size**2)
    return Table(sums[: rows + 1], viterbi, steps[0].reach)
