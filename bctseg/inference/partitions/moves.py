"""Gibbs moves on a Barry-Hartigan partition, given w and the precision v = (1 − w)/2σ².

Given those, a block weighs √w·e^(−v·SS), so each move costs a few operations a position and no
special function. `bounds[:count + 1]` are the edges of `count` blocks, from 0 to n.

`sweep` is the sampler of Barry and Hartigan (1993). The other moves make it mix faster.
"""

import math

import numpy as np
from numpy.random import Generator

from bctseg._numba.jit import inlined, kernel
from bctseg._numba.variates import accumulate, below, choose
from bctseg._numba.vector_math import exp
from bctseg.arrays import Floats, Ints
from bctseg.models.numeric.sums import mean_and_scatter

WINDOW = 12
_SHIFTS = 24
_AT_ONCE = 256


@inlined
def split_gain(sums: Floats, start: int, cut: int, end: int) -> float:
    """How much a cut lowers the sum of squares of a range."""
    first, at, last = np.uint64(start), np.uint64(cut), np.uint64(end)
    left = (sums[0, at] - sums[0, first]) + (sums[1, at] - sums[1, first])
    right = (sums[0, last] - sums[0, at]) + (sums[1, last] - sums[1, at])
    return _gain(left, right, float(cut - start), float(end - cut))


@inlined
def _gain(left: float, right: float, before: float, after: float) -> float:
    """n₁n₂/(n₁ + n₂)·(ȳ₁ − ȳ₂)², from the sums and the lengths of the two sides."""
    return (left * after - right * before) ** 2 / (before * after * (before + after))


@kernel
def sweep(
    sums: Floats, log_odds: Floats, weights: tuple, old: Ints, new: Ints, random: Generator
) -> int:
    """Redraw each position's indicator in turn, into `new`; the number of blocks there.

    `log_odds[b]` is the prior's for a block more than b. One uniform serves until the next cut.
    """
    log_cost, precision = weights
    size, count, ahead, cut = old[-1], 0, 1, 1
    odds, allowance = np.empty(_AT_ONCE), 1 / (1 - random.random())
    new[0] = 0
    while cut < size:
        ahead += old[ahead] == cut
        places = min(old[ahead] - cut, _AT_ONCE if cut - new[count] > _AT_ONCE else 16)
        log_prior = log_odds[count + len(old) - ahead] + log_cost
        _fill_odds(odds, places, sums, (new[count], cut, old[ahead]), log_prior, precision)
        product = 1.0
        for i in range(places):
            product *= 1 + odds[i]
            cut += 1
            if product > allowance:
                count += 1
                new[count] = cut - 1
                allowance, product = 1 / (1 - random.random()), 1.0
                break
        allowance /= product
    new[count + 1] = size
    return count + 1


@inlined
def _fill_odds(
    odds: Floats, places: int, sums: Floats, edges: tuple, log_prior: float, precision: float
) -> None:
    """The odds of a cut at each of some consecutive places within one range."""
    start, first, end = edges
    low, low_rest, high, high_rest = sums[0, start], sums[1, start], sums[0, end], sums[1, end]
    passed, length = float(first - start), float(end - start)
    for i in range(places):
        at, before = np.uint64(first + i), passed + np.int32(i)
        left = (sums[0, at] - low) + (sums[1, at] - low_rest)
        right = (high - sums[0, at]) + (high_rest - sums[1, at])
        log_odds = log_prior + precision * _gain(left, right, before, length - before)
        odds[i] = exp(log_odds if log_odds < 600.0 else 600.0)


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
    sums: Floats, weights: tuple, grid: tuple, old: Ints, new: Ints, random: Generator
) -> int:
    """Redraw the indicators of a grid jointly, `WINDOW` at a time; the blocks in `new`.

    This makes and removes short blocks, which single indicators cannot. Changes off the grid stay.
    """
    candidate, stop, stride, most_blocks = grid
    candidates, chosen = np.empty(WINDOW + 2, np.int64), np.empty(WINDOW, np.int64)
    forward, running = np.empty(WINDOW + 2), np.empty((WINDOW + 2, WINDOW + 2))
    count, ahead = -1, 0
    while candidate < stop:
        while old[ahead] < candidate:
            count += 1
            new[count] = old[ahead]
            ahead += 1
        candidates[0], width, beyond = new[count], 0, ahead
        while width < WINDOW and candidate < stop and old[beyond] >= candidate:
            beyond += old[beyond] == candidate
            width += 1
            candidates[width] = candidate
            candidate += stride
        candidates[width + 1] = old[beyond]
        cuts = _draw_cuts(sums, weights, candidates[: width + 2], forward, running, chosen, random)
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
    candidates: Ints,
    forward: Floats,
    running: Floats,
    chosen: Ints,
    random: Generator,
) -> int:
    """Filter forwards and draw backwards: the cuts among the inner candidates, last first."""
    log_cost, precision = weights
    forward[0] = 0.0
    for j in range(1, len(candidates)):
        row = running[j][:j]
        for i in range(j):
            row[i] = (
                forward[i] - precision * mean_and_scatter(sums, candidates[i], candidates[j])[1]
            )
        forward[j] = accumulate(row) + log_cost
    cuts, j = 0, len(candidates) - 1
    while True:
        j = choose(running[j][:j], random.random())
        if j == 0:
            return cuts
        chosen[cuts] = candidates[j]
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
