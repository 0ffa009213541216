"""Copy numbers, against a count of strings."""

from collections import Counter

import numpy as np
import pytest
from Bio.Seq import reverse_complement

from bctseg.inference.islands.repeats import copy_numbers
from bctseg.models.tied_trees.words import words_of
from tests.bacterium import letters


def test_copy_numbers_are_mean_counts_of_18_mers_on_either_strand():
    bases = np.random.default_rng(0).integers(4, size=3000).astype(np.uint8)
    bases[1000:1300], bases[2033:2333] = bases[200:500], 3 - bases[200:500][::-1]
    bases[1150] = bases[2600:2800] = 255
    text = letters(bases)
    # A word needs five known bases on each side of its own.
    chosen = {
        at: min(text[at - 6 : at + 12], reverse_complement(text[at - 6 : at + 12]))
        for at in range(11, len(text) - 16)
        if "N" not in text[at - 11 : at + 17]
        and text[at] + text[at + 5] in ("AC", "CG", "GT", "TA")
    }
    counts = Counter(chosen.values())
    expected = [
        np.mean([counts[word] for at, word in chosen.items() if at // 100 == bin] or [1])
        for bin in range(30)
    ]
    assert copy_numbers(words_of(bases)) == pytest.approx(expected)
    assert (min(expected), max(expected)) == (1, 3)
