"""The paper's genomes, beside the authors' R package and ruptures."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import bctseg
from bctseg.models.context_tree.index import scored_offsets
from bctseg.models.context_tree.model import ContextTreeModel
from bctseg.models.context_tree.prior import tree_prior
from benchmarks import peers
from benchmarks.inputs import LAMBDA, timed, warm_up
from benchmarks.process import Run, bctseg_command, measure
from validation.check import Check, Skipped

ENGINE = "the recursion, over cells for `fit`; and the Metropolis sampler"


def checks(data: Path, quick: bool) -> Iterator[Check | Skipped]:
    warm_up()
    fit = timed("fit", LAMBDA, "--format", "json", repeats=3)
    passed = fit.seconds <= 1.5 and _as_in_the_paper(fit)
    yield Check("fit lambda", str(fit), "≤ 1.5 s, the paper's changes", passed)
    capped = ("exact", LAMBDA, "--max-changes", 10, "-j", 2, "--format", "json")
    exact, deep = (timed(*capped, "-D", depth, repeats=3) for depth in (10, 20))
    passed = exact.seconds <= 15 and exact.megabytes < 1000 and _as_in_the_paper(exact)
    wanted = "≤ 15 s, < 1 GB, the paper's changes"
    yield Check("exact lambda, up to 10 changes, -j 2", str(exact), wanted, passed)
    ratio = deep.seconds / exact.seconds
    yield Check("the same at depth 20", f"{deep}, {ratio:.2f} times", "≤ 1.5 times", ratio <= 1.5)
    sweep = _nanoseconds_a_symbol()
    yield Check("one sweep of lambda", f"{sweep:.0f} ns a symbol", "≤ 60 ns", sweep <= 60)
    with tempfile.TemporaryDirectory() as empty:
        cold = measure(bctseg_command("fit", LAMBDA, "-q"), environment={"BCTSEG_CACHE": empty})
    yield Check("fit lambda, first run", str(cold), "≤ 12 s", cold.seconds <= 12)
    if not quick:
        yield from _beside_others(data, fit, exact)


def _as_in_the_paper(run: Run) -> bool:
    changes, paper = run.records[0]["changes"], (22607, 27832, 38340, 46731)
    pairs = zip(changes, paper, strict=False)
    return len(changes) == len(paper) and all(c["lower"] <= at <= c["upper"] for c, at in pairs)


def _beside_others(data: Path, fit: Run, exact: Run) -> Iterator[Check | Skipped]:
    single = timed("exact", data / "sv40.fa", "-k", 1, repeats=3)
    yield Check("exact SV40, -k 1", str(single), "< 2 s", single.seconds < 2)
    sampler = peers.bct_sampler(LAMBDA)
    yield _ratio("BCT's sampler on lambda, against fit", sampler, fit, 10_000)
    yield _ratio("BCT's sampler on lambda, against exact", sampler, exact, 7_000)
    yield _ratio("BCT's one change in SV40", peers.bct_single_change(data / "sv40.fa"), single, 150)
    other = peers.ruptures(LAMBDA, 4)
    shown = f"{other}; finds {other.stdout.strip()}"
    name = "ruptures on lambda, told 4 changes"
    yield Check(name, shown, "slower than fit", other.seconds > fit.seconds)
    blind = timed("fit", LAMBDA, "--sampler", "metropolis", "--format", "json")
    found = blind.records[0]["diagnostics"]
    state = f"{found['chains']} × {found['iterations']:,} iterations, ESS {found['ess']:.0f}"
    yield Check(
        "fit lambda, --sampler metropolis",
        f"{blind}; {state}; converged: {found['converged']}",
        "no claim to have converged without an ESS of 100 and the paper's changes",
        not found["converged"] or (found["ess"] >= 100 and _as_in_the_paper(blind)),
    )


def _ratio(name: str, theirs: Run | None, ours: Run, wanted: int) -> Check | Skipped:
    if theirs is None:
        return Skipped(name, "the R package BCT is not installed")
    ratio = theirs.seconds / ours.seconds
    measured = (
        f"{theirs.seconds:,.0f} s (extrapolated), {theirs.megabytes:.0f} MB; {ratio:,.0f} times"
    )
    return Check(name, measured, f"≥ {wanted:,} times", ratio >= wanted)


def _nanoseconds_a_symbol() -> float:
    values = bctseg.read(LAMBDA)[0].values
    model = ContextTreeModel(values, scored_offsets(values, 10), tree_prior(4, 10))
    ends, times = np.arange(1, model.size + 1), []
    for _ in range(100):
        began = time.perf_counter()
        model.evidence_from(0, ends)
        times.append(time.perf_counter() - began)
    return float(np.median(times)) / model.size * 1e9
