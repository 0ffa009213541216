"""The prior on context trees."""

import math
from typing import NamedTuple

JEFFREYS = 0.5
"""The Dirichlet parameter of each symbol at a leaf. Only classes can have another pseudocount."""


class TreePrior(NamedTuple):
    """Above `depth`, a node stops with probability β and splits `symbols` ways with 1 − β.

    Both are held as logs, since β rounds to 1 for a large alphabet.
    """

    symbols: int
    depth: int
    log_stop: float
    log_split: float


def tree_prior(symbols: int, depth: int, beta: float | None = None) -> TreePrior:
    """The prior with this β, by default 1 − 2^(1−m). One symbol is treated as two for β."""
    if beta is None:
        split = 2.0 ** (1 - max(symbols, 2))
        return TreePrior(symbols, depth, math.log1p(-split), math.log(split))
    return TreePrior(symbols, depth, math.log(beta), math.log1p(-beta))
