"""All paths through a short table of scores, for the exact posterior on a circle."""

import numpy as np

from bctseg._numba.jit import lean_kernel
from bctseg.arrays import Floats, Ints
from bctseg.inference.recursion.sums import combine


def path_sums(scores: Floats, most: int, maximum: bool = False) -> Floats:
    """`[r, j]`: the log of the sum (or `maximum`) over paths of r + 1 segments from node 0 to j.

    `scores[j, i]` is the log weight of a segment from i to j. There are at most `most` rows.
    """
    sums = np.full((min(most, len(scores) - 1), len(scores)), -np.inf)
    _fill(scores, maximum, sums)
    return sums


def best_nodes(scores: Floats, maxima: Floats) -> Ints:
    """The first node of each segment of the best path in the last row of `maxima`."""
    nodes = [len(scores) - 1]
    for row in maxima[-2::-1]:
        nodes.append(int((row[: nodes[-1]] + scores[nodes[-1], : nodes[-1]]).argmax()))
    return np.array([0, *nodes[:0:-1]])


@lean_kernel
def _fill(scores: Floats, maximum: bool, sums: Floats) -> None:
    """sums[r, j] = log Σ_i exp(sums[r − 1, i] + scores[j, i])."""
    for r in range(len(sums)):
        for j in range(r + 1, len(scores)):
            if r == 0:
                sums[r, j] = scores[j, 0]
            else:
                sums[r, j] = combine(sums[r - 1, r:j], scores[j, r:j], maximum)[0]
