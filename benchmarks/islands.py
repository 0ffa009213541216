"""How long `islands` takes on a bacterium, and whether that is linear in its length."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.inputs import timed, write_fasta
from validation._bacteria import codon_genome
from validation._genome_classes import ECOLI
from validation.check import Check

ENGINE = "tied context trees, by variational Bayes"


def checks(data: Path, quick: bool) -> Iterator[Check]:
    with tempfile.TemporaryDirectory() as folder:
        short, long = (
            write_fasta(Path(folder, f"{length}.fa"), [codon_genome(0, length)])
            for length in (2_000_000, 16_000_000)
        )
        timed("islands", short)  # So that no timed run compiles.
        first, second = timed("islands", short), timed("islands", long)
    yield Check(
        "islands on 2 Mb and 16 Mb, simulated",
        f"{first}; {second}",
        "at most 8 times the time and memory",
        second.seconds <= 8 * first.seconds and second.megabytes <= 8 * first.megabytes,
    )
    if quick:
        return
    one, two = (timed("islands", data / ECOLI, "-j", threads, repeats=3) for threads in (1, 2))
    count = two.stdout.count("\n") - 1
    yield Check(
        "islands on E. coli, -j 2",
        f"{two}; {count} islands; with -j 1, {one}",
        "≤ 6 s, < 500 MB, some islands, and the same bytes as with -j 1",
        two.seconds <= 6 and two.megabytes < 500 and count > 0 and one.stdout == two.stdout,
    )
