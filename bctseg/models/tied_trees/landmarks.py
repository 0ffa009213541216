"""Where the machinery of translation lies, from motifs that nearly all bacteria share.

These genes are the host's own, yet differ from the rest of it as much as islands do: rRNA and tRNA
have no codons, and highly expressed genes have codons of their own (Sharp and Li 1987).
"""

import re
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from bctseg.arrays import Codes
from bctseg.models.tied_trees.words import reverse_complement

_RNA_MOTIFS = (
    # 16S, at the sites of the universal primers 338, 515, 806, 926 and 1391.
    *("ACTCCTACGGGAGGCAGCAG", "CAGCAGCCGCGGTAATAC", "GGATTAGATACCCTGGTAGTCC"),
    *("AAACTCAAAGGAATTGACGG", "TTGTACACACCGCCCGTC"),
    # 23S: domains I and IV, the peptidyl transferase centre and the sarcin–ricin loop.
    *("AGTACCGTGAGGGAAAGG", "GTAGCGAAATTCCTTGTCG", "TTTGACTGGGGCGGT"),
    *("GTTTGGCACCTCGATGTCG", "TAGTACGAGAGGACC"),
)
_PEPTIDES = {
    "EF-Tu": "PGHADYVKNMI",
    "RpoB": "RHGNKGV",
    "RpoC": "NADFDGDQM",
    "uL2": "HPHGGGEG",
    "uS3": "QKVHPNG",
    "uS12": "PKKPNSA",
    "uS19": "GHKLGEF",
}
_LETTERS = np.frombuffer(b"ACGT".ljust(256, b"N"), np.uint8)
_GENETIC_CODE = np.frombuffer(
    b"KNKNTTTTRSRSIIMIQHQHPPPPRRRRLLLLEDEDAAAAGGGGVVVV*Y*YSSSS*CWCLFLF".ljust(256, b"X"), np.uint8
)
_OPERON_REACH = 2000
"""Each of these proteins lies in an operon of its kind, which goes on about this far."""
_RNA_REACH, _RNA_APART = 500, 4000
"""An operon goes on this far beyond its outer motifs, with its 5S. Its motifs are this close."""
_T_LOOP = re.compile(rb"GTTC(?<=(....)GTTC)[AG]A..C(....)")
"""Bases 53 to 61 of a tRNA. The four on either side are the rest of the stem."""
_PAIRS = {b"AT", b"TA", b"GC", b"CG", b"GT", b"TG"}
_TRNA_REACH, _TRNA_APART = 70, 400
"""A tRNA begins up to this far before its T loop. Those of one array are closer than the second."""

Span = tuple[int, int]


def expressed_operons(bases: Codes) -> list[Span]:
    """Half-open ranges around ribosomal proteins and their like. They may overhang the ends."""
    places = []
    for forward, strand in ((True, bases), (False, reverse_complement(bases))):
        codons = (strand[:-2] << 4) | (strand[1:-1] << 2) | strand[2:]
        for frame in range(3):
            found = _occurrences(_PEPTIDES.values(), _GENETIC_CODE[codons[frame::3]])
            places += [3 * at + frame if forward else len(bases) - 3 * at - frame for at in found]
    return [(place - _OPERON_REACH, place + _OPERON_REACH) for place in sorted(places)]


def ribosomal_rna(bases: Codes) -> list[Span]:
    """Half-open ranges between neighbouring motifs of rRNA. A motif alone may be chance."""
    places = _occurrences(_RNA_MOTIFS, _LETTERS[bases])
    places += [
        len(bases) - at for at in _occurrences(_RNA_MOTIFS, _LETTERS[reverse_complement(bases)])
    ]
    return [
        (first - _RNA_REACH, second + _RNA_REACH)
        for first, second in pairwise(sorted(places))
        if second - first < _RNA_APART
    ]


def transfer_rna(bases: Codes) -> list[Span]:
    """Half-open ranges of arrays of tRNA genes, between neighbouring T arms. They may overhang."""
    places = _t_arms(bases) + [len(bases) - at for at in _t_arms(reverse_complement(bases))]
    return [
        (first - _TRNA_REACH, second + _TRNA_REACH)
        for first, second in pairwise(sorted(places))
        if second - first < _TRNA_APART
    ]


def _t_arms(bases: Codes) -> list[int]:
    """Where the loop of a T arm begins: its conserved bases, closed by a stem that pairs."""
    return [
        found.start()
        for found in _T_LOOP.finditer(_LETTERS[bases].tobytes())
        if all(bytes(pair) in _PAIRS for pair in zip(found[1], found[2][::-1], strict=True))
    ]


def _occurrences(motifs: Iterable[str], letters: Codes) -> list[int]:
    text = letters.tobytes()
    return [found.start() for motif in motifs for found in re.finditer(motif.encode(), text)]
