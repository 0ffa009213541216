"""Whole genomes at the defaults, with -j 2."""

import math
from collections.abc import Iterator
from pathlib import Path

from benchmarks.inputs import timed, warm_up
from benchmarks.process import Run
from validation.check import Check

ENGINE = "the recursion over cells"
# Seconds, and the best known `map_log_joint` at the defaults: with 11 changes, and with none.
_TARGETS = {
    "bsubtilis_168": (12, -5651760.01),
    "ecoli_k12": (8, -6235903.52),
    "yeast_r64": (40, -math.inf),
    "draft_dw12": (20, -math.inf),
    "human_chr2_2.3Mb_softmasked": (45, -math.inf),
}
_MOST_MEGABYTES = 1000


def checks(data: Path, quick: bool) -> Iterator[Check]:
    if quick:
        return
    warm_up()
    for name, (seconds, least) in _TARGETS.items():
        run = fitted(data / f"{name}.fa.gz")
        reached = round(sum(record["map_log_joint"] for record in run.records), 2)
        passed = run.seconds <= seconds and run.megabytes <= _MOST_MEGABYTES and converged(run)
        wanted = f"{seconds} s, 1 GB, all converged" + f", ≥ {least}" * math.isfinite(least)
        yield Check(name, f"{described(run)}; {reached}", wanted, passed and reached >= least)
    single = timed("exact", data / "ecoli_k12.fa.gz", "-k", 1, "-j", 2)
    yield Check("exact E. coli, -k 1 (recursion)", str(single), "≤ 5 s", single.seconds <= 5)


def fitted(*arguments: object) -> Run:
    return timed("fit", *arguments, "-j", 2, "--format", "json")


def converged(run: Run) -> bool:
    return all(record["diagnostics"]["converged"] for record in run.records)


def described(run: Run) -> str:
    records = run.records
    changes = sum(len(record["changes"]) for record in records)
    found = [record["diagnostics"] for record in records]
    return (
        f"{run}; {changes} changes; {sum(each['converged'] for each in found)} of {len(found)} "
        f"converged, largest omitted mass {max(each['omitted_mass'] or 0 for each in found):.3f}"
    )
