"""`fit` against `exact`, on random stretches of real genomes and on cases built to mislead it."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

import bctseg
from bctseg.inference.cells import start
from bctseg.results.types import RecordResult
from validation import references
from validation._misleading import CASES
from validation.check import Check

ENGINE = "the recursion over cells, against the recursion over every position"
_MOST_VARIATION = 0.02
_MOST_IN_A_BIN = 0.03
_ROUNDING = 1e-3
"""The references are rounded, and `fit` does not list its least probable positions."""


class Gap(NamedTuple):
    variation: float
    in_a_bin: float
    same_estimate: bool
    converged: bool
    omitted: float


def checks(data: Path, quick: bool) -> Iterator[Check]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bctseg.BctsegWarning)
        for name, make in CASES.items():
            gaps = [misled(make(np.random.default_rng(seed))) for seed in range(1 if quick else 5)]
            yield _within_omitted(name, gaps)
        if quick:
            return
        stretches, saved = list(references.stretches(data)), references.saved()
        results = bctseg.fit(stretches, threads=2).records
    gaps = [gap(saved[each.id], found) for each, found in zip(stretches, results, strict=True)]
    title = f"{len(gaps)} stretches of genomes"
    variation, in_a_bin = np.max([each[:2] for each in gaps], axis=0)
    same, converged = np.sum([each[2:4] for each in gaps], axis=0)
    yield Check(
        f"{title}: worst total variation of the number",
        f"{variation:.3f}",
        f"≤ {_MOST_VARIATION}",
        variation <= _MOST_VARIATION,
    )
    yield Check(
        f"{title}: worst bin of {references.BIN}",
        f"{in_a_bin:.3f}",
        f"≤ {_MOST_IN_A_BIN}",
        in_a_bin <= _MOST_IN_A_BIN,
    )
    yield Check(f"{title}: the same map_log_joint", str(same), "all", same == len(gaps))
    yield Check(f"{title}: converged", str(converged), "all", converged == len(gaps))
    yield _within_omitted(title, gaps)
    yield _from_another_start(data)


def _from_another_start(data: Path) -> Check:
    """Whole chromosomes are too long for `exact`, but a missed mode would depend on the start."""
    chromosomes = bctseg.read(data / "yeast_r64.fa.gz")
    usual = bctseg.fit(chromosomes, threads=2).records
    with mock.patch.multiple(start, _STEP=4096, _FEWEST_POINTS=64):
        other = bctseg.fit(chromosomes, threads=2).records
    apart = [gap(references.summary(a), b).variation for a, b in zip(usual, other, strict=True)]
    close = sum(variation <= 2 * _MOST_VARIATION for variation in apart)
    return Check(
        "yeast chromosomes from a start with far fewer changes: the same posterior of the number",
        f"{close} of {len(apart)}; total variations up to {max(apart):.3f}",
        f"all within {2 * _MOST_VARIATION}",
        close == len(apart),
    )


def misled(sequence: str) -> Gap:
    """How far `fit` is from `exact` on this DNA."""
    truth = references.summary(bctseg.exact(sequence).records[0])
    return gap(truth, bctseg.fit(sequence).records[0])


def gap(truth: dict[str, Any], found: RecordResult) -> Gap:
    assert found.number and found.diagnostics and found.diagnostics.omitted_mass is not None
    size = max(len(truth["number"]), len(found.number))
    one, other = (np.pad(each, (0, size - len(each))) for each in (truth["number"], found.number))
    return Gap(
        np.abs(one - other).sum() / 2,
        np.abs(references.binned(found) - truth["bins"]).max(),
        abs(truth["map_log_joint"] - found.map_log_joint) < 1e-4,
        found.diagnostics.converged,
        found.diagnostics.omitted_mass,
    )


def is_within_omitted(found: Gap) -> bool:
    return max(found.variation, found.in_a_bin) <= found.omitted + _ROUNDING


def _within_omitted(name: str, gaps: list[Gap]) -> Check:
    worst = max(gaps, key=lambda each: max(each[:2]) - each.omitted)
    return Check(
        f"{name}: the error against the omitted mass",
        f"{max(worst[:2]):.3f} against {worst.omitted:.3f}, at worst of {len(gaps)}",
        "no larger",
        is_within_omitted(worst),
    )
