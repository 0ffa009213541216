"""Stationary autoregressive noise, given by its partial autocorrelations."""

import math
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import kernel
from bctseg._numba.vector_math import log
from bctseg.arrays import Floats, Ints

Partials = tuple[float, ...]
"""One for each lag, between −1 and 1. Independent noise has none."""

HIGHEST_ORDER = 30
"""Enough for a season of 12 or 24. Scoring a segment's first values costs its square."""
_CLOSEST_TO_ONE = 1 - 1e-9
_DECAYS = 1 - 0.5 ** np.arange(1, 9)
_SHARES = 1 / (1 + 2.0 ** np.arange(-5, 7))


class Noise(NamedTuple):
    """An autoregression, and the log of the factor that its evidence loses for being fitted.

    The innovations have the tails of Student's t with so many `degrees`, or with 0, normal ones.
    """

    partials: Partials
    log_occam: float
    degrees: int = 0


INDEPENDENT = Noise((), -math.log(2))


def fitted_noise(partials: Partials, size: int) -> Noise:
    """The noise whose partials were each fitted to `size` values.

    The Occam factor is Laplace's, for uniform partials and P(order p) = 1/((p + 1)(p + 2)).
    """
    widths = (math.pi / 2 * max(1 - partial * partial, 1 / size) / size for partial in partials)
    log_prior = -math.log((len(partials) + 1) * (len(partials) + 2))
    return Noise(partials, log_prior + sum(map(math.log, widths)) / 2)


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


def estimate_noise(residuals: Floats, edges: Ints, highest_order: int) -> Noise:
    """The most probable noise of the residuals, within the segments between `edges`."""
    ages = np.arange(len(residuals)) - np.repeat(edges[:-1], np.diff(edges))
    gains = burg(residuals, ages, highest_order)
    if highest_order > 1 and len(gains) > 1:
        gains |= _under_white_noise(residuals, ages, highest_order)
    return max(gains, key=lambda noise: gains[noise] + noise.log_occam)


def burg(residuals: Floats, ages: Ints, highest_order: int) -> dict[Noise, float]:
    """Burg's estimate at each order, with its gain in log likelihood over independence.

    `ages` count the values before each in its segment.
    """
    size, forward, backward = len(residuals), residuals, residuals
    noise, gains = INDEPENDENT, {INDEPENDENT: 0.0}
    for lag in range(1, highest_order + 1):
        inside = ages[lag:] >= lag
        forward, backward = forward[1:] * inside, backward[:-1] * inside
        power = float(np.sum(forward * forward + backward * backward))
        if power < 1e-18 * size:
            break
        partial = 2 * float(np.sum(forward * backward)) / power
        partial = max(-_CLOSEST_TO_ONE, min(partial, _CLOSEST_TO_ONE))
        forward, backward = forward - partial * backward, backward - partial * forward
        gain = gains[noise] - int(inside.sum()) * math.log(1 - partial * partial) / 2
        noise = fitted_noise((*noise.partials, partial), size)
        gains[noise] = gain
    return gains


def _under_white_noise(residuals: Floats, ages: Ints, order: int) -> dict[Noise, float]:
    """The best sum of white and first-order noise, as an autoregression, and its gain.

    Slow waves under a measurement error need many lags, but only two parameters. Together, those
    on the grid are as probable as order 1.
    """
    decays, shares = (each.ravel() for each in np.meshgrid(_DECAYS, _SHARES))
    gains = kalman_gains(residuals, ages, decays, shares)
    best = int(gains.argmax())
    partials = partials_of(shares[best] * decays[best] ** np.arange(1, order + 1))
    # Lags that together add under half a nat would only cost time.
    needed = np.count_nonzero(np.cumsum(np.square(partials)[::-1]) * len(residuals) > 1)
    log_occam = math.log(float(np.mean(np.exp(gains - gains[best]))) / 6)
    return {Noise(partials[:needed], log_occam): float(gains[best])} if needed else {}


def partials_of(correlations: Floats) -> Partials:
    """The partial autocorrelations that go with those at lags 1, 2, ... (Durbin–Levinson)."""
    coefficients, partials = np.empty(0), []
    for k, correlation in enumerate(correlations):
        known = correlations[:k]
        partial = (correlation - coefficients @ known[::-1]) / (1 - coefficients @ known)
        coefficients = np.append(coefficients - partial * coefficients[::-1], partial)
        partials.append(float(partial))
    return tuple(partials)


@kernel
def kalman_gains(residuals: Floats, ages: Ints, decays: Floats, shares: Floats) -> Floats:
    """For each correlation share·decay^lag, the gain in log likelihood over independence."""
    states, variances = np.zeros(len(decays)), shares.copy()
    squares, logs, plain = np.zeros(len(decays)), np.zeros(len(decays)), 0.0
    for t in range(len(residuals)):
        kept, value = 1.0 if ages[t] else 0.0, residuals[t]
        plain += value * value
        for i in range(len(decays)):
            decay = kept * decays[i]
            state, variance = decay * states[i], shares[i] + decay**2 * (variances[i] - shares[i])
            total, surprise = variance + 1 - shares[i], value - state
            squares[i] += surprise * surprise / total
            logs[i] += log(total)
            states[i] = state + variance / total * surprise
            variances[i] = variance - variance * variance / total
    for i in range(len(decays)):
        logs[i] = -(len(residuals) * math.log(squares[i] / plain) + logs[i]) / 2
    return logs
