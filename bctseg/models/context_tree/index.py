"""The contexts of a record, numbered once for all its segmentations."""

from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import kernel
from bctseg.arrays import Codes, Ids, Ints
from bctseg.records import MISSING


class ContextIndex(NamedTuple):
    """The tree of the contexts that occur at least twice, and each scored position's place in it.

    Node 0 is the root. The nodes of depth d are `level_start[d]:level_start[d + 1]`, in order of
    `parent` and then of `branch`, the oldest symbol of their context. `leaf[t]` is the deepest
    node on the path of scored position t, which holds `symbols[t]`. If that node is above the
    full depth, the path goes on through contexts of its own: those need no node, since a lone
    symbol has evidence 1/m under every tree. `occurrences` counts the positions under a node.
    """

    symbols: Codes
    leaf: Ids
    parent: Ids
    branch: Codes
    occurrences: Ids
    level_start: Ints


def scored_offsets(values: Codes, depth: int) -> Ints:
    """The offsets of the symbols that are known, as are the `depth` before them."""
    offsets = np.empty(len(values), dtype=np.int64)
    return offsets[: _find_scored(values, depth, offsets)]


def index_contexts(values: Codes, offsets: Ints, symbols: int, depth: int) -> ContextIndex:
    """Index the contexts of `values[offsets]`, where `offsets` are scored at this depth."""
    leaf = np.zeros(len(offsets), dtype=np.int32)
    parents, branches = [np.zeros(1, np.int32)], [np.zeros(1, np.uint8)]
    occurrences = [np.full(1, len(offsets), np.int32)]
    level_start = [0, 1]
    for lag in range(1, depth + 1):
        first, fresh = level_start[-2:]
        children = np.zeros((fresh - first, symbols), dtype=np.int32)
        _count_children(values, offsets, lag, leaf, first, children)
        parent, branch = np.nonzero(children > 1)
        if not len(parent):
            break
        occurrences.append(children[parent, branch])
        children[:] = 0
        children[parent, branch] = np.arange(fresh, fresh + len(parent))
        _descend(values, offsets, lag, leaf, first, children)
        parents.append((parent + first).astype(np.int32))
        branches.append(branch.astype(np.uint8))
        level_start.append(fresh + len(parent))
    return ContextIndex(
        values[offsets],
        leaf,
        np.concatenate(parents),
        np.concatenate(branches),
        np.concatenate(occurrences),
        np.array(level_start),
    )


@kernel
def _find_scored(values: Codes, depth: int, offsets: Ints) -> int:
    """List the offsets that end a run of over `depth` known symbols; return how many."""
    found = known = 0
    for offset in range(len(values)):
        known = 0 if values[offset] == MISSING else known + 1
        offsets[found] = offset
        found += known > depth
    return found


@kernel
def _count_children(
    values: Codes, offsets: Ints, lag: int, leaf: Ids, first: int, children: Ids
) -> None:
    """children[v − first, x] = the positions at node v ≥ `first` with the symbol x `lag` back."""
    for t in range(len(leaf)):
        if leaf[t] >= first:
            children[leaf[t] - first, values[offsets[t] - lag]] += 1


@kernel
def _descend(values: Codes, offsets: Ints, lag: int, leaf: Ids, first: int, children: Ids) -> None:
    """Move each position at a node from `first` on to its child. `children` holds 0 for none."""
    for t in range(len(leaf)):
        if leaf[t] >= first:
            leaf[t] = max(leaf[t], children[leaf[t] - first, values[offsets[t] - lag]])
