"""70 Mb of human chromosome X, and how time and memory grow on the way there."""

from collections.abc import Iterator
from pathlib import Path

import bctseg
from benchmarks.genomes import converged, described, fitted
from benchmarks.inputs import warm_up
from validation.check import Check, Skipped

ENGINE = "the recursion over cells, refined in pieces"
_SHORT = 5_000_000


def checks(data: Path, quick: bool) -> Iterator[Check | Skipped]:
    if quick:
        return
    path = data / "hs37chrXtrunc.fa.gz"
    if not path.exists():
        yield Skipped("chromosome X", f"{path.name} is not in the data folder")
        return
    warm_up()
    (record,) = bctseg.read(path)
    first = len(record) // 2
    short = fitted(path, "--region", f"{record.id}:{first + 1}-{first + _SHORT}")
    yield Check("5 Mb of chromosome X", described(short), "converged", converged(short))
    whole = fitted(path)
    passed = whole.seconds <= 1800 and whole.megabytes <= 8000 and converged(whole)
    yield Check("all of it", described(whole), "30 minutes, 8 GB, converged", passed)
    ratio = whole.seconds / len(record) / (short.seconds / _SHORT)
    yield Check("time for a base, against 5 Mb", f"{ratio:.2f} times", "≤ 1.5 times", ratio <= 1.5)
