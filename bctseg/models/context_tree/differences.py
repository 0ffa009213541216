"""The contexts after which two neighbouring segments go on differently.

The two share a context tree, and at each leaf, at even odds, either one distribution of the next
symbol or one each. Context-tree maximising finds the most probable such tree. With counts a and b
on the two sides, a leaf has the Bayes factor Pe(a)·Pe(b)/Pe(a + b) for differing.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import inlined, kernel
from bctseg.arrays import Codes, Floats, Ints
from bctseg.models.context_tree.prior import TreePrior

LEAST_OVERLAP = 0.1
"""A context is not lengthened if the two sides then overlap by less, as shares of their visits.

Segments with no state in common would otherwise have no leaf at which to be compared.
"""
_TABULATED = 256  # Nearly all contexts are rarer than this.


class Differences(NamedTuple):
    """A row for each leaf whose Bayes factor is above 1, or else one for the root.

    The context is the `depths` symbols before `offsets`. `counts` is (leaves, 2 sides, symbols).
    """

    offsets: Ints
    depths: Ints
    log_factors: Floats
    counts: Ints


def differences(
    values: Codes, offsets: Ints, change: int, prior: TreePrior, pseudocount: float
) -> Differences:
    """Between the scored positions `offsets[:change]` and `offsets[change:]`, which rise."""
    tables = _rising_factorials(prior.symbols, pseudocount)
    return Differences(*_differences(values, offsets.copy(), change, prior, pseudocount, tables))


@lru_cache(maxsize=16)
def _rising_factorials(symbols: int, pseudocount: float) -> Floats:
    """log Γ(n + x)/Γ(x) for small n. The rows are for x = α and for x = mα."""
    firsts = pseudocount, symbols * pseudocount
    return np.array(
        [[math.lgamma(n + x) - math.lgamma(x) for n in range(_TABULATED)] for x in firsts]
    )


@inlined
def _log_rising(count: int, first: float, tables: Floats, row: int) -> float:
    """log Γ(count + first)/Γ(first)."""
    if count < _TABULATED:
        return tables[row, count]
    return math.lgamma(count + first) - math.lgamma(first)


@kernel
def _tally(
    values: Codes, order: Ints, span: tuple, border: int, lag: np.int64, counts: Ints
) -> None:
    """counts[side, x] = the offsets within the `span` of `order` with the symbol x `lag` back."""
    for symbol in range(counts.shape[1]):
        counts[0, symbol] = counts[1, symbol] = 0
    for i in range(span[0], span[1]):
        counts[np.int64(order[i] >= border), values[order[i] - lag]] += 1


@kernel
def _leaf(counts: Ints, pseudocount: float, tables: Floats) -> tuple[float, float, int, int]:
    """log Pe(a + b), the log Bayes factor, and the visits on each side."""
    pooled = apart = 0.0
    before = after = 0
    for symbol in range(counts.shape[1]):
        a, b = counts[0, symbol], counts[1, symbol]
        before, after = before + a, after + b
        pooled += _log_rising(a + b, pseudocount, tables, 0)
        apart += _log_rising(a, pseudocount, tables, 0) + _log_rising(b, pseudocount, tables, 0)
    mass = counts.shape[1] * pseudocount
    pooled -= _log_rising(before + after, mass, tables, 1)
    apart -= _log_rising(before, mass, tables, 1) + _log_rising(after, mass, tables, 1)
    return pooled, apart - pooled, before, after


@kernel
def _differences(
    values: Codes, order: Ints, change: int, prior: TreePrior, pseudocount: float, tables: Floats
) -> tuple[Ints, Ints, Floats, Ints]:
    """Pm = max(β·(Pe(a + b) + Pe(a)·Pe(b))/2, (1 − β)·Π Pm), depth first.

    The visits of a node are a span of `order`, which is sorted in place by ever older symbols.
    `bounds[d]` parts the open node of depth d into its children, of which `child[d]` is the next.
    Leaves go on a stack, and a node that stops takes those of its subtree off again.
    """
    m, levels, border = prior.symbols, prior.depth + 1, order[change]
    bounds, counts = np.empty((levels, m + 1), np.int64), np.empty((2, m), np.int64)
    child, mark = np.empty(levels, np.int64), np.empty(levels, np.int64)
    cursor = np.empty(m, np.int64)
    stop, split, factor = np.empty(levels), np.empty(levels), np.empty(levels)
    room, scratch = min(change, len(order) - change), np.empty(len(order), np.int64)
    leaves, factors = np.empty((room, 3), np.int64), np.empty(room)
    depth, found, low, high = np.int64(0), np.int64(0), np.int64(0), np.int64(len(order))
    while depth >= 0:
        _tally(values, order, (low, high), border, np.int64(0), counts)
        pooled, factor[depth], before, after = _leaf(counts, pseudocount, tables)
        mixed = max(factor[depth], 0.0) + math.log((1 + math.exp(-abs(factor[depth]))) / 2)
        stop[depth], split[depth] = pooled + mixed, -np.inf
        bounds[depth, 0], bounds[depth, m], child[depth], mark[depth] = low, high, m, found
        if depth < prior.depth:
            stop[depth] += prior.log_stop
        if depth < prior.depth and before and after:
            _tally(values, order, (low, high), border, depth + 1, counts)
            overlap = 0.0
            for symbol in range(m):
                a, b = counts[0, symbol], counts[1, symbol]
                overlap += min(a / before, b / after)
                cursor[symbol] = bounds[depth, symbol]
                bounds[depth, symbol + 1] = cursor[symbol] + a + b
            if overlap >= LEAST_OVERLAP:
                split[depth], child[depth] = prior.log_split, 0
                for i in range(low, high):
                    older = values[order[i] - depth - 1]
                    scratch[cursor[older]] = order[i]
                    cursor[older] += 1
                for i in range(low, high):
                    order[i] = scratch[i]

        while depth >= 0:
            if child[depth] < m:
                low, high = bounds[depth, child[depth]], bounds[depth, child[depth] + 1]
                child[depth] += 1
                if low < high:
                    depth += 1
                    break
                split[depth] += prior.log_stop if depth + 1 < prior.depth else 0.0
                continue
            if stop[depth] >= split[depth] - 1e-9:  # Rounding must not grow a tree.
                found = mark[depth]
                if factor[depth] > 1e-9:
                    leaves[found, 0], leaves[found, 1] = bounds[depth, 0], bounds[depth, m]
                    leaves[found, 2], factors[found] = depth, factor[depth]
                    found += 1
            if depth:
                split[depth - 1] += max(stop[depth], split[depth])
            depth -= 1

    if not found:
        leaves[0, 0], leaves[0, 1], leaves[0, 2], factors[0] = 0, len(order), 0, 0.0
        found += 1
    offsets, tallies = np.empty(found, np.int64), np.empty((found, 2, m), np.int64)
    for k in range(found):
        offsets[k] = order[leaves[k, 0]]
        _tally(values, order, (leaves[k, 0], leaves[k, 1]), border, np.int64(0), tallies[k])
    return offsets, leaves[:found, 2], factors[:found], tallies
