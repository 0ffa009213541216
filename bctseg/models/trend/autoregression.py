"""Stationary autoregressive noise, given by its partial autocorrelations."""

import math

import numpy as np

from bctseg.arrays import Floats, Ints

Partials = tuple[float, ...]
"""One for each lag, between −1 and 1. Independent noise has none."""

HIGHEST_ORDER = 30
"""Enough for a season of 12 or 24. Scoring a segment's first values costs its square."""
_CLOSEST_TO_ONE = 1 - 1e-9


def whitening_filters(partials: Partials) -> Floats:
    """Row k turns a value and the k before it, latest first, into an innovation (Durbin–Levinson).

    The rows are scaled so that all innovations have the variance of the last row's.
    """
    order = len(partials)
    filters = np.zeros((order + 1, order + 1))
    filters[:, 0] = 1
    for k, partial in enumerate(partials, 1):
        filters[k, : k + 1] = filters[k - 1, : k + 1] - partial * filters[k - 1, k::-1]
    for k, partial in enumerate(partials, 1):
        filters[:k] *= math.sqrt(1 - partial * partial)
    return filters


def log_occam(partials: Partials, size: int) -> float:
    """Laplace's approximation for uniform partials, with P(order p) = 1/((p + 1)(p + 2))."""
    variances = np.maximum(1 - np.square(partials), 1 / size) / size
    order = len(partials)
    return float(np.log(math.pi / 2 * variances).sum()) / 2 - math.log((order + 1) * (order + 2))


def burg(residuals: Floats, edges: Ints, highest_order: int) -> Partials:
    """Burg's estimate within the segments between `edges`, at the most probable order."""
    ages = np.arange(len(residuals)) - np.repeat(edges[:-1], np.diff(edges))
    forward = backward = residuals
    partials: Partials = ()
    gain, scores = 0.0, {partials: log_occam(partials, len(residuals))}
    for lag in range(1, highest_order + 1):
        inside = ages[lag:] >= lag
        forward, backward = forward[1:] * inside, backward[:-1] * inside
        power = float(np.sum(forward * forward + backward * backward))
        if power < 1e-18 * len(residuals):
            break
        partial = 2 * float(np.sum(forward * backward)) / power
        partial = max(-_CLOSEST_TO_ONE, min(partial, _CLOSEST_TO_ONE))
        forward, backward = forward - partial * backward, backward - partial * forward
        partials += (partial,)
        gain -= int(inside.sum()) * math.log1p(-partial * partial) / 2
        scores[partials] = gain + log_occam(partials, len(residuals))
    return max(scores, key=scores.__getitem__)
