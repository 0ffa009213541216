"""How time and memory grow with length, depth and alphabet, and on repeats."""

import string
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.inputs import piecewise, timed, warm_up, write_fasta
from validation.check import Check

_SYMBOLS = string.ascii_uppercase + string.digits
_LONGEST_EXACT = 100_000


def checks(data: Path, quick: bool) -> Iterator[Check]:
    warm_up()
    usual = 5_000 if quick else 48_000

    def sequence(length: int, symbols: int = 4) -> np.ndarray:
        return piecewise([length // 4] * 4, symbols)

    cases = [
        (f"{n:,} symbols", sequence(n), 4, 10) for n in (usual // 4, usual, 2 * usual, 10 * usual)
    ]
    cases += [(f"depth {depth}", sequence(usual), 4, depth) for depth in (0, 5, 30)]
    cases += [(f"alphabet of {m}", sequence(usual, m), m, 10) for m in (2, 20)]
    cases += [("poly-A", np.zeros(usual, np.uint8), 4, 10)]
    cases += [("a repeat of 7", np.resize(sequence(8)[:7], usual), 4, 10)]
    with tempfile.TemporaryDirectory() as folder:
        for name, codes, symbols, depth in cases:
            alphabet = "ACGT" if symbols == 4 else _SYMBOLS[:symbols]
            path = write_fasta(Path(folder, "input.fa"), [codes], alphabet)
            options = (path, "--alphabet", alphabet, "-D", depth, "-j", 2)
            fit = timed("fit", *options)
            if len(codes) > _LONGEST_EXACT:
                yield Check(name, f"fit {fit}; exact -k 1 {timed('exact', *options, '-k', 1)}")
            else:
                yield Check(name, f"fit {fit}; exact {timed('exact', *options)}")
