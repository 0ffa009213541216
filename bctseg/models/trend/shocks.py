"""Heavy-tailed innovations. Unlike an outlier, such a shock is felt by the values after it."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bctseg.arrays import Floats
from bctseg.models.numeric.deviations import local_medians
from bctseg.models.numeric.outliers import centred_median
from bctseg.models.trend.autoregression import Noise, fitted_noise, whitening_filters

_DEGREES = (3, 2, 1)
"""The tails are those of Student's t, down to Cauchy's."""
_WINDOW = 31
_ROUNDS = 8


def likely_degrees(innovations: Floats, least: float) -> int:
    """The degrees of freedom of the tails that fit best; 0 if normal ones do."""
    gains = {0: 0.0} | {each: normalised_shocks(innovations, least, each)[2] for each in _DEGREES}
    return max(gains, key=gains.__getitem__)


def normalised_shocks(
    innovations: Floats, least: float, degrees: int
) -> tuple[Floats, Floats, float]:
    """The innovations made normal, the log Jacobian of each, and the gain in log likelihood.

    At e local deviations from a running median, one moves to √(ν·log(1 + e²/ν)), for ν
    `degrees`. No deviation is below `least`.
    """
    residuals = innovations - centred_median(innovations, _WINDOW)
    median_size = math.sqrt(degrees * math.expm1(0.6745**2 / degrees))
    deviations = local_medians(np.maximum(np.abs(residuals), least)) / median_size
    ratios = np.maximum((residuals / deviations) ** 2 / degrees, 1e-300)
    factors = np.sqrt(np.log1p(ratios) / ratios)
    jacobians = -np.log(factors) - np.log1p(ratios)
    narrowing = math.log(ratios.sum() / np.sum(ratios * factors**2))
    gain = len(ratios) * narrowing / 2 + float(jacobians.sum())
    return innovations + residuals * (factors - 1), jacobians, gain


def refitted(values: Floats, noise: Noise, least: float) -> Noise:
    """The same noise with the coefficients that suit its tails, by reweighted least squares.

    Plain least squares leaves errors that are small beside the shocks, but not beside the rest.
    """
    lagged = sliding_window_view(values - np.median(values), len(noise.partials) + 1)[:, ::-1]
    design, targets = np.column_stack([lagged[:, 1:], np.ones(len(lagged))]), lagged[:, 0]
    errors = lagged @ whitening_filters(noise.partials)[-1]
    for _ in range(_ROUNDS):
        errors -= np.median(errors)
        size = max(float(np.median(np.abs(errors))), least)
        weights = (noise.degrees + (errors / size) ** 2) ** -0.5
        fit = np.linalg.lstsq(design * weights[:, None], targets * weights, rcond=None)[0]
        errors = targets - design @ fit
    # The innovations' share of the variance is the product of the 1 − partial².
    limit = math.sqrt(1 - size**2 / max(float(np.var(values)), size**2))
    coefficients, partials = fit[:-1], []
    while len(coefficients):
        partials.append(partial := float(np.clip(coefficients[-1], -limit, limit)))
        coefficients = (coefficients[:-1] + partial * coefficients[-2::-1]) / (1 - partial**2)
    return fitted_noise(tuple(partials[::-1]), len(values))._replace(degrees=noise.degrees)
