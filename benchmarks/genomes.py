"""Whole genomes at the defaults, with -j 2."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.inputs import timed, warm_up
from benchmarks.process import Run
from validation.check import Check

ENGINE = "the window sampler, and the recursion on short contigs"
# The best known `map_log_joint` at the defaults: with 11 changes, and with none.
_BACILLUS_BEST = -5651760.01
_ECOLI_BEST = -6235903.52


def checks(data: Path, quick: bool) -> Iterator[Check]:
    if quick:
        return
    warm_up()
    for seed in range(3):
        run = _fit(data / "bsubtilis_168.fa.gz", "--seed", seed)
        yield _bacterium(f"B. subtilis, seed {seed}", run, _BACILLUS_BEST)
    yield _bacterium("E. coli", _fit(data / "ecoli_k12.fa.gz"), _ECOLI_BEST)
    single = timed("exact", data / "ecoli_k12.fa.gz", "-k", 1, "-j", 2)
    yield Check("exact E. coli, -k 1 (recursion)", str(single), "≤ 5 s", single.seconds <= 5)
    for name in ("yeast_r64", "draft_dw12", "human_chr2_2.3Mb_softmasked"):
        run = _fit(data / f"{name}.fa.gz")
        passed = run.seconds <= 300 and _converged(run)
        yield Check(name, _described(run), "≤ 300 s, all converged", passed)


def _fit(*arguments: object) -> Run:
    return timed("fit", *arguments, "-j", 2, "--format", "json")


def _bacterium(name: str, run: Run, least: float) -> Check:
    reached = round(run.records[0]["map_log_joint"], 2)
    passed = reached >= least and run.seconds <= 90 and run.megabytes <= 2000 and _converged(run)
    wanted = f"≥ {least}, 90 s, 2 GB, converged"
    return Check(name, f"{reached}; {_described(run)}", wanted, passed)


def _converged(run: Run) -> bool:
    return all(record["diagnostics"]["converged"] for record in run.records)


def _described(run: Run) -> str:
    records = run.records
    changes = sum(len(record["changes"]) for record in records)
    found = [record["diagnostics"] for record in records]
    return (
        f"{run}; {changes} changes; {sum(each['converged'] for each in found)} of {len(found)} "
        f"converged, least ESS {min(each['ess'] for each in found):.0f}, "
        f"worst R-hat {max(each['r_hat'] for each in found):.2f}"
    )
