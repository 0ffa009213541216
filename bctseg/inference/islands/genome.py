"""The records of one genome, laid end to end in whole bins.

Each is turned and placed by its content, so neither their order nor their orientation in the
input can change the answer.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bctseg.arrays import Codes, Flags, Floats, Ints, Words
from bctseg.inference.islands.repeats import copy_numbers, tandem_repeats
from bctseg.models.tied_trees import landmarks
from bctseg.models.tied_trees.classes import EXPRESSED, HOST, RIBOSOMAL_RNA
from bctseg.models.tied_trees.forward_backward import BIN
from bctseg.models.tied_trees.words import BLANK, reverse_complement, words_of
from bctseg.records import MISSING

_GAP = 10
"""This many bins of N part a record as the end of a contig would. Shorter runs are bridged."""
_BLOCK, _OUTLYING = 50, 3 * 1.4826
"""GC is compared in blocks of 5 kb. An outlier is three standard deviations out, by the MAD."""


@dataclass(frozen=True, eq=False)
class Contig:
    """One record, from bin `first` of the genome on. `bases` are as laid out, `flipped` or not.

    `stretches` are the half-open ranges of the genome's bins between its gaps.
    """

    bases: Codes
    flipped: bool
    circular: bool
    first: int
    stretches: list[tuple[int, int]]
    scored: int

    @property
    def bins(self) -> slice:
        return slice(self.first, self.first + _bins_for(len(self.bases)))

    def span(self, first: int, last: int) -> tuple[int, int]:
        """The first and last offset, in the record as it was given, of a run of bins."""
        low = (first - self.first) * BIN
        high = min((last + 1 - self.first) * BIN, len(self.bases)) - 1
        end = len(self.bases) - 1
        return (end - high, end - low) if self.flipped else (low, high)


@dataclass(frozen=True, eq=False)
class Genome:
    """`contigs` are in input order. `landmark` (bins,) is the class a bin must have, if not `HOST`.

    `typical` (bins,) leaves out outliers in GC. `frequencies` are those of A, C, G and T over both
    strands of the rest. `copies` (bins,) is how many times a bin's DNA occurs.
    """

    contigs: list[Contig]
    words: Words
    landmark: Codes
    typical: Flags
    frequencies: Floats
    copies: Floats

    @property
    def bins(self) -> int:
        return len(self.landmark)

    @property
    def stretches(self) -> list[tuple[int, int]]:
        return sorted(stretch for contig in self.contigs for stretch in contig.stretches)


def lay_out(records: Sequence[Codes], circular: Sequence[bool]) -> Genome:
    """A genome of these records, whose codes 0 to 3 are A, C, G and T."""
    turned = [_turned(bases) for bases in records]
    order = sorted(range(len(records)), key=lambda which: turned[which][0].tobytes())
    # At least one missing base follows each record, so that no word spans two.
    edges = np.cumsum([0, *(len(records[which]) // BIN + 1 for which in order)]).tolist()
    firsts = dict(zip(order, edges, strict=False))
    joined = np.full(edges[-1] * BIN, MISSING, np.uint8)
    for which, (bases, _) in enumerate(turned):
        joined[firsts[which] * BIN :][: len(bases)] = bases
    words = words_of(joined)
    scored = (words[:, 0] != BLANK).reshape(-1, BIN).sum(axis=1)
    words.reshape(-1, BIN, 2)[tandem_repeats(words)] = BLANK
    contigs, landmark = [], np.full(edges[-1], HOST, np.uint8)
    for which, (bases, flipped) in enumerate(turned):
        first = firsts[which]
        bins = slice(first, first + _bins_for(len(bases)))
        stretches = [(first + low, first + high) for low, high in _between_gaps(scored[bins] > 0)]
        laid = joined[first * BIN :][: len(bases)]
        total = int(scored[bins].sum())
        contigs.append(Contig(laid, flipped, circular[which], first, stretches, total))
        _mark(laid, landmark[bins])
        # Phages carry tRNA genes too, so these are held to no class: they give no evidence.
        for low, high in landmarks.transfer_rna(laid):
            words[first * BIN :][: len(laid)][max(low, 0) : high] = BLANK
    by_bin = joined.reshape(-1, BIN)
    counts = np.stack([np.count_nonzero(by_bin == base, axis=1) for base in range(4)], axis=1)
    typical = _typical(counts)
    sums = counts[typical].sum(axis=0) + 1
    frequencies = (sums + sums[::-1]) / (2 * sums.sum())
    return Genome(contigs, words, landmark, typical, frequencies, copy_numbers(words))


def runs_of(flags: Flags) -> Ints:
    """Shape (runs, 2): the half-open range of each run of true values."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def _bins_for(length: int) -> int:
    return -(-length // BIN)


def _turned(bases: Codes) -> tuple[Codes, bool]:
    other = reverse_complement(bases)
    return (other, True) if other.tobytes() < bases.tobytes() else (bases, False)


def _typical(counts: Ints) -> Flags:
    """The bins of ordinary GC, from the counts of each base (bins, 4). They give the first host.

    One that had also learnt a large, distant island would lose its own DNA to a foreign class.
    """
    blocks = np.add.reduceat(counts, np.arange(0, len(counts), _BLOCK))
    known = blocks.sum(axis=1)
    gc = (blocks[:, 1] + blocks[:, 2]) / np.maximum(known, 1)
    full = known >= known.max() / 2
    away = np.abs(gc - np.median(gc[full]))
    return np.repeat(away <= _OUTLYING * np.median(away[full]), _BLOCK)[: len(counts)]


def _between_gaps(scored: Flags) -> list[list[int]]:
    if not scored.any():
        return []
    inside = np.ones(len(scored), bool)
    for low, high in runs_of(~scored):
        inside[low:high] = high - low < _GAP
    return runs_of(inside).tolist()


def _mark(bases: Codes, landmark: Codes) -> None:
    for kind, spans in (
        (EXPRESSED, landmarks.expressed_operons(bases)),
        (RIBOSOMAL_RNA, landmarks.ribosomal_rna(bases)),
    ):
        for low, high in spans:
            landmark[max(low, 0) // BIN : high // BIN + 1] = kind
