"""Sums and sums of squares of any range in constant time, without cancellation.

Plain prefix sums lose the noise when levels lie a million deviations apart. Here each is split
into a part on a grid, whose sums and differences are exact, and a small remainder.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from bctseg._numba.jit import inlined, kernel
from bctseg.arrays import Floats, Ints


@intrinsic
def _fused(typing_context: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c, rounded once."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return types.float64(types.float64, types.float64, types.float64), generate


def prefix_sums(values: Floats) -> Floats:
    """Four rows: the coarse and fine prefix sums of the values, then those of their squares."""
    return np.concatenate([split_sums(values), product_sums(values, values)])


def split_sums(terms: Floats, rest: Floats | float = 0.0) -> Floats:
    """Two rows: the coarse and fine prefix sums of `terms + rest`, where `rest` is tiny."""
    sums = np.zeros((2, len(terms) + 1))
    grid = 2.0 ** (math.frexp(float(np.abs(terms).sum()))[1] - 51)
    coarse = np.round(terms / grid) * grid
    np.cumsum(coarse, out=sums[0, 1:])
    np.cumsum(terms - coarse + rest, out=sums[1, 1:])
    return sums


def product_sums(left: Floats, right: Floats) -> Floats:
    """`split_sums` of the exact products."""
    # Halves of 26 bits have exact products, which give the rounding error of each whole one.
    (a, a_low), (b, b_low), products = _halves(left), _halves(right), left * right
    return split_sums(products, ((a * b - products) + (a * b_low + a_low * b)) + a_low * b_low)


def _halves(values: Floats) -> tuple[Floats, Floats]:
    scaled = values * (2.0**27 + 1)
    high = scaled - (scaled - values)
    return high, values - high


@inlined
def mean_and_scatter(sums: Floats, start: int, end: int) -> tuple[float, float]:
    """The mean of `start:end`, and the sum of squares about it."""
    first, last = np.uint64(start), np.uint64(end)  # Unsigned indices need no check for wrapping.
    total, total_rest = sums[0, last] - sums[0, first], sums[1, last] - sums[1, first]
    squares, squares_rest = sums[2, last] - sums[2, first], sums[3, last] - sums[3, first]
    return centred(float(end - start), total, total_rest, squares, squares_rest)


@inlined
def centred(
    count: float, total: float, total_rest: float, squares: float, squares_rest: float
) -> tuple[float, float]:
    """`mean_and_scatter` from differences of the rows. Negating all five negates the scatter."""
    product = total * total
    exact = _fused(count, squares, -product) - _fused(total, total, -product)
    scaled = exact + (count * squares_rest - total_rest * (2 * total + total_rest))
    share = 1 / count
    return (total + total_rest) * share, (scaled if scaled > 0.0 else 0.0) * share


@inlined
def comoment(count: float, left: tuple, right: tuple, products: tuple) -> float:
    """count·Σxy − Σx·Σy, from the coarse and fine parts of Σx, Σy and Σxy."""
    product = left[0] * right[0]
    exact = _fused(count, products[0], -product) - _fused(left[0], right[0], -product)
    return exact + (count * products[1] - left[1] * (right[0] + right[1]) - left[0] * right[1])


@kernel
def moments(sums: Floats, starts: Ints, ends: Ints) -> tuple[Floats, Floats]:
    """`mean_and_scatter` of each range."""
    means, scatters = np.empty(len(starts)), np.empty(len(starts))
    for i in range(len(starts)):
        means[i], scatters[i] = mean_and_scatter(sums, starts[i], ends[i])
    return means, scatters


@kernel
def log_gammas(arguments: Floats) -> Floats:
    """log Γ of each."""
    values = np.empty(len(arguments))
    for i in range(len(arguments)):
        values[i] = math.lgamma(arguments[i])
    return values
