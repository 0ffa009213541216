"""The distribution of each symbol given all before it, averaged over trees and parameters.

`rows` is (positions, m) and `counts` (nodes, m + 1). Estimates are Krichevsky–Trofimov's, mixed by
CTW.
"""

import math
from collections.abc import Iterator

import numpy as np

from bctseg._numba.jit import kernel
from bctseg.arrays import Floats, Ids
from bctseg.models.context_tree.index import ContextIndex
from bctseg.models.context_tree.prior import TreePrior

_STEP = 1 << 14  # Positions in a call of the kernel, so that Ctrl-C is seen.


def predictive_distributions(index: ContextIndex, prior: TreePrior) -> Iterator[tuple[int, Floats]]:
    """A row for each scored position, in blocks that each come with their first position."""
    counts = np.zeros((len(index.parent), prior.symbols + 1), np.int32)
    log_odds = np.full(len(index.parent), prior.log_stop - prior.log_split)
    log_odds[index.level_start[min(prior.depth, len(index.level_start) - 1)] :] = np.inf
    for first in range(0, len(index.leaf), _STEP):
        rows = np.full((min(_STEP, len(index.leaf) - first), prior.symbols), 1 / prior.symbols)
        _predict(index, first, counts, log_odds, rows)
        yield first, rows


@kernel
def _predict(index: ContextIndex, first: int, counts: Ids, log_odds: Floats, rows: Floats) -> None:
    """Each node mixes its own estimate into its child's row, by its posterior odds of stopping.

    Those odds are β·Pe / ((1 − β)·Π Pw), and the last column of `counts` is the total.
    """
    m = rows.shape[1]
    for row in range(len(rows)):
        node, seen = index.leaf[first + row], index.symbols[first + row]
        while True:
            unit = 1 / (counts[node, m] + m / 2)
            stop = 1 / (1 + math.exp(-log_odds[node]))
            log_odds[node] += math.log((counts[node, seen] + 0.5) * unit / rows[row, seen])
            for symbol in range(m):
                own = (counts[node, symbol] + 0.5) * unit
                rows[row, symbol] = stop * own + (1 - stop) * rows[row, symbol]
            counts[node, seen] += 1
            counts[node, m] += 1
            if node == 0:
                break
            node = index.parent[node]
