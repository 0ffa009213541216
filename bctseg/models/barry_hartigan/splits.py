"""What one more change gains. All blocks share their noise, so that depends on the other blocks."""

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.models.barry_hartigan.model import BarryHartigan
from bctseg.models.declaration import SplitGains


def split_gains(model: BarryHartigan, changes: Ints) -> SplitGains:
    """For ranges that are two neighbouring blocks of this partition."""
    edges = np.concatenate([[0], changes, [model.size]]).astype(np.int64)
    within = model.within(edges[:-1], edges[1:])
    before, after = np.append(0, np.cumsum(within)), np.append(np.cumsum(within[::-1])[::-1], 0)

    def gains(start: int, end: int) -> Floats:
        first, last = edges.searchsorted([start, end])
        cuts = np.arange(start + 1, end + 1)
        scatters = model.within(np.full(len(cuts), start), cuts)
        scatters[:-1] += model.within(cuts[:-1], np.full(len(cuts) - 1, end))
        blocks = len(within) - (cuts == end)
        others = before[first] + after[last] + model.floor
        logs = model.given_partition(blocks, others + scatters).log_weight
        return logs[:-1] - logs[-1]

    return gains
