"""How far apart the values of a track must be to vary independently: for depth, a read's length."""

import numpy as np

from bctseg.arrays import Floats, Ints

# Means two windows apart differ 1.58 times as much as neighbours while the window is far shorter
# than a read, 1.16 times at a read's length, and no more at all for independent values.
_CORRELATED = 1.2
_SAMPLES = 20_000
_FEWEST_WINDOWS = 10
_FEWEST_RUNS = 20
_LONGEST_RUN = 10_000  # So that long stretches of zeros do not take up the whole sample.
_NOISE_WIDTHS = (4, 16, 32)


def correlation_length(lengths: Ints, values: Floats) -> int:
    """The least width at which neighbouring means are nearly independent; 1 if the values are."""
    steps = np.abs(np.diff(values))
    steps = steps[steps > 0]
    if not len(steps):
        return 1
    # A few levels with no noise, as in calls of copy number. Reads would come and go one or two at
    # a time, and soon.
    if len(steps) < _FEWEST_RUNS and (np.median(steps) > 2 or np.median(lengths) > _LONGEST_RUN):
        return 1
    lengths = np.minimum(lengths, _LONGEST_RUN)
    edges = np.append(0, np.cumsum(lengths))
    sums = np.append(0.0, np.cumsum(lengths * (values - np.median(values))))
    size = int(edges[-1])

    def correlated(width: int, margin: float) -> bool:
        if size < _FEWEST_WINDOWS * width:
            return False
        return _growth(edges, sums, width) > _CORRELATED + margin * np.sqrt(width / size)

    # Sequencing errors can hide the correlation of long reads until a few bases are averaged.
    # Independent counts would scatter at least as much as their mean.
    smooth = np.sum(steps**2) < 0.5 * np.sum(lengths * values)
    trials = (1, *_NOISE_WIDTHS) if smooth else (1,)
    width = next((width for width in trials if correlated(width, 2 if width == 1 else 5)), None)
    if width is None:
        return 1
    while correlated(width, 0):
        width = max(width + 1, round(width * 1.25))
    return width


def _growth(edges: Ints, sums: Floats, width: int) -> float:
    """How much more the means of windows differ at a lag of two than at a lag of one."""
    room = int(edges[-1]) - 3 * width
    firsts = np.linspace(0, room, min(_SAMPLES, room + 1, 8 * room // width)).round()
    first, second, third = np.diff(
        np.interp(firsts + width * np.arange(4)[:, None], edges, sums).T
    ).T
    near, far = np.abs(second - first), np.abs(third - first)
    moved = far[far > 1e-9 * far.max()]
    if not len(moved):
        return 1.0
    limit = 2 * np.median(moved)  # Real changes make the largest differences.
    return float(np.minimum(far, limit).sum() / max(np.minimum(near, limit).sum(), 1e-300))
