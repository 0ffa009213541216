"""Gibbs moves on a Barry-Hartigan partition, given w and the precision v = (1 − w)/2σ².

Given those, a block weighs √w·e^(−v·SS), so each move costs a few operations a position and no
special function. `bounds[:count + 1]` are the edges of `count` blocks, from 0 to n.
"""

import math

import numpy as np
from numpy.random import Generator

from bctseg.arrays import Floats, Ints
from bctseg.inference.numeric.chance import accumulate, below, choose
from bctseg.jit import inlined, kernel
from bctseg.models.numeric.sums import mean_and_scatter
from bctseg.vector_math import exp

WINDOW = 12
_SHIFTS = 24


@inlined
def split_gain(sums: Floats, start: int, cut: int, end: int) -> float:
    """How much a cut lowers the sum of squares of a range."""
    first, at, last = np.uint64(start), np.uint64(cut), np.uint64(end)
    left = (sums[0, at] - sums[0, first]) + (sums[1, at] - sums[1, first])
    right = (sums[0, last] - sums[0, at]) + (sums[1, last] - sums[1, at])
    before, after = float(cut - start), float(end - cut)
    return (left * after - right * before) ** 2 / (before * after * (before + after))


@kernel
def sweep(
    sums: Floats, log_odds: Floats, weights: tuple, old: Ints, new: Ints, random: Generator
) -> int:
    """Redraw each position's indicator in turn, into `new`; the number of blocks there.

    `log_odds[b]` is the prior's for a block more than b. One uniform serves until the next cut.
    """
    log_cost, precision = weights
    size, count, ahead = old[-1], 0, 1
    start, allowance = 0, 1 / (1 - random.random())
    new[0] = 0
    for cut in range(1, size):
        ahead += old[np.uint64(ahead)] == cut
        others = np.uint64(count + len(old) - ahead)
        gain = precision * split_gain(sums, start, cut, old[np.uint64(ahead)])
        allowance /= 1 + exp(min(log_odds[others] + log_cost + gain, 600.0))
        if allowance < 1.0:
            count += 1
            new[count] = start = cut
            allowance = 1 / (1 - random.random())
    new[count + 1] = size
    return count + 1


@kernel
def shift(sums: Floats, precision: float, bounds: Ints, random: Generator) -> None:
    """Redraw each change among evenly spaced places, from coarse spacings down to 1."""
    logs = np.empty(_SHIFTS)
    for j in range(1, len(bounds) - 1):
        start, end, stride = bounds[j - 1], bounds[j + 1], 1
        while stride * _SHIFTS < end - start:
            stride *= 8
        while stride:
            first = bounds[j] - stride * below(_SHIFTS, random)
            last = min(first + stride * (_SHIFTS - 1), end - 1)
            first += max(0, (start - first) // stride + 1) * stride
            places = (last - first) // stride + 1
            for i in range(places):
                logs[i] = precision * split_gain(sums, start, first + i * stride, end)
            accumulate(logs[:places])
            bounds[j] = first + stride * choose(logs[:places], random.random())
            stride //= 8


@kernel
def redraw_windows(
    sums: Floats, weights: tuple, lattice: tuple, old: Ints, new: Ints, random: Generator
) -> int:
    """Redraw the indicators of a lattice jointly, `WINDOW` at a time; the blocks in `new`.

    This makes and removes islands, which single indicators cannot. Changes off the lattice stay.
    """
    knot, stop, stride, most_blocks = lattice
    knots, chosen = np.empty(WINDOW + 2, np.int64), np.empty(WINDOW, np.int64)
    forward, running = np.empty(WINDOW + 2), np.empty((WINDOW + 2, WINDOW + 2))
    count, ahead = -1, 0
    while knot < stop:
        while old[ahead] < knot:
            count += 1
            new[count] = old[ahead]
            ahead += 1
        knots[0], width, beyond = new[count], 0, ahead
        while width < WINDOW and knot < stop and old[beyond] >= knot:
            beyond += old[beyond] == knot
            width += 1
            knots[width] = knot
            knot += stride
        knots[width + 1] = old[beyond]
        cuts = _draw_cuts(sums, weights, knots[: width + 2], forward, running, chosen, random)
        if count + cuts + len(old) - beyond <= most_blocks:
            for i in range(cuts):
                new[count + cuts - i] = chosen[i]
            count, ahead = count + cuts, beyond
    for i in range(ahead, len(old)):
        count += 1
        new[count] = old[i]
    return count


@kernel
def _draw_cuts(
    sums: Floats,
    weights: tuple,
    knots: Ints,
    forward: Floats,
    running: Floats,
    chosen: Ints,
    random: Generator,
) -> int:
    """Filter forwards and draw backwards: the cuts among the inner knots, last first."""
    log_cost, precision = weights
    forward[0] = 0.0
    for j in range(1, len(knots)):
        row = running[j][:j]
        for i in range(j):
            row[i] = forward[i] - precision * mean_and_scatter(sums, knots[i], knots[j])[1]
        forward[j] = accumulate(row) + log_cost
    cuts, j = 0, len(knots) - 1
    while True:
        j = choose(running[j][:j], random.random())
        if j == 0:
            return cuts
        chosen[cuts] = knots[j]
        cuts += 1


@kernel
def slice_draw(shape: tuple, current: float, upper: float, random: Generator) -> float:
    """A slice-sampling step on (0, upper) for the density x^a·(1 − x)^b·e^(−cx)."""
    a, b, c = shape
    low, high, depth = 0.0, upper, math.log(1 - random.random())
    for _ in range(2000):
        x = high - (high - low) * random.random()
        if 0.0 < x < 1.0:
            rise = a * math.log(x / current) + b * math.log((1 - x) / (1 - current))
            if rise - c * (x - current) >= depth:
                return x
        low, high = (x, high) if x < current else (low, x)
    return current
