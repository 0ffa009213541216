"""Lone outliers and heavy tails, drawn in towards their neighbours before a model sees them.

This is Hampel's filter with a soft bound. A value that lies 3 + e local deviations from a running
median moves to 3 + e/(1 + e). The Jacobian of that, (1 + e)^−2, gives a normal model the tails of
a Cauchy, and keeps its evidence comparable with that of a model that moved other values.
"""

import math
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import kernel
from bctseg.arrays import Floats
from bctseg.models.declaration import Setup
from bctseg.models.numeric.scale import lattice_step

_BOUND = 3.0  # Hampel's.
_WINDOW = 31
"""Values on each side that give the local deviation, to within about a quarter."""
_MEDIAN_BEND = 0.6745 * math.sqrt(6)
"""The median size of a second difference of standard normal values."""
_SHORTEST_SEGMENT = 3
_FALSE_RUNS = 0.01
"""How often outliers may happen to stand so close together that they pass for a segment."""


class Winsorised(NamedTuple):
    """The values, and the log Jacobian of each: 0 where it has not moved."""

    values: Floats
    log_jacobians: Floats

    @classmethod
    def untouched(cls, values: Floats) -> "Winsorised":
        return cls(values, np.zeros(len(values)))

    def noted(self, setup: Setup) -> Setup:
        """The setup of a model of these values, with how many moved and their Jacobian."""
        moved = int(np.count_nonzero(self.log_jacobians))
        parameters = dict(setup.parameters) | ({"outliers": moved} if moved else {})
        return setup._replace(parameters=parameters, log_jacobian=float(self.log_jacobians.sum()))


def winsorised(values: Floats, keep: bool = False) -> Winsorised:
    """Nothing moves unless some value lies farther out than normal noise would put it."""
    size = len(values)
    if keep or size < 4 * _SHORTEST_SEGMENT:
        return Winsorised.untouched(values)
    centred = values - np.median(values)
    bends = np.pad(np.abs(np.diff(centred, 2)), 1)
    # Ties say nothing of the noise's size, and neither does the rounding of doubles.
    bent = bends > 1e-12 * np.abs(values).max()
    if not bent.any():
        return Winsorised.untouched(values)
    deviations = np.maximum(_deviations(bends, bent), lattice_step(values))
    level = centred - np.append(0, np.cumsum(_centred_median(np.diff(centred), _WINDOW)))
    scores = _scores(level, bends, _SHORTEST_SEGMENT - 1) / deviations
    if np.abs(scores).max() < math.sqrt(2 * math.log(size)) + 1:
        return Winsorised.untouched(values)
    reach = _longest_chance_run(size, float(np.mean(np.abs(scores) > _BOUND)))
    scores = _scores(level, bends, reach) / deviations
    excess = np.maximum(np.abs(scores) - _BOUND, 0)
    shifts = np.sign(scores) * deviations * excess * (excess / (1 + excess))
    return Winsorised(values - shifts, -2 * np.log1p(excess))


def _deviations(bends: Floats, bent: np.ndarray) -> Floats:
    """The noise on the louder side of each value, so that a change of variance is no outlier."""
    sizes = bends[bent]
    width = min(_WINDOW, len(sizes))
    medians, before = running_median(sizes, width), np.cumsum(bent)
    left, right = (medians[np.clip(at, 0, len(medians) - 1)] for at in (before - width, before))
    return np.maximum(left, right) / _MEDIAN_BEND


def _scores(level: Floats, bends: Floats, reach: int) -> Floats:
    """Residuals from the median within `reach`, but none above the sharpest bend that near.

    A smooth curve leaves residuals too, at its ends above all, but has no bend to match them.
    """
    padded, sharpest = np.pad(bends, reach), bends
    for shift in range(2 * reach + 1):
        sharpest = np.maximum(sharpest, padded[shift : shift + len(bends)])
    return np.clip(level - _centred_median(level, 2 * reach + 1), -sharpest, sharpest)


def _longest_chance_run(size: int, share: float) -> int:
    """The least h at which h + 1 of 2h + 1 values will hardly ever be outliers on one side."""
    for reach in range(_SHORTEST_SEGMENT - 1, _WINDOW // 2):
        if 2 * size * math.comb(2 * reach, reach) * (share / 2) ** (reach + 1) < _FALSE_RUNS:
            break
    return reach


def _centred_median(values: Floats, width: int) -> Floats:
    """Near an end, the window stops short of passing it."""
    width = min(width, len(values))
    return np.pad(running_median(values, width), (width // 2, (width - 1) // 2), mode="edge")


@kernel
def running_median(values: Floats, width: int) -> Floats:
    """The median of each `width` consecutive values. `window` holds the latest ones, sorted."""
    medians, window = np.empty(len(values) - width + 1), np.empty(width)
    for i in range(len(values)):
        at = i
        if i >= width:
            at = 0
            while window[at] != values[i - width]:
                at += 1
            while at + 1 < width and window[at + 1] < values[i]:
                window[at] = window[at + 1]
                at += 1
        while at > 0 and window[at - 1] > values[i]:
            window[at] = window[at - 1]
            at -= 1
        window[at] = values[i]
        if i >= width - 1:
            medians[i - width + 1] = (window[width // 2] + window[(width - 1) // 2]) / 2
    return medians
