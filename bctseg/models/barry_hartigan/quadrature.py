"""The one-dimensional integrals of the Barry-Hartigan model, in logs.

They are incomplete beta functions and their kin, at orders and arguments where a continued
fraction needs special cases and a double overflows. One rule, laid around the peak, does them all.
"""

import math

import numpy as np

from bctseg._numba.jit import inlined, kernel
from bctseg.arrays import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_DROPS = np.array([4.0, 40.0])
"""Panels end on each side of the peak where the log of the integrand has fallen by about this."""
_FARTHEST = 150.0


@inlined
def _log_integrand(shape: tuple, t: float) -> float:
    """a·t + c·log(1 + ρeᵗ) − κeᵗ: that of `integral`, in t = log x."""
    power, bend, ratio, rate = shape
    x = math.exp(t)
    return power * t + bend * math.log1p(ratio * x) - rate * x


@kernel
def _peak(shape: tuple, highest: float) -> float:
    """Where the slope, which changes sign at most once, is zero: a root of a quadratic in x."""
    power, bend, ratio, rate = shape
    linear = rate - (power + bend) * ratio
    root = math.sqrt(linear * linear + 4 * rate * ratio * power)
    if linear > 0.0:
        return min(math.log(2 * power / (linear + root)), highest)
    if rate * ratio > 0.0:
        return min(math.log((root - linear) / (2 * rate * ratio)), highest)
    return highest


@kernel
def integral(shape: tuple, upper: float, points: Floats, shares: Floats) -> float:
    """log ∫ x^(a−1)·(1 + ρx)^c·e^(−κx) dx from 0 to `upper`, where `shape` is (a, c, ρ, κ).

    `points` and `shares` receive a rule for expectations under that density.
    """
    highest = min(math.log(upper), _FARTHEST)
    peak = _peak(shape, highest)
    top, filled = _log_integrand(shape, peak), 0
    for side in (-1.0, 1.0):
        room = _FARTHEST if side < 0 else highest - peak
        near, far = 0.0, min(room, 0.5 / (shape[0] + abs(shape[1])))
        for drop in _DROPS:
            while far < room and top - _log_integrand(shape, peak + side * far) < drop:
                far = min(1.5 * far, room)
            for node in range(len(_NODES)):
                t = peak + side * (near + (far - near) * (1 + _NODES[node]) / 2)
                points[filled] = math.exp(t)
                height = math.exp(_log_integrand(shape, t) - top)
                shares[filled] = _WEIGHTS[node] * (far - near) / 2 * height
                filled += 1
            near = far
    total = 0.0
    for i in range(filled):
        total += shares[i]
    for i in range(filled):
        shares[i] /= total
    return top + math.log(total)


RULE_SIZE = 2 * len(_DROPS) * len(_NODES)
