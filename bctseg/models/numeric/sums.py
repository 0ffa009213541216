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
    # Halves of 26 bits have exact products, which give the rounding error of each square.
    scaled = values * (2.0**27 + 1)
    high = scaled - (scaled - values)
    low = values - high
    squares = values * values
    errors = ((high * high - squares) + 2 * high * low) + low * low
    sums = np.zeros((4, len(values) + 1))
    for row, terms, rest in ((0, values, 0.0), (2, squares, errors)):
        grid = 2.0 ** (math.frexp(float(np.abs(terms).sum()))[1] - 51)
        coarse = np.round(terms / grid) * grid
        np.cumsum(coarse, out=sums[row, 1:])
        np.cumsum(terms - coarse + rest, out=sums[row + 1, 1:])
    return sums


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
