"""Lone outliers and heavy tails, drawn in towards their neighbours before a model sees them.

As in Hampel's filter, each value is scored by its distance from a running median, in local
deviations, and one that no normal noise would reach is replaced by that median. The rest of each
tail is shrunk onto a normal one. The Jacobian of these moves keeps a model's evidence comparable
with that of a model that moved other values.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import kernel
from bctseg.arrays import Floats, Ints
from bctseg.models.declaration import Setup
from bctseg.models.numeric.deviations import local_medians, running_maximum
from bctseg.models.numeric.scale import lattice_step

_MEDIAN_BEND = 0.6745 * math.sqrt(6)
"""The median size of a second difference of standard normal values."""
_TAIL = 0.1
"""The share of values on each side that may move."""
_SLOPE_WINDOW = 31
"""Steps whose median is the local slope, to within about a fifth of the noise."""
_SHORTEST_SEGMENT = 3
_FALSE_RUNS = 0.01
"""How often outliers may happen to stand so close together that they pass for a segment."""
_TIE = 1e-9


class Cleaned(NamedTuple):
    """The values, the log Jacobian of each, and how many were replaced."""

    values: Floats
    log_jacobians: Floats
    outliers: int = 0

    def noted(self, setup: Setup) -> Setup:
        """The setup of a model of these values, with their outliers and their Jacobian."""
        parameters = dict(setup.parameters) | ({"outliers": self.outliers} if self.outliers else {})
        return setup._replace(parameters=parameters, log_jacobian=float(self.log_jacobians.sum()))


def cleaned(values: Floats, keep: bool = False) -> Cleaned:
    """Nothing moves unless there is an outlier, nor if they are to be kept."""
    size, untouched = len(values), Cleaned(values, np.zeros(len(values)))
    if keep or size < 4 * _SHORTEST_SEGMENT:
        return untouched
    centred = values - np.median(values)
    bends = np.pad(np.abs(np.diff(centred, 2)), 1)
    # Ties say nothing of the noise's size, and neither does the rounding of doubles.
    bent = bends > 1e-14 * (np.abs(values) + running_maximum(np.abs(centred), 1))
    if not bent.any():
        return untouched
    nearest = np.maximum(np.cumsum(bent) - 1, 0)
    deviations = np.maximum(
        local_medians(bends[bent])[nearest] / _MEDIAN_BEND, lattice_step(values)
    )
    slopes = centred_median(np.diff(centred), _SLOPE_WINDOW)
    # A gentle slope does not disturb a running median, but the error in removing it would.
    level = centred - np.append(0, np.cumsum(slopes * (np.abs(slopes) > deviations[1:] / 2)))

    limit = math.sqrt(2 * math.log(size)) + 1
    far = np.abs(_residuals(level, bends, _SHORTEST_SEGMENT - 1)[0]) > limit * deviations
    if not far.any():
        return untouched
    residuals, medians = _residuals(level, bends, _longest_chance_run(size, float(far.mean())))
    scores = residuals / deviations
    shrunk, jacobians = scores.copy(), np.zeros(size)
    for sign in (1, -1):
        tail, sizes, slopes = _normal_tail(sign * scores)
        shrunk[tail], jacobians[tail] = sign * sizes, np.log(slopes)
    far = np.abs(scores) > limit
    # A replaced value is charged what its shrunk score would have cost.
    jacobians[far] -= shrunk[far] ** 2 / 2
    moved = values - (scores - shrunk) * deviations
    replacements = np.median(values) + (centred - level) + medians
    moved[far] = replacements[far]
    # Neighbours that only rounding parts are made equal, or units would decide which ones tie.
    apart = np.append(True, np.abs(np.diff(moved)) > _TIE * deviations[1:])
    return Cleaned(moved[apart][np.cumsum(apart) - 1], jacobians, int(far.sum()))


def _residuals(level: Floats, bends: Floats, reach: int) -> tuple[Floats, Floats]:
    """Distances from the medians within `reach`, up to the sharpest bend there; and the medians.

    A smooth curve leaves residuals too, at its ends above all, but has no bend to match them.
    """
    sharpest, medians = running_maximum(bends, reach), centred_median(level, 2 * reach + 1)
    return np.clip(level - medians, -sharpest, sharpest), medians


def _normal_tail(scores: Floats) -> tuple[Ints, Floats, Floats]:
    """The highest scores' places, their new sizes, and the slope of the map at each.

    Between the scores of ranks 1, 2, 4, ..., the map rises as normal quantiles do, if that is less.
    """
    order, size = np.argsort(-scores, kind="stable"), len(scores)
    last = max(int(_TAIL * size), 2)
    ranks = np.append(last, 2 ** np.arange(math.ceil(math.log2(last)))[::-1])
    quantiles = np.array([-NormalDist().inv_cdf((rank - 0.5) / size) for rank in ranks])
    knots = np.maximum(scores[order[ranks - 1]], 0)
    widths = np.diff(knots)
    rises = np.minimum(np.diff(quantiles), widths)
    lowered = scores * (1 - _TIE) - _TIE
    tail = order[:last][lowered[order[:last]] > knots[0]]
    pieces = np.searchsorted(knots, lowered[tail]) - 1
    shrunk = np.interp(scores[tail], knots, knots[0] + np.append(0, np.cumsum(rises)))
    return tail, shrunk, rises[pieces] / widths[pieces]


def _longest_chance_run(size: int, share: float) -> int:
    """The least h at which h + 1 of 2h + 1 values will hardly ever be outliers on one side."""
    for reach in range(_SHORTEST_SEGMENT - 1, _SLOPE_WINDOW // 2):
        if size * math.comb(2 * reach, reach) * share ** (reach + 1) < _FALSE_RUNS:
            break
    return reach


def centred_median(values: Floats, width: int) -> Floats:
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
