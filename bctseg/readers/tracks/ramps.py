"""Windows whose means belong to no level: those across a step, and those at the ends of depth.

Each would otherwise become a short segment of its own, and one change would be reported as two.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bctseg.arrays import Floats, Ints

_CLEAR_STEP = 5.0  # In standard deviations of a window. A window across a smaller one fits a side.
_APART = 1.5  # From both levels. A window nearer to one may well belong to it.
_SIDE = 3  # Windows of each level that must remain.
_LONGEST_FRAGMENT = 1000
_LEVEL_WINDOWS = 10


def split_at_steps(starts: Ints, means: Floats, width: int) -> tuple[Ints, Floats]:
    """Share out a window that straddles a clear step between its two neighbours.

    Its mean is a mixture of theirs, and the proportion says where in it the step lies. A second
    pass takes a step that reads have spread over two windows.
    """
    for variable in range(means.shape[1]):
        differences = np.abs(np.diff(means[:, variable]))
        differences = differences[differences > 0]
        few = len(differences) < 0.1 * len(means)  # Levels with no noise.
        noise = 0.0 if few or not len(differences) else float(np.median(differences)) / 0.954
        for _ in range(2):
            at, share = _straddling(means[:, variable], noise)
            abutting = starts[at + 1] - starts[at] < 2 * width
            at, share, starts = at[abutting], share[abutting], starts.copy()
            starts[at + 1] = starts[at] + np.round(share * (starts[at + 1] - starts[at]))
            starts, means = np.delete(starts, at), np.delete(means, at, axis=0)
    return starts, means


def _straddling(means: Floats, noise: float) -> tuple[Ints, Floats]:
    """The windows, and the share of each that lies before its step."""
    if len(means) <= 2 * _SIDE:
        return np.empty(0, np.int64), np.empty(0)
    around = sliding_window_view(means, 2 * _SIDE + 1)
    before, after = around[:, _SIDE - 1], around[:, _SIDE + 1]
    step = np.abs(after - before)
    shares = (around - after[:, None]) / np.where(step > 0, before - after, np.nan)[:, None]
    # The outer windows must stay near their own level, as they would not along a slope.
    sides = np.abs(np.delete(shares, _SIDE, axis=1) - np.repeat([1, 0], _SIDE)).max(axis=1)
    share = shares[:, _SIDE]
    inside = np.ones(len(share), bool)
    for side, distance in ((around[:, :_SIDE], 1 - share), (around[:, -_SIDE:], share)):
        # A deletion has no noise, so the least depth stands apart from it.
        inside &= distance * step > _APART * noise * (np.ptp(side, axis=1) > 0)
    depth = np.where((step > _CLEAR_STEP * noise) & (sides < 0.5) & inside, share * (1 - share), 0)
    # Of two candidates side by side, the one further from both levels.
    padded = np.pad(depth, 1)
    found = np.flatnonzero((depth > padded[:-2]) & (depth >= padded[2:]))
    return found + _SIDE, share[found]


def ramp_windows(means: Floats, outermost: float, width: int) -> int:
    """How many of these first windows hold depth's rise from the end of a sequence.

    No fragment reaches past the end, so depth starts near zero and climbs for a fragment's length.
    `outermost` is the value at the first base.
    """
    most = min(max(2, -(-_LONGEST_FRAGMENT // width)), len(means) // 4)
    inner = means[most : most + _LEVEL_WINDOWS]
    if not most or np.isnan(inner).all():
        return 0
    level = float(np.nanmedian(inner))
    if not 0 <= outermost < level / 4:
        return 0
    return int(np.argmin(np.append(means[:most] < level, False)))
