"""The classes of a genome, and how each gets its four context trees.

A class is a table (4, 4^D, 4): the probability of a base, for each tree and context. The trees
are the first, second and third position of a codon, and the aperiodic state.
"""

from collections.abc import Sequence

import numpy as np

from bctseg._numba.lanes import LANES
from bctseg.arrays import Floats, Floats32
from bctseg.models.context_tree.prior import tree_prior
from bctseg.models.tied_trees.forward_backward import FLOOR, TREES
from bctseg.models.tied_trees.trees import expected_logs
from bctseg.models.tied_trees.words import DEPTH, WORDS

HOST, EXPRESSED, RIBOSOMAL_RNA = range(3)
NATIVE = 3
"""The classes before this one are the host's own. The rest are foreign."""

LEARNT_STARTS = (0.85, 1.15)
"""Two foreign classes learn this genome's islands. They start from the host with these GC odds."""
GENERIC = (0.7, 1.0, 1.4)
"""Three more stay variants of the host, for islands that are like no other in the genome."""

_BLUR = 0.75
"""Foreign genes keep about this much of the host's preferences, on the log scale."""
_PRIOR = tree_prior(4, DEPTH)
_PSEUDOCOUNT = 2.0
_SHAPE = (TREES, WORDS // 4, 4)
# Genes of any bacterium favour G at a codon's first position and avoid it at the second.
_CODON_PATTERN = np.array(
    [[1.1, 0.9, 1.4, 0.6], [1.2, 0.9, 0.7, 1.2], [0.8, 1.0, 1.0, 1.2], [1.0, 1.0, 1.0, 1.0]]
)


def crude_host(frequencies: Floats) -> Floats:
    """A start that knows only the base frequencies, and which phase is which."""
    return np.broadcast_to(_normalised(_CODON_PATTERN * frequencies)[:, None], _SHAPE)


def learnt(counts: Floats) -> Floats:
    """The variational update: exp E[log θ] given a class's expected counts."""
    return np.exp([expected_logs(tree, _PRIOR, _PSEUDOCOUNT) for tree in counts])


def aperiodic(counts: Floats) -> Floats:
    """A class without codons: one tree, learnt from all four trees' counts, serves every phase."""
    return np.broadcast_to(learnt(counts.sum(axis=0, keepdims=True)), _SHAPE)


def adapted(host: Floats, counts: Floats) -> Floats:
    """The host, moved towards counts that are too few to grow deep trees of their own.

    It is scaled by learnt(counts) / learnt(what the host expects in the same contexts).
    """
    return _normalised(host * learnt(counts) / learnt(counts.sum(axis=-1, keepdims=True) * host))


def variant(host: Floats, frequencies: Floats, gc_odds: float) -> Floats:
    """DNA that is less like the host: θ^t · q^(1 − t), with the odds of G and C scaled."""
    return _normalised(host**_BLUR * frequencies ** (1 - _BLUR) * [1, gc_odds, gc_odds, 1])


def emission_table(classes: Sequence[Floats]) -> Floats32:
    """Shape (words + 1, 4, 8), relative to 1/4. The blank word and spare lanes emit 1."""
    table = np.ones((WORDS + 1, TREES, LANES), np.float32)
    for lane, trees in enumerate(classes):
        table[:WORDS, :, lane] = np.maximum(4 * trees.reshape(TREES, WORDS).T, FLOOR)
    return table


def _normalised(weights: Floats) -> Floats:
    return weights / weights.sum(axis=-1, keepdims=True)
