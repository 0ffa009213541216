"""Timing the other tools on the same files."""

import sys
import tempfile
from pathlib import Path

import numpy as np

import bctseg
from benchmarks.process import Run, measure, r_has

PAPER_ITERATIONS = 700_000
_TIMED_ITERATIONS = 100
_TIMED_SYMBOLS = (400, 800, 1600)

_R_JOB = """
library(BCT); x <- readLines('{path}'); invisible(capture.output(t <- system.time({call})))
cat(t[['elapsed']])
"""
_RUPTURES_JOB = """
import sys, numpy, ruptures
letters = "".join(line.strip() for line in open(sys.argv[1]) if line[0] != ">")
one_hot = numpy.eye(4)[["ACGT".index(letter) for letter in letters]]
print(*ruptures.KernelCPD("linear").fit(one_hot).predict(n_bkps=int(sys.argv[2]))[:-1])
"""


def bct_sampler(fasta: Path) -> Run | None:
    """The R package's sampler for the paper's iterations, extrapolated from a few."""
    if not r_has("BCT"):
        return None
    call = f"infer_unknown_changepoints(x, 10, 10, 'ACGT', {_TIMED_ITERATIONS})"
    run = _in_r(_letters(fasta), call)
    return run._replace(seconds=run.seconds / _TIMED_ITERATIONS * PAPER_ITERATIONS)


def bct_single_change(fasta: Path) -> Run | None:
    """The R package's exact posterior of one change, extrapolated from prefixes by a power law."""
    if not r_has("BCT"):
        return None
    letters, call = _letters(fasta), "calculate_exact_changepoint_posterior(x, 10, 'ACGT')"
    runs = [_in_r(letters[:length], call) for length in _TIMED_SYMBOLS]
    law = np.polyfit(np.log(_TIMED_SYMBOLS), np.log([run.seconds for run in runs]), 1)
    return runs[-1]._replace(seconds=float(np.exp(np.polyval(law, np.log(len(letters))))))


def ruptures(fasta: Path, changes: int) -> Run:
    """A point estimate from one-hot symbols, told the number of changes."""
    return measure([sys.executable, "-c", _RUPTURES_JOB, fasta, changes])


def _letters(fasta: Path) -> str:
    (record,) = bctseg.read(fasta)
    return "".join(record.alphabet[code] for code in record.values)


def _in_r(letters: str, call: str) -> Run:
    """The time of the call alone, without R's start."""
    with tempfile.NamedTemporaryFile("w") as file:
        print(letters, file=file, flush=True)
        run = measure(["Rscript", "-e", _R_JOB.format(path=file.name, call=call).strip()])
    return run._replace(seconds=float(run.stdout))
