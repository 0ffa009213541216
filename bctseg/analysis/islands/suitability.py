"""Whether some records are a genome that the model suits."""

from collections.abc import Sequence

import numpy as np

from bctseg.arrays import Codes, Flags
from bctseg.errors import DataError
from bctseg.readers.origin import quoted
from bctseg.records import Record

_LEAST, _ENOUGH = 100_000, 500_000
"""Pieces of E. coli give about half of the whole genome's calls at 50 kb, and most at 100 kb."""
_LARGE, _MOST = 20_000_000, 100_000_000
"""The largest known bacterial genomes have about 16 Mb."""
_SHORT_CONTIG = 10_000
_WINDOW = 600
_CHI_SQUARE = 16.81
"""The 99th percentile for 6 degrees of freedom."""
_APERIODIC, _WEAK = 0.2, 0.4
"""Two mammals have 0.03 and 0.06 of their windows periodic, and ten bacteria 0.65 to 0.93."""


def check_genome(records: Sequence[Record]) -> tuple[float, list[str]]:
    """The share of windows with codon structure, and any caveats. Unfit input is refused."""
    for record in records:
        if len(record) and record.alphabet != tuple("ACGT"):
            what = "protein" if len(record.alphabet or ()) == 20 else "not a sequence of A, C, G, T"
            raise DataError(f"{quoted(record.id)} is {what}; islands needs the DNA of a genome")
    bases = sum(np.count_nonzero(record.values < 4) for record in records)
    if bases < _LEAST:
        raise DataError(
            f"{bases:,} bases are too few to learn a host from: it takes {_LEAST:,}. Give the "
            "whole genome in one file; for a phage or a plasmid alone, use fit"
        )
    tests = np.concatenate([periodic_windows(record.values) for record in records])
    if len(tests) * _WINDOW < _LEAST // 2:
        raise DataError(
            f"too little of it is in pieces of {_WINDOW} bases or more to learn a host from; "
            "islands needs an assembly, not reads"
        )
    periodic = float(tests.mean())
    structure = f"{periodic:.0%} of it shows codon structure, against 65% or more in bacteria"
    if periodic < _APERIODIC:
        raise DataError(f"only {structure}; islands suits prokaryotes, so try fit --classes auto")
    if bases > _MOST:
        raise DataError(
            f"{bases:,} bases are more than one prokaryote has; give each genome a file"
        )
    short = sum(len(record) for record in records if len(record) < _SHORT_CONTIG)
    caveats = {
        f"most of it is in records of under {_SHORT_CONTIG:,} bases, so many islands will be "
        "missed": 2 * short > sum(map(len, records)),
        f"only {structure}, so the calls may mean little": periodic < _WEAK,
        f"the host is learnt from only {bases:,} bases, so islands may be missed": bases < _ENOUGH,
        f"{bases:,} bases are more than one prokaryote has, yet all share one host; "
        "give each genome a file": bases > _LARGE,
    }
    return periodic, [caveat for caveat, applies in caveats.items() if applies]


def periodic_windows(bases: Codes) -> Flags:
    """For each window with few N, whether its bases depend on their position modulo 3.

    This is Pearson's test of the 3 × 4 table, at 1%. The gain in likelihood from the model's own
    phases would not do: in a mammal, their trees learn repeats and gain as much as in a bacterium.
    """
    windows = bases[: len(bases) // _WINDOW * _WINDOW].reshape(-1, _WINDOW // 3, 3)
    counts = np.stack(
        [
            [np.count_nonzero(windows[:, :, phase] == base, axis=1) for base in range(4)]
            for phase in range(3)
        ]
    )
    counts = counts[:, :, counts.sum(axis=(0, 1)) >= 0.9 * _WINDOW]
    expected = counts.sum(axis=0) * counts.sum(axis=1, keepdims=True) / counts.sum(axis=(0, 1))
    return ((counts - expected) ** 2 / np.maximum(expected, 1e-9)).sum(axis=(0, 1)) > _CHI_SQUARE
