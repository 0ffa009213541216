"""Whole genomes at the defaults, with -j 2."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.inputs import timed, warm_up
from benchmarks.process import Run
from validation.check import Check

_BEST_KNOWN_BUT_20 = -5652853
_ECOLI_UNCHANGED = -6235903.52


def checks(data: Path, quick: bool) -> Iterator[Check]:
    if quick:
        return
    warm_up()
    for seed in range(3):
        run = _fit(data / "bsubtilis_168.fa.gz", "--seed", seed)
        yield _bacterium(f"B. subtilis, seed {seed}", run, _BEST_KNOWN_BUT_20)
    yield _bacterium("E. coli", _fit(data / "ecoli_k12.fa.gz"), _ECOLI_UNCHANGED)
    single = timed("exact", data / "ecoli_k12.fa.gz", "-k", 1, "-j", 2)
    yield Check("exact E. coli, -k 1", str(single), "≤ 5 s", single.seconds <= 5)
    for name in ("yeast_r64", "draft_dw12", "human_chr2_2.3Mb_softmasked"):
        run = _fit(data / f"{name}.fa.gz")
        yield Check(name, _described(run), "≤ 300 s", run.seconds <= 300)


def _fit(*arguments: object) -> Run:
    return timed("fit", *arguments, "-j", 2, "--format", "json")


def _bacterium(name: str, run: Run, least: float) -> Check:
    reached = round(run.records[0]["map_log_joint"], 2)
    passed = reached >= least and run.seconds <= 90 and run.megabytes <= 2000
    return Check(name, f"{reached}; {_described(run)}", f"≥ {least}, 90 s, 2 GB", passed)


def _described(run: Run) -> str:
    records = run.records
    changes = sum(len(record["changes"]) for record in records)
    found = [record["diagnostics"] for record in records]
    return (
        f"{run}; {changes} changes; {sum(each['converged'] for each in found)} of {len(found)} "
        f"converged, least ESS {min(each['ess'] for each in found):.0f}, "
        f"worst R-hat {max(each['r_hat'] for each in found):.2f}"
    )
