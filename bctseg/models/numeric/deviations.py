"""The size of the noise along a series, whatever its tails: constant, unless ranks show otherwise.

This is circular binary segmentation (Olshen et al. 2004) of the ranks of the sizes of residuals.
"""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from bctseg.arrays import Floats

_OVERLAP = 2.0
"""Second differences share values, so a sum of their ranks has about this times the variance."""
_NARROWEST = 8
"""No fewer ranks can stand out. It is also how far a change in them may be misplaced."""


def local_medians(sizes: Floats) -> Floats:
    """The median of positive sizes around each. Near a change, that of the louder side."""
    medians, pending = np.empty(len(sizes)), [(0, len(sizes))]
    while pending:
        low, high = pending.pop()
        if inner := _odd_stretch(sizes[low:high]):
            edges = (low, low + inner[0], low + inner[1], high)
            pending += [(start, end) for start, end in pairwise(edges) if start < end]
        else:
            medians[low:high] = np.median(sizes[low:high])
    return running_maximum(medians, _NARROWEST)


def running_maximum(values: Floats, reach: int) -> Floats:
    """The largest of non-negative values within `reach` of each."""
    padded, largest = np.pad(values, reach), values.copy()
    for shift in range(2 * reach + 1):
        np.maximum(largest, padded[shift : shift + len(values)], out=largest)
    return largest


def _odd_stretch(sizes: Floats) -> tuple[int, int] | None:
    """The stretch whose ranks differ most from the rest, if chance does not explain it."""
    size = len(sizes)
    if size < 2 * _NARROWEST:
        return None
    # Sizes that differ only by the rounding of doubles tie.
    _, which, times = np.unique(
        np.log(sizes / sizes.max()).round(6), return_inverse=True, return_counts=True
    )
    ranks = (np.cumsum(times) - times / 2)[which] / size - 0.5
    sums, places = np.append(0, np.cumsum(ranks)), np.arange(size + 1)

    def squared_scores(starts: Any, ends: Any) -> Floats:
        widths = np.abs(ends - starts)
        variances = _OVERLAP / 12 * np.maximum(widths * (1 - widths / size), 1)
        return (sums[ends] - sums[starts]) ** 2 / variances

    widths = _NARROWEST << np.arange((size // _NARROWEST).bit_length())
    strides = [np.arange(0, size - width + 1, width // 4) for width in widths]
    starts = np.concatenate(strides)
    ends = starts + np.repeat(widths, list(map(len, strides)))
    start = starts[squared_scores(starts, ends).argmax()]
    end = squared_scores(start, places).argmax()
    start = squared_scores(places, end).argmax()
    if squared_scores(start, end) < 2 * math.log(size) + 6:
        return None
    return int(min(start, end)), int(max(start, end))
