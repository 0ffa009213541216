"""The CTW evidence of every range of a band, from counts.

A node cares only for the places that part its own occurrences, so deep nodes have small tables
and the cost hardly depends on the distance between places. Tables hold log Pw + N·log m for N
symbols, which is 0 for one symbol under every tree: an occurrence that shares no range with
another at its node needs no more work.
"""

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import lean_kernel, lean_part
from bctseg._numba.vector_math import log, log_add
from bctseg.arrays import Codes, Floats, Ids, Ints
from bctseg.models.band import Band
from bctseg.models.context_tree.prior import TreePrior
from bctseg.runtime import Runtime

_TABLED_COUNTS = 1 << 14
"""Beyond this, two terms of Stirling's series are exact to the last place."""
_LARGEST_SUBTREE = 1 << 18
"""Nodes with more occurrences give each child a call, so that threads and Ctrl-C have a turn."""

Unsigned = np.ndarray


class _Path(NamedTuple):
    """The nodes from a subtree's root to the one being visited: a row for each level.

    A gap is the stretch between two neighbouring places. A node occurs in `used` gaps, listed in
    `gaps`; `counts[symbol, p]` sums the first p of those, with the total in the last row. Its
    table has the entry `origins[p] + q` for gaps q to p − 1, where `firsts[p] <= q <= p`. It
    holds Σ log Pw over the children so far, and at last the node's own log Pw. The occurrences
    of child c are `bounds[c]:bounds[c + 1]`.
    """

    used: Ints
    gaps: Unsigned
    firsts: Unsigned
    origins: Ints
    counts: Ids
    tables: Floats
    bounds: Ints
    next_child: Ints


def band_evidence(
    values: Codes, offsets: Ints, band: Band, prior: TreePrior, runtime: Runtime
) -> Floats:
    """See `SegmentModel.evidence_in`. Scored position t is `values[offsets[t]]`."""
    places, count = band.places, len(band.places)
    reach = np.minimum.accumulate(band.firsts[::-1])[-2::-1].astype(np.uint32)
    sizes = np.where(reach <= np.arange(count - 1), np.diff(places), 0)
    items = np.empty((2, 2, sizes.sum()), dtype=np.uint32)
    _list_items(offsets, places, sizes, items[0])
    data = (values, items, reach, prior, _log_gamma_tables(prior.symbols), _pairs(prior))
    evidence, root = np.empty(band.rows[-1]), _subtree(data, 0, (0, items.shape[2]), runtime)
    _read_out(root, band, math.log(prior.symbols), evidence)
    return evidence


def _subtree(data: tuple, level: int, span: tuple[int, int], runtime: Runtime) -> _Path:
    """The finished node at this level whose occurrences are a `span` of the items."""
    (reach, prior), (low, high) = data[2:4], span
    count, levels = len(reach) + 1, prior.depth + 2
    path = _Path(
        np.empty(levels, np.int64),
        np.empty((levels, count), np.uint32),
        np.empty((levels, count), np.uint32),
        np.empty((levels, count + 1), np.int64),
        np.empty((levels, prior.symbols + 1, count), np.int32),
        np.empty((levels, int((np.arange(2, count + 1) - reach).sum()) + 1)),
        np.empty((levels, prior.symbols + 1), np.int64),
        np.empty(levels, np.int64),
    )
    _enter(data, path, level, low, high)
    if high - low > _LARGEST_SUBTREE and level < prior.depth:
        spans = pairwise(path.bounds[level].tolist())
        for child in runtime.map(lambda own: _subtree(data, level + 1, own, runtime), spans):
            _hand_up(child, path, level + 1)
        path.next_child[level] = prior.symbols
    _walk(data, path, level)
    return path


@lru_cache(maxsize=8)
def _log_gamma_tables(symbols: int) -> Floats:
    """The factors of the Krichevsky–Trofimov Pe·mᴺ: log Γ(k + ½)/Γ(½) for a symbol's count k,
    and log mᴺ·Γ(m/2)/Γ(N + m/2) for the total."""
    counts = np.arange(_TABLED_COUNTS - 1, dtype=np.longdouble)
    steps = [np.log(counts + 0.5), -np.log(counts / symbols + 0.5)]
    return np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0))).astype(np.float64)


@lru_cache(maxsize=8)
def _pairs(prior: TreePrior) -> Floats:
    """`[same symbol, nodes shared]`: log Pw·m² of two occurrences. 0 nodes stands for all.

    Pw = β·Pe + (1 − β)·Pw of the next node, and once they part, Pw·m² = 1.
    """
    own = np.array([[1.0], [3.0]]) * prior.symbols / (prior.symbols + 2)
    parted = np.exp(prior.log_split * np.arange(1, prior.depth + 1))
    return np.log(own + (1 - own) * np.append(0.0, parted))


@lean_kernel
def _list_items(offsets: Ints, places: Ints, sizes: Ints, items: Unsigned) -> None:
    """The offset and the gap of the first `sizes[gap]` positions of each gap."""
    listed = 0
    for gap in range(len(sizes)):
        for k in range(sizes[gap]):
            items[0, np.uint64(listed + k)] = offsets[np.uint64(places[gap] + k)]
            items[1, np.uint64(listed + k)] = gap
        listed += sizes[gap]


@lean_kernel
def _walk(data: tuple, path: _Path, top: int) -> None:
    """Finish the entered node at level `top`, depth first (Willems, Shtarkov and Tjalkens)."""
    prior, level = data[3], top
    while True:
        child = path.next_child[level]
        if child < prior.symbols:
            path.next_child[level] += 1
            low, high = path.bounds[level, child], path.bounds[level, child + 1]
            if high - low == 2:
                _add_pair(data, path, level, low)
            elif high - low > 2:
                _enter(data, path, level + 1, low, high)
                level += path.used[level + 1] > 0
            continue
        _weigh(prior, data[4], path, level)
        if level == top:
            return
        _hand_up(path, path, level)
        level -= 1


@lean_part
def _enter(data: tuple, path: _Path, level: int, low: int, high: int) -> None:
    """Lay out a node's table, count its occurrences by gap, and sort them among its children.

    Occurrences stay in order of position. A range holds gaps g <= h only if `reach[h] <= g`.
    """
    values, items, reach, prior = data[:4]
    symbols, one = prior.symbols, np.uint64(1)
    offsets, gaps = items[level & 1, 0, low:high], items[level & 1, 1, low:high]
    counts, bounds, used_gaps = path.counts[level], path.bounds[level], path.gaps[level]
    size, kept, joined = np.uint64(len(gaps)), np.uint64(0), False
    for k in range(size):
        gap, later = gaps[k], gaps[min(k + one, size - one)]
        joins = (k + one < size) & (reach[later] <= gap)
        offsets[kept], gaps[kept] = offsets[k], gap
        kept += np.uint64(joined | joins)
        joined = joins
    used, latest = np.uint64(0), np.uint32(len(reach))
    for k in range(kept):
        used_gaps[used] = gaps[k]
        used += np.uint64(gaps[k] != latest)
        counts[symbols, used] = k + one
        latest = gaps[k]
    path.used[level] = used
    path.next_child[level] = symbols if level == prior.depth or not used else 0
    firsts, origins = path.firsts[level], path.origins[level]
    firsts[0] = origins[0] = counts[symbols, 0] = 0
    first, entries = np.uint64(0), np.int64(1)
    for p in range(used):
        while used_gaps[first] < reach[used_gaps[p]]:
            first += one
        firsts[p + one], origins[p + one] = first, entries - np.int64(first)
        entries += np.int64(p - first) + 2
    table = path.tables[level]
    for k in range(entries):
        table[k] = 0.0
    for symbol in range(symbols):
        bounds[symbol + 1] = 0
        for p in range(used + one):
            counts[symbol, p] = 0
    lag, cursors, at = np.uint64(min(level + 1, prior.depth)), bounds[1:], np.uint64(0)
    latest = np.uint32(len(reach))
    for k in range(kept):
        at += np.uint64(gaps[k] != latest)
        latest = gaps[k]
        counts[values[offsets[k]], at] += 1
        cursors[values[offsets[k] - lag]] += 1
    for symbol in range(symbols):
        running = 0
        for p in range(used + one):
            running += counts[symbol, p]
            counts[symbol, p] = running
    bounds[0] = low
    for symbol in range(symbols):
        cursors[symbol], low = low, low + cursors[symbol]
    sorted_offsets, sorted_gaps = items[(level + 1) & 1, 0], items[(level + 1) & 1, 1]
    for k in range(kept if level < prior.depth else np.uint64(0)):
        branch = values[offsets[k] - lag]
        to = np.uint64(cursors[branch])
        sorted_offsets[to], sorted_gaps[to] = offsets[k], gaps[k]
        cursors[branch] += 1


@lean_part
def _weigh(prior: TreePrior, log_gamma: Floats, path: _Path, level: int) -> None:
    """Turn a node's table from Σ log Pw of its children into log(β·Pe + (1 − β)·Π Pw)."""
    used, symbols = path.used[level], prior.symbols
    firsts, origins, table = path.firsts[level], path.origins[level], path.tables[level]
    entries = origins[used] + used + 1
    own = table if level == prior.depth else path.tables[-1]
    for k in range(entries):
        own[k] = 0.0
    for symbol in range(symbols + 1):
        counts, factors = path.counts[level, symbol], log_gamma[int(symbol == symbols)]
        for p in range(1, used + 1 if counts[used] else 0):
            first, passed = np.uint64(firsts[p]), counts[np.uint64(p)]
            at = np.uint64(origins[p])
            while passed - counts[first] >= len(factors):
                own[at + first] += _large_factor(passed - counts[first], symbols, symbol == symbols)
                first += np.uint64(1)
            for q in range(first, np.uint64(p)):
                own[at + q] += factors[np.uint32(passed - counts[q])]
    if level < prior.depth:
        stop, split = prior.log_stop, prior.log_split
        for k in range(entries):
            table[k] = log_add(stop + own[k], split + table[k])


@lean_part
def _add_pair(data: tuple, path: _Path, level: int, low: int) -> None:
    """Add a child of two occurrences to its parent's table. Most nodes are such, or have one.

    Both follow one path for some levels, and each node on it has the same Pe.
    """
    values, items, reach, prior, _, pairs = data
    offsets, gaps = items[(level + 1) & 1, 0], items[(level + 1) & 1, 1]
    if reach[gaps[low + 1]] > gaps[low]:
        return
    one, other, shared = offsets[low], offsets[low + 1], level + 1
    while shared < prior.depth and values[one - shared - 1] == values[other - shared - 1]:
        shared += 1
    value = pairs[int(values[one] == values[other]), shared - level if shared < prior.depth else 0]
    above, firsts, table = path.gaps[level], path.firsts[level], path.tables[level]
    stop = p = _rank(above, path.used[level], gaps[low]) + 1
    while above[p - 1] < gaps[low + 1]:
        p += 1
    while p <= path.used[level] and firsts[p] < stop:
        at = np.uint64(path.origins[level, p])
        for q in range(np.uint64(firsts[p]), np.uint64(stop)):
            table[at + q] += value
        p += 1


@lean_part
def _rank(rising: Unsigned, count: int, value: int) -> int:
    """How many of the first `count` are below the `value`."""
    below = 0
    for k in range(count):
        below += rising[k] < value
    return below


@lean_kernel
def _large_factor(count: int, symbols: int, total: bool) -> float:
    """What `_log_gamma_tables` would hold for a larger count, by Stirling's series."""
    shift = 0.5 * symbols if total else 0.5
    x = count + shift
    gamma = (x - 0.5) * log(x) - x + 0.5 * math.log(2 * math.pi) + 1 / (12 * x)
    if total:
        return count * math.log(symbols) + math.lgamma(shift) - gamma
    return gamma - 0.5 * math.log(math.pi)


@lean_part
def _hand_up(child: _Path, parent: _Path, level: int) -> None:
    """Add the finished table of `child` at `level` to that of `parent` at the level above."""
    used, gaps, table, origins = (
        child.used[level],
        child.gaps[level],
        child.tables[level],
        child.origins[level],
    )
    above, firsts, into = parent.gaps[level - 1], parent.firsts[level - 1], parent.tables[level - 1]
    local = parent.gaps[-1]  # How many of the child's gaps come before each of the parent's.
    passed, stop = 0, np.uint64(0)
    local[0] = 0
    for p in range(1, parent.used[level - 1] + 1):
        if passed < used and gaps[passed] == above[p - 1]:
            passed, stop = passed + 1, np.uint64(p)
        local[p] = passed
        row, at = np.uint64(origins[passed]), np.uint64(parent.origins[level - 1, p])
        for q in range(np.uint64(firsts[p]), stop):
            into[at + q] += table[row + local[q]]


@lean_kernel
def _read_out(root: _Path, band: Band, log_symbols: float, evidence: Floats) -> None:
    """Copy the root's table to the band's ranges, less the N·log m that it holds."""
    places, firsts, rows = band
    local, passed = root.gaps[-1], 0
    for j in range(len(places)):
        local[j] = passed
        row = root.origins[0, passed]
        for i in range(firsts[j], j):
            uniform = (places[j] - places[i]) * log_symbols
            evidence[rows[j] + i - firsts[j]] = root.tables[0, row + local[i]] - uniform
        passed += passed < root.used[0] and root.gaps[0, passed] == j
