"""Each base with its context, as one index into an emission table."""

import numpy as np

from bctseg.arrays import Codes, Words

DEPTH = 5
"""A base and five before it span two codons, as in the gene finder GeneMark."""
WORDS = 4 ** (DEPTH + 1)
BLANK = WORDS
"""The word of an unscored position. Every state emits it with probability 1."""


def reverse_complement(bases: Codes) -> Codes:
    """For A, C, G, T as 0 to 3. Missing bases stay as they are."""
    return np.where(bases < 4, 3 - bases, bases)[::-1]


def words_of(bases: Codes) -> Words:
    """Shape (n, 2): each position's word as the forward and as the reverse strand reads it.

    In base 4, a word is the context, latest symbol first, and then the base. A position is scored
    only if both strands have a whole context, so that neither is favoured beside a gap.
    """
    words = np.stack([_forward(bases), _forward(reverse_complement(bases))[::-1]], axis=1)
    words[(words[:, 0] == BLANK) | (words[:, 1] == BLANK)] = BLANK
    return words


def _forward(bases: Codes) -> Words:
    padded = np.concatenate([np.full(DEPTH, 4, np.uint8), bases])
    words, missing = (bases & 3).astype(np.uint16), bases > 3
    for back in range(1, DEPTH + 1):
        earlier = padded[DEPTH - back : len(padded) - back]
        words |= (earlier & 3).astype(np.uint16) << 2 * (DEPTH + 1 - back)
        missing |= earlier > 3
    words[missing] = BLANK
    return words
