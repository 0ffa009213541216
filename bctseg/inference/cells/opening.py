"""Where a circle's changes may be, from the lines that opening it gives."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.graph import NEVER
from bctseg.inference.cells.layout import PASSED, Pairs
from bctseg.inference.cells.pieces import refine
from bctseg.inference.cells.refine import likely_ranges
from bctseg.inference.prior import Prior
from bctseg.models.base import SegmentModel
from bctseg.models.stretch import Stretch
from bctseg.runtime import Runtime

LONGEST_WHOLE = 128
"""In a circle of up to this many positions each is a cell."""


class Opened(NamedTuple):
    """Log probabilities of a change, bounds for cells, and rows of the starts and ends of likely
    segments. The `omitted` mass is greatest near `doubtful`."""

    logs: Floats
    cuts: Ints
    ranges: Ints
    omitted: float = 0.0
    doubtful: int = 0


def from_lines(model: SegmentModel, prior: Prior, runtime: Runtime, coarseness: float) -> Opened:
    """The circle is opened at its origin, and then at the likeliest change of each line in turn,
    which stands for the first of the circle's changes. So each line has at least one change.
    """
    size = prior.size
    if size <= LONGEST_WHOLE or prior.most < 2:
        every = np.arange(size if prior.most > 1 else 0)
        return Opened(
            np.append(np.full(size, -math.log(size)), NEVER), every, np.empty((2, 0), int)
        )
    logs, cuts, worst, origin = np.full(size + 1, NEVER), [], (0.0, 0), 0
    ranges: list[Ints] = []
    for turn in range(3):
        line = replace(prior, circular=False, known=None, cap=None, min_length=1)
        if turn and prior.known is not None:
            line = replace(line, known=min(prior.known - 1, line.room))
        elif prior.cap is not None or prior.known is not None:
            line = replace(line, cap=prior.most)
        refined = refine(Stretch(model, origin, size), line, runtime, coarseness)
        if refined.solution.mean < 1 and line.room:
            line = replace(line, known=min(1 if turn else 2, line.room))
            refined = refine(Stretch(model, origin, size), line, runtime, coarseness)
        own = np.roll(refined.logs[:size], origin)
        np.maximum(logs[:size], own, out=logs[:size])
        cuts.append((refined.cuts + origin) % size)
        ranges.append(_rotated(likely_ranges(refined.cells, refined.solution), origin, size))
        worst = max(worst, (refined.omitted, (refined.doubtful + origin) % size))
        if turn and refined.solution.mean > 2 * PASSED:
            break
        # With many changes, each line is right far from its ends, and two suffice.
        margin = size // 4 if refined.solution.mean > 2 * PASSED else 0
        origin = (origin + margin + int(refined.logs[margin : size - margin].argmax())) % size
    if prior.min_length > 2:
        # The lines knew no least length, which can push a change anywhere.
        np.maximum(logs[:size], -math.log(size), out=logs[:size])
    logs[0] = max(logs[0], logs[1])
    return Opened(logs, np.concatenate(cuts), np.hstack(ranges), *worst)


def _rotated(ranges: Pairs, origin: int, size: int) -> Ints:
    """Ranges of a line from `origin`, on the circle. One that crosses position 0 becomes two."""
    starts, ends = np.array(ranges) + origin
    both = np.hstack([[starts, ends], [starts - size, ends - size]]).clip(0, size)
    return both[:, both[0] < both[1]]
