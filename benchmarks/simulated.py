"""One very long record, and very many short ones."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.inputs import piecewise, timed, warm_up, write_fasta
from validation.check import Check
from validation.scores import true_positives

ENGINE = "the recursion on the short records, and the window sampler on the long"
_PLANTED = 20
_MARGIN = 2000


def checks(data: Path, quick: bool) -> Iterator[Check]:
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input.fa")
        yield _many_records(path, 300 if quick else 10_000, threads=2)
        yield _many_records(path, 300 if quick else 2_000, threads=1)
        for length in (1_000_000,) if quick else (5_000_000, 50_000_000):
            yield _long_record(path, length)


def _many_records(path: Path, count: int, threads: int) -> Check:
    write_fasta(path, piecewise([1000 * count]).reshape(count, -1))
    run = timed("fit", path, "-j", threads, "--format", "json")
    records = run.records
    alarms = sum(bool(record["changes"]) for record in records)
    return Check(
        f"{count:,} records of 1 kb, -j {threads}",
        f"{run}; {count / run.seconds:.0f} records a second; {alarms} show a change",
        "every record, ≥ 20 a second, under 5% with a change",
        len(records) == count and count / run.seconds >= 20 and alarms < 0.05 * count,
    )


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
