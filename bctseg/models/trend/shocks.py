"""Heavy-tailed innovations. Unlike an outlier, such a shock is felt by the values after it."""

import math

import numpy as np

from bctseg.arrays import Floats
from bctseg.models.numeric.deviations import local_medians
from bctseg.models.numeric.outliers import centred_median

_DEGREES = 3
"""The tails are those of Student's t. Lighter ones would let a lone jump pass for a shock."""
_MEDIAN_SIZE = math.sqrt(_DEGREES * math.expm1(0.6745**2 / _DEGREES))
_WINDOW = 31


def normalised_shocks(innovations: Floats, least: float) -> tuple[Floats, Floats, float]:
    """The innovations made normal, the log Jacobian of each, and the gain in log likelihood.

    At e local deviations from a running median, one moves to √(ν·log(1 + e²/ν)). No deviation
    is below `least`.
    """
    residuals = innovations - centred_median(innovations, _WINDOW)
    deviations = local_medians(np.maximum(np.abs(residuals), least)) / _MEDIAN_SIZE
    ratios = np.maximum((residuals / deviations) ** 2 / _DEGREES, 1e-300)
    factors = np.sqrt(np.log1p(ratios) / ratios)
    jacobians = -np.log(factors) - np.log1p(ratios)
    narrowing = math.log(ratios.sum() / np.sum(ratios * factors**2))
    gain = len(ratios) * narrowing / 2 + float(jacobians.sum())
    return innovations + residuals * (factors - 1), jacobians, gain
