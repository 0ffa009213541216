"""Do classes find strands, planted DNA and recurring regimes, and nothing in plain data?"""

from collections.abc import Iterator
from pathlib import Path

from validation import _genome_classes as genomes
from validation import _planted as planted
from validation import _recurring as recurring
from validation.check import Check, Skipped

ENGINE = "the blocked sampler of classes, against simulated truth and annotations"


def checks(data: Path, quick: bool) -> Iterator[Check | Skipped]:
    yield recurring.homogeneous(1 if quick else 4)
    yield from recurring.regimes(1 if quick else 4)
    if not quick:
        yield from recurring.means(10)
        yield from planted.checks(data)
        yield from genomes.ecoli(data)
