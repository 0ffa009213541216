"""Repeated DNA, which a tree would otherwise learn by heart."""

import numpy as np

from bctseg.arrays import Flags, Floats, Ints, Words
from bctseg.models.tied_trees.forward_backward import BIN
from bctseg.models.tied_trees.words import BLANK, DEPTH, WORDS

_WORD = DEPTH + 1


def tandem_repeats(words: Words) -> Flags:
    """The bins of short tandem repeats, where most words have come before.

    They say nothing of origin, and a long one would swamp the counts of its few contexts.
    """
    ordered = np.sort(words[:, 0].reshape(-1, BIN), axis=1)
    again = (ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] != BLANK)
    return np.count_nonzero(again, axis=1) > 0.7 * BIN


def copy_numbers(words: Words) -> Floats:
    """For each bin, how often its 18-mers occur in the genome on either strand, on average.

    Copies are not independent draws, so trees learn from a bin with the inverse as its weight.
    Else the host learns the repeats of an integron, or a foreign class those of one long adhesin.
    A quarter of the 18-mers are counted, chosen by their middle so that all copies agree.
    """
    # Row i of each is the word of bases i to i + 5.
    plus, minus = words[DEPTH:, 0], words[:-DEPTH, 1]
    known = (plus != BLANK) & (minus != BLANK)
    chosen = known & ((plus + minus) % 4 == 0)
    middles = _WORD + np.flatnonzero(
        known[: -2 * _WORD] & chosen[_WORD:-_WORD] & known[2 * _WORD :]
    )
    keys = np.minimum(_joined(plus, middles, _WORD), _joined(minus, middles, -_WORD))
    _, kinds, counts = np.unique(keys, return_inverse=True, return_counts=True)
    bins, total = middles // BIN, len(words) // BIN
    copies, counted = np.bincount(bins, counts[kinds], total), np.bincount(bins, minlength=total)
    return np.maximum(copies / np.maximum(counted, 1), 1)


def _joined(words: Words, middles: Ints, step: int) -> Ints:
    """Three words in a row, as one number."""
    first = words[middles - step].astype(np.int64)
    return (first * WORDS + words[middles]) * WORDS + words[middles + step]
