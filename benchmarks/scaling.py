"""How time and memory grow with length, depth and alphabet, and on repeats."""

import string
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.inputs import piecewise, timed, warm_up, write_fasta
from benchmarks.process import Run
from validation.check import Check
from validation.scores import true_positives

ENGINE = "the recursion: over cells for `fit`, and over every position for `exact`"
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
    repeats = {
        "poly-A": np.zeros(usual, np.uint8),
        "a repeat of 7": np.resize(sequence(8)[:7], usual),
    }
    cases += [(name, codes, 4, 10) for name, codes in repeats.items()]
    with tempfile.TemporaryDirectory() as folder:
        for name, codes, symbols, depth in cases:
            alphabet = "ACGT" if symbols == 4 else _SYMBOLS[:symbols]
            path = write_fasta(Path(folder, "input.fa"), [codes], alphabet)
            options = (path, "--alphabet", alphabet, "-D", depth, "-j", 2, "--format", "json")
            planted = [] if name in repeats else [1 + k * len(codes) // 4 for k in (1, 2, 3)]
            known = ("-k", 1) if len(codes) > _LONGEST_EXACT else ()
            fit, exact = timed("fit", *options), timed("exact", *options, *known)
            found = len(fit.records[0]["changes"])
            # The changes are faint, so that short records need not show them all.
            wanted = len(planted if known else exact.records[0]["changes"])
            right = _only(planted, fit) and _only(planted, exact)
            yield Check(
                name,
                f"fit {fit}, {found} of {len(planted)} changes; "
                f"exact{' -k 1' * bool(known)} {exact}",
                "≤ 90 s each, no false change, " + ("all found" if known else "as many as exact"),
                right and found == wanted and max(fit.seconds, exact.seconds) <= 90,
            )


def _only(planted: list[int], run: Run) -> bool:
    """Whether each change is within 5% of the record's length of a planted one of its own."""
    (record,) = run.records
    found = [change["position"] for change in record["changes"]]
    return true_positives(planted, found, record["length"] / 20) == len(found)
