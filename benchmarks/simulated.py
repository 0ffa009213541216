"""One very long record, and very many short ones."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.inputs import piecewise, timed, warm_up, write_fasta
from validation.check import Check
from validation.scores import true_positives

ENGINE = "the recursion, over cells on the long records"
_PLANTED = 20
_MARGIN = 2000


def checks(data: Path, quick: bool) -> Iterator[Check]:
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input.fa")
        yield from _many_records(path, 300 if quick else 10_000)
        for length in (1_000_000,) if quick else (5_000_000, 50_000_000):
            yield _long_record(path, length)


def _many_records(path: Path, count: int) -> Iterator[Check]:
    write_fasta(path, piecewise([1000 * count]).reshape(count, -1))
    one, two = (timed("fit", path, "-j", threads, "--format", "json") for threads in (1, 2))
    records, name = two.records, f"{count:,} records of 1 kb"
    alarms, seconds = sum(bool(record["changes"]) for record in records), 15 if count > 300 else 5
    yield Check(
        f"{name}, -j 2",
        f"{two}; {alarms} show a change",
        f"every record, {seconds} s, under 5% with a change",
        len(records) == count and two.seconds <= seconds and alarms < 0.05 * count,
    )
    if count > 300:
        ratio = one.seconds / two.seconds
        yield Check(f"{name}, -j 1", f"{one}, {ratio:.2f} times", "≥ 1.7 times", ratio >= 1.7)


def _long_record(path: Path, length: int) -> Check:
    shares = np.random.default_rng(1).uniform(0.3, 1.7, _PLANTED + 1)
    lengths = (shares / shares.sum() * length).astype(int)
    run = timed("fit", write_fasta(path, [piecewise(lengths)]), "-j", 2, "--format", "json")
    (record,) = run.records
    found = [change["position"] for change in record["changes"]]
    matched = true_positives(np.cumsum(lengths)[:-1] + 1, found, _MARGIN)
    converged = record["diagnostics"]["converged"]
    return Check(
        f"{length / 1e6:.0f} Mb with {_PLANTED} changes",
        f"{run}; {matched} of them among {len(found)}; converged: {converged}",
        f"all within {_MARGIN} bases and no other, converged, 20 minutes, 8 GB",
        matched == len(found) == _PLANTED
        and converged
        and run.seconds <= 1200
        and run.megabytes <= 8000,
    )
