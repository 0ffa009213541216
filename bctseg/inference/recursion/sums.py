"""The kernels of the recursion over (segments so far, position).

Each adds one segment to every row: target[r, t] = Σ_s source[r, s] · evidence(s:t) · weight(t − s),
held in logs. With `maximum`, the greatest term stands for the sum. A term is left out only
where a bound shows that it is lost in rounding, so nothing is pruned for having fallen behind.

`source` and `target` are (rows, positions + 1), and `block` is a `models.base.Block`.
"""

from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import lean_kernel
from bctseg._numba.vector_math import exp, larger, log, log_add
from bctseg.arrays import Floats, Ints

TILE = 256  # Starts that are kept or skipped together: 2 kB of a row.
_LOST = 32.0
"""Nats below a sum at which a term no longer shows."""
_SELDOM = 4.5
"""Nats below a sum at which a tile of terms is seldom drawn."""


class Scratch(NamedTuple):
    """Working space of `sum_far`."""

    tops: Floats
    scaled: Floats
    weighed: Floats
    least: Floats
    shifts: Floats
    floors: Floats
    active: Ints


def scratch_for(rows: int, starts: int, ends: int) -> Scratch:
    """Room for this many rows, and blocks of this shape."""
    shapes = [(rows, starts // TILE + 1), (rows, TILE), (TILE,), (rows, ends), (rows,), (rows,)]
    return Scratch._make([*(np.empty(shape) for shape in shapes), np.empty(rows, np.int64)])


@lean_kernel
def combine(left: Floats, right: Floats, maximum: bool) -> tuple[float, int]:
    """log Σ exp(left + right), and an index before which terms are unlikely."""
    top = -np.inf
    for i in range(len(right)):
        top = larger(left[i] + right[i], top)
    if maximum or top == -np.inf:
        return top, 0
    total, first = 0.0, len(right)
    for low in range(0, len(right), TILE):
        a, b = left[low : low + TILE], right[low : low + TILE]
        local = top
        if len(right) > TILE:
            local = -np.inf
            for i in range(len(b)):
                local = larger(a[i] + b[i], local)
        if local > top - 2 * _SELDOM:
            first = min(first, low)
        if local > top - _LOST:
            for i in range(len(b)):
                total += exp(a[i] + b[i] - top)
    return top + log(total), first


@lean_kernel
def sum_far(
    block: tuple,
    far: int,
    weights: Floats,
    source: Floats,
    maximum: bool,
    scratch: Scratch,
    partial: Floats,
    reach: Ints,
) -> None:
    """The terms of the starts before `far`, for a block of factors: a matrix product, by tiles.

    `weights[-1 - length]` is a segment's weight. `partial[r, row]` gets the log of each sum,
    and `reach[r]` is widened to the likely starts. A row's best start bounds its sums below.
    """
    first, values, base = block
    tops, scaled, weighed, least, shifts, floors, active = scratch
    rows, ends, offset = len(source), len(values), len(weights) - 2 - first
    slack = 2.0 if maximum else TILE * exp(_LOST)
    for r in range(rows):
        shifts[r], best = _tile_tops(source[r, :far], base, tops[r])
        floors[r], partial[r, :] = np.inf, 0.0
        for row in range(ends if best >= 0 else 0):
            least[r, row] = values[row, best] * weights[offset - row + best]
            floors[r] = min(floors[r], least[r, row])
        floors[r] = shifts[r] + log(floors[r] / (slack * weights[0])) if best >= 0 else np.inf
    for low in range(0, far, TILE):
        width, used = min(TILE, far - low), 0
        for r in range(rows):
            if tops[r, low // TILE] > floors[r]:
                logs, bases, into, shift = source[r, low:], base[low:], scaled[used], shifts[r]
                for i in range(width):
                    into[i] = exp(logs[i] + bases[i] - shift)
                tops[r, low // TILE], active[used] = slack * exp(tops[r, low // TILE] - shift), r
                used += 1
        for row in range(ends if used else 0):
            factors, by, heaviest = values[row, low:], weights[offset - row + low :], 0.0
            for i in range(width):
                weighed[i] = factors[i] * by[i]
                heaviest = larger(weighed[i], heaviest)
            for k in range(used):
                r, terms, total = active[k], scaled[k], 0.0
                if tops[r, low // TILE] * heaviest < least[r, row]:
                    continue
                if maximum:
                    for i in range(width):
                        total = larger(terms[i] * weighed[i], total)
                    partial[r, row] = max(partial[r, row], total)
                    continue
                for i in range(width):
                    total += terms[i] * weighed[i]
                partial[r, row] += total
                if total > least[r, row] * exp(-_SELDOM):
                    reach[r, 0], reach[r, 1] = min(reach[r, 0], low), low + width
    for r in range(rows):
        for row in range(ends):
            partial[r, row] = shifts[r] + log(partial[r, row])


@lean_kernel
def _tile_tops(logs: Floats, base: Floats, tops: Floats) -> tuple[float, int]:
    """Fill in each tile's greatest logs + base; return the greatest of all and its place, or −1."""
    top, where = -np.inf, -1
    for low in range(0, len(logs), TILE):
        a, b, local = logs[low : low + TILE], base[low:], -np.inf
        for i in range(len(a)):
            local = larger(a[i] + b[i], local)
        tops[low // TILE] = local
        if local > top:
            top, where = local, low
    if where >= 0:
        while logs[where] + base[where] < top:
            where += 1
    return top, where


@lean_kernel
def sum_near(
    block: tuple,
    starts: tuple[int, int],
    log_weights: Floats,
    tables: tuple,
    mode: tuple[bool, float],
    scores: Floats,
    partial: Floats,
    reach: Ints,
) -> None:
    """Add the other starts to `partial`, one end at a time, since a source may be a target too.

    If `tilt` is finite, the last target is folded into the one before it at that log cost.
    """
    first, values, base = block
    far, shortest = starts
    source, target = tables
    maximum, tilt = mode
    rows = len(source)
    for row in range(len(values)):
        end = first + row + 1
        count = max(0, end - shortest + 1 - far)
        given, by = values[row, far:], log_weights[len(log_weights) - 1 - end + far :]
        if len(base):
            shifts = base[far:]
            for i in range(count):
                scores[i] = shifts[i] + log(given[i]) + by[i]
        else:
            for i in range(count):
                scores[i] = given[i] + by[i]
        for r in range(rows):
            total, low = combine(source[r, far:], scores[:count], maximum)
            if total > partial[r, row] - _SELDOM:
                reach[r, 0], reach[r, 1] = min(reach[r, 0], far + low), far + count
            if maximum or min(total, partial[r, row]) == -np.inf:
                target[r, end] = max(total, partial[r, row])
            else:
                target[r, end] = log_add(total, partial[r, row])
        if tilt > -np.inf and target[rows - 1, end] > -np.inf:
            target[rows - 2, end] = log_add(target[rows - 2, end], tilt + target[rows - 1, end])
