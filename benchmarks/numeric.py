"""The numeric models, beside R's bcp and ruptures where those are installed."""

import importlib.util
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.process import Run, bctseg_command, measure, r_has
from validation._noise import arma
from validation.check import Check, Skipped
from validation.scores import true_positives

ENGINE = "the Gibbs sampler of barry-hartigan, and the recursion, over cells on long series"
_BCP = """
suppressMessages(library(bcp)); set.seed(1)
cat(bcp(scan(commandArgs(TRUE)[1], quiet = TRUE))$posterior.prob, sep = "\\n")
"""
_RUPTURES = """
import sys, numpy, ruptures
values = numpy.loadtxt(sys.argv[1])
print(*ruptures.KernelCPD("linear").fit(values).predict(pen=2 * numpy.log(len(values)))[:-1])
"""
_PEER_LENGTH = 100_000


def checks(data: Path, quick: bool) -> Iterator[Check | Skipped]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield from _barry_hartigan(folder, quick)
        yield from _gaussian(folder, quick)
        yield from _auto(folder)
        if not quick:
            yield from _moving_sum(data)


def _steps(folder: Path, size: int, segments: int, height: float) -> tuple[Path, np.ndarray]:
    """A file of unit noise on alternating levels, and the positions of its changes."""
    levels = np.arange(size) * segments // size % 2
    path = folder / f"steps-{size}-{segments}.txt"
    np.savetxt(path, np.random.default_rng(0).normal(size=size) + height * levels, "%.6f")
    return path, np.flatnonzero(np.diff(levels)) + 2


def _column(run: Run, index: int) -> np.ndarray:
    return np.array([float(row.split("\t")[index]) for row in run.stdout.splitlines()[1:]])


def _near(truth: np.ndarray, positions: np.ndarray, probabilities: np.ndarray) -> float:
    """The least probability, over the true changes, within 10 positions of one."""
    return min(probabilities[np.abs(positions - change) <= 10].sum() for change in truth)


def _barry_hartigan(folder: Path, quick: bool) -> Iterator[Check | Skipped]:
    sweeps = ["--chains", 1, "--burn-in", 50, "--iterations", 500]
    cases = [(1000, 2, 10), *([] if quick else [(100_000, 10, 2)])]
    for size, segments, height in cases:
        path, truth = _steps(folder, size, segments, height)
        command = bctseg_command("fit", path, "--model", "barry-hartigan", *sweeps, "-q")
        run = measure([*command, "--table", "locations"], repeats=3)
        near = _near(truth, _column(run, 1), _column(run, 2))
        found = f"{near:.2f} near each change, {_column(run, 2).sum():.1f} changes in all"
        peer, seconds = "bcp not run", None
        if r_has("bcp") and not quick:
            theirs = measure(["Rscript", "-e", _BCP, path])
            chances = np.array(theirs.stdout.replace("NA", "0").split(), float)
            seconds, their_near = theirs.seconds, _near(truth, np.arange(size) + 2, chances)
            peer = f"bcp: {theirs}; {their_near:.2f} near each, {chances.sum():.1f} in all"
        name = f"barry-hartigan: 550 sweeps of {size:,} values with {height}σ steps"
        right = near > 0.95 and _column(run, 2).sum() < len(truth) + 1
        wanted = f"over 0.95 near each of {len(truth)}"
        yield Check(name, f"{run}; {found}; {peer}", wanted, bool(right))
        if size == 100_000 and seconds is None:
            yield Skipped("barry-hartigan: speed against bcp", "the R package is not installed")
        elif size == 100_000:
            ratio = seconds / run.seconds
            yield Check("barry-hartigan: speed against bcp", f"{ratio:.0f}×", "10×", ratio >= 10)


def _gaussian(folder: Path, quick: bool) -> Iterator[Check]:
    for size in [2000] if quick else [2000, _PEER_LENGTH, 1_000_000]:
        path, truth = _steps(folder, size, 20, 2 if size == 2000 else 1)
        command = bctseg_command("fit", path, "--model", "gaussian", "-q")
        run = measure(command, repeats=3 if size == 2000 else 1)
        found = _column(run, 1)
        hits = true_positives(truth, found, 50)
        measured = f"{run}; {hits} of {len(truth)} changes found, {len(found) - hits} false"
        seconds = 30.0
        if size <= _PEER_LENGTH and not quick and importlib.util.find_spec("ruptures"):
            theirs = measure([sys.executable, "-c", _RUPTURES, path])
            placed = np.array(theirs.stdout.split(), int) + 1
            their_hits = true_positives(truth, placed, 50)
            measured += (
                f"; ruptures: {theirs}, {their_hits} found, {len(placed) - their_hits} false"
            )
            hundredfold = theirs.seconds * 100
            seconds = theirs.seconds if size == _PEER_LENGTH else seconds
        elif size > _PEER_LENGTH and importlib.util.find_spec("ruptures"):
            measured += f"; ruptures: about {hundredfold:.0f} s (extrapolated)"
        passed = run.seconds <= seconds and hits == len(found) == len(truth)
        wanted = f"{seconds:.1f} s, all found"
        yield Check(f"gaussian: fit on {size:,} values", measured, wanted, passed)


def _auto(folder: Path) -> Iterator[Check]:
    """The second series makes `auto` try long autoregressions, heavy tails, counts and logs."""
    random, step = np.random.default_rng(0), 1.0 * (np.arange(1000) >= 500)
    season = np.resize(random.normal(size=24), 1000)
    awkward = np.exp((season + arma([0.9], degrees=3)(random, 1000) + 40 * step) / 20)
    awkward[[100, 700]] += 10
    for name, values in (("plain", random.normal(size=1000) + 3 * step), ("awkward", awkward)):
        np.savetxt(path := folder / f"{name}.txt", values, "%.6f")
        run = measure(bctseg_command("fit", path, "--model", "auto", "-q"), repeats=3)
        found = _column(run, 1)
        passed = run.seconds < 2 and true_positives([501], found, 5) == 1
        measured = f"{run}; changes at {found.astype(int).tolist()}"
        yield Check(f"auto: fit on 1,000 {name} values", measured, "501, in under 2 s", passed)


def _moving_sum(data: Path) -> Iterator[Check]:
    series = [data / "series/mvsum_T2000.csv", "--column", "x", "--model", "moving-sum", "-q"]
    for command in ("exact", "fit"):
        run = measure(bctseg_command(command, *series), repeats=3)
        passed = run.seconds <= 5 and _column(run, 1).tolist() == [500, 1000, 1500]
        wanted = "5 s (the authors' sampler: 105 s, recorded)"
        yield Check(f"moving-sum: {command} on 2,000 values", str(run), wanted, passed)
