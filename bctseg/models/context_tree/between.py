"""The evidence of every range between some knots, from counts.

A node cares only for the knots that part its own occurrences, so deep nodes have small tables
and the cost hardly depends on the distance between knots.
"""

import math
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import kernel, lean_kernel
from bctseg._numba.vector_math import log_add
from bctseg.arrays import Codes, Floats, Ids, Ints
from bctseg.models.context_tree.prior import TreePrior

_TABLED_COUNTS = 1 << 20


class _Path(NamedTuple):
    """The nodes from the root to the one being visited: a row for each level.

    A cell is the stretch between two knots. A node occurs in `used` cells, listed in `cells`;
    `counts[symbol, i]` sums the first i of those, with the total in the last row. `tables` holds
    log Π Pw over the children so far, as a triangle: cells i to j − 1 at j(j + 1)/2 + i.
    Children within one cell are summed in `lone` instead, by cell.
    """

    used: Ints
    cells: Ids
    counts: Ids
    lone: Floats
    tables: Floats
    bounds: Ints
    next_child: Ints


def log_gamma_tables(symbols: int, size: int) -> Floats:
    """The factors of Pe: log Γ(k + ½)/Γ(½), and −log Γ(k + m/2)/Γ(m/2)."""
    tables = np.empty((2, min(size + 1, _TABLED_COUNTS)))
    _fill_log_gamma(tables, symbols / 2)
    return tables


def evidence_between(
    values: Codes, offsets: Ints, knots: Ints, prior: TreePrior, log_gamma: Floats
) -> Floats:
    """See `SegmentModel.evidence_between`. Scored position t is `values[offsets[t]]`."""
    count, levels, symbols = len(knots), prior.depth + 1, prior.symbols
    table = np.zeros((count, count))
    if count < 2:
        return table
    items = np.empty((2, 2, knots[-1] - knots[0]), dtype=np.uint32)
    items[0, 0] = offsets[knots[0] : knots[-1]]
    items[0, 1] = np.repeat(np.arange(count - 1, dtype=np.uint32), knots[1:] - knots[:-1])
    path = _Path(
        np.empty(levels, np.int64),
        np.empty((levels, count), np.int32),
        np.empty((levels, symbols + 1, count), np.int32),
        np.empty((levels, count)),
        np.empty((levels + 1, count * (count + 1) // 2)),
        np.empty((levels, symbols + 1), np.int64),
        np.empty(levels, np.int64),
    )
    _walk(values, items, prior, log_gamma, path, np.empty(count, np.uint32), table)
    return table


@lean_kernel
def _walk(
    values: Codes,
    items: np.ndarray,
    prior: TreePrior,
    log_gamma: Floats,
    path: _Path,
    places: np.ndarray,
    table: Floats,
) -> None:
    """Depth first: log Pw = log(β·Pe + (1 − β)·Π children), for each range of a node's cells."""
    level = 0
    _enter(values, items, prior, path, level, int(np.int64(0)), items.shape[2])
    while True:
        child = path.next_child[level]
        if child < prior.symbols:
            path.next_child[level] += 1
            low, high = path.bounds[level, child], path.bounds[level, child + 1]
            if high - low == 1:
                cell = items[(level + 1) & 1, 1, low]
                path.lone[level, cell] += log_gamma[1, 1] + log_gamma[0, 1]
            elif high > low:
                level += 1
                _enter(values, items, prior, path, level, low, high)
            continue
        _weigh(prior, log_gamma, path, level)
        if level == 0:
            break
        _hand_up(path, level, places)
        level -= 1
    for j in range(len(table)):
        for i in range(j):
            table[j, i] = path.tables[0, j * (j + 1) // 2 + i]


@lean_kernel
def _enter(
    values: Codes, items: np.ndarray, prior: TreePrior, path: _Path, level: int, low: int, high: int
) -> None:
    """Count a node's occurrences by cell, and sort them among its children, keeping their order."""
    symbols = prior.symbols
    offsets, cells = items[level & 1, 0, low:high], items[level & 1, 1, low:high]
    counts, bounds = path.counts[level], path.bounds[level]
    for symbol in range(symbols + 1):
        counts[symbol, 0] = bounds[symbol] = 0
    used, latest = 0, -1
    for k in range(len(offsets)):
        if cells[k] != latest:
            latest = cells[k]
            path.cells[level, used] = latest
            path.lone[level, latest] = 0.0
            used += 1
            for symbol in range(symbols):
                counts[symbol, used] = counts[symbol, used - 1]
        counts[values[offsets[k]], np.uint64(used)] += 1
        counts[symbols, np.uint64(used)] = k + 1
    path.used[level] = used
    path.next_child[level] = symbols if level == prior.depth else 0
    if level == prior.depth:
        return
    path.tables[level, : (used + 1) * (used + 2) // 2] = 0.0
    lag, cursors = np.uint64(level + 1), bounds[1:]
    for k in range(len(offsets)):
        cursors[values[offsets[k] - lag]] += 1
    bounds[0] = low
    for symbol in range(symbols):
        cursors[symbol], low = low, low + cursors[symbol]
    sorted_offsets, sorted_cells = items[(level + 1) & 1, 0], items[(level + 1) & 1, 1]
    for k in range(len(offsets)):
        branch = values[offsets[k] - lag]
        to = np.uint64(cursors[branch])
        sorted_offsets[to], sorted_cells[to] = offsets[k], cells[k]
        cursors[branch] += 1


@lean_kernel
def _weigh(prior: TreePrior, log_gamma: Floats, path: _Path, level: int) -> None:
    """Turn a node's table from the product over its children into its own log Pw."""
    used, symbols = path.used[level], prior.symbols
    size = (used + 1) * (used + 2) // 2
    table = path.tables[level, :size]
    own = table if level == prior.depth else path.tables[-1, :size]
    own[:] = 0.0
    for symbol in range(symbols + 1):
        counts, factors = path.counts[level, symbol], log_gamma[int(symbol == symbols)]
        if counts[used] >= len(factors):
            _add_large_factors(own, counts, used, 0.5 * symbols if symbol == symbols else 0.5)
        elif counts[used]:
            at = np.uint64(0)
            for j in range(used + 1):
                for i in range(j):
                    own[at + np.uint64(i)] += factors[np.uint32(counts[j] - counts[i])]
                at += np.uint64(j + 1)
    if level == prior.depth:
        return
    cells, lone = path.cells[level], path.lone[level]
    at = np.uint64(0)
    for j in range(used + 1):
        running = 0.0
        for i in range(j - 1, -1, -1):
            running += lone[np.uint32(cells[np.uint64(i)])]
            table[at + np.uint64(i)] += running
        at += np.uint64(j + 1)
    stop, split = prior.log_stop, prior.log_split
    for k in range(size):
        table[k] = log_add(stop + own[k], split + table[k])


@lean_kernel
def _add_large_factors(own: Floats, counts: Ids, used: int, shift: float) -> None:
    """As the tables would, for counts beyond them. `shift` is ½ for a symbol, m/2 for the total."""
    sign = 1.0 if shift == 0.5 else -1.0
    for j in range(used + 1):
        for i in range(j):
            factor = math.lgamma(counts[j] - counts[i] + shift) - math.lgamma(shift)
            own[j * (j + 1) // 2 + i] += sign * factor


@lean_kernel
def _hand_up(path: _Path, level: int, places: np.ndarray) -> None:
    """Multiply a finished node into its parent's table."""
    used, cells, table = path.used[level], path.cells[level], path.tables[level]
    if used == 1:
        path.lone[level - 1, cells[0]] += table[1]
        return
    parent_cells, parent_table = path.cells[level - 1], path.tables[level - 1]
    passed, at = 0, np.uint64(1)
    places[0] = 0
    for j in range(1, path.used[level - 1] + 1):
        passed += passed < used and cells[passed] == parent_cells[j - 1]
        places[j] = passed
        row = np.uint64(passed * (passed + 1) // 2)
        for i in range(j):
            parent_table[at + np.uint64(i)] += table[row + places[i]]
        at += np.uint64(j + 1)


@kernel
def _fill_log_gamma(tables: Floats, half_alphabet: float) -> None:
    """See `log_gamma_tables`. `tables` is (2, counts)."""
    for count in range(tables.shape[1]):
        tables[0, count] = math.lgamma(count + 0.5) - math.lgamma(0.5)
        tables[1, count] = math.lgamma(half_alphabet) - math.lgamma(count + half_alphabet)
