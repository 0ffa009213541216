"""`fit` against `exact` on real DNA, both as it runs by default and forced into windows."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import bctseg
from bctseg.records import Record
from bctseg.results.types import RecordResult
from validation.check import Check
from validation.forcing import in_windows

ENGINE = "draws from the recursion, and the window sampler, against the recursion"
_BIN = 200
_MOST_VARIATION = 0.05
_MOST_IN_A_BIN = 0.1
_GENOMES = ("ecoli_k12.fa.gz", "bsubtilis_168.fa.gz", "human_chr2_2.3Mb_softmasked.fa.gz")
_EVEN_STRETCHES = 7
_ISLANDS = ((3_360_001, 24_000),)
"""Stretches of E. coli in which two changes come and go together."""


class Gap(NamedTuple):
    variation: float
    in_a_bin: float
    converged: bool

    @property
    def close(self) -> bool:
        return self.variation <= _MOST_VARIATION and self.in_a_bin <= _MOST_IN_A_BIN


def checks(data: Path, quick: bool) -> Iterator[Check]:
    stretches = _of_lambda() if quick else list(_stretches(data))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bctseg.BctsegWarning)
        truths = bctseg.exact(stretches, threads=2).records
        default = list(map(_gap, truths, bctseg.fit(stretches, threads=2).records))
        with in_windows():
            windowed = list(map(_gap, truths, bctseg.fit(stretches, threads=2).records))
    if not quick:
        numbers = [np.pad(truth.number, (0, 2)) for truth in truths]
        islands = sum(min(p[0], p[2]) > 0.05 and p[1] < 0.01 for p in numbers)
        crowded = sum(len(truth.changes) >= 10 for truth in truths)
        yield Check("islands among the stretches", str(islands), "≥ 1", islands >= 1)
        yield Check("stretches with ten or more changes", str(crowded), "≥ 1", crowded >= 1)
    # On these lengths `fit` copies the number from the recursion, so only the places are its own.
    worst = np.max([gap.in_a_bin for gap in default])
    yield Check(
        f"backward draws from the recursion against its marginals, {len(default)} stretches",
        f"worst bin of {_BIN} off by {worst:.3f}",
        f"≤ {_MOST_IN_A_BIN}",
        worst <= _MOST_IN_A_BIN,
    )
    wanted = f"≤ {_MOST_VARIATION} and ≤ {_MOST_IN_A_BIN}"
    claimed = [gap for gap in windowed if gap.converged]
    yield Check(
        f"window sampler against the recursion, {len(windowed)} stretches",
        f"{len(claimed)} converged, {sum(gap.close for gap in windowed)} close; {_worst(windowed)}",
        f"all converged, {wanted}",
        all(gap.close and gap.converged for gap in windowed),
    )
    passed = bool(claimed) and all(gap.close for gap in claimed)
    yield Check(f"the {len(claimed)} of those that converged", _worst(claimed), wanted, passed)


def _of_lambda() -> list[Record]:
    (phage,) = bctseg.read(Path(__file__).parents[1] / "data" / "lambda.fa")
    return [_cut(phage, 20_001, 10_000), _cut(phage, 35_001, 13_000)]


def _stretches(data: Path) -> Iterator[Record]:
    genomes = [bctseg.read(data / name)[0] for name in _GENOMES]
    for genome in genomes:
        for at in range(_EVEN_STRETCHES):
            start = 1 + (2 * at + 1) * len(genome) // (2 * _EVEN_STRETCHES)
            yield _cut(genome, start, 15_000 + 2_500 * at)
    for start, length in _ISLANDS:
        yield _cut(genomes[0], start, length)


def _cut(genome: Record, start: int, length: int) -> Record:
    values = genome.values[start - 1 : start - 1 + length]
    return replace(genome, id=f"{genome.id}:{start}", values=values, start=start)


def _gap(truth: RecordResult, found: RecordResult) -> Gap:
    size = max(len(truth.number), len(found.number))
    numbers = [np.pad(each.number, (0, size - len(each.number))) for each in (truth, found)]
    edges = np.arange(truth.start, truth.start + truth.length + _BIN, _BIN)
    bins = [
        np.histogram(each.locations.position, edges, weights=each.locations.probability)[0]
        for each in (truth, found)
    ]
    variation, in_a_bin = np.abs(np.subtract(*numbers)).sum() / 2, np.abs(np.subtract(*bins)).max()
    return Gap(variation, in_a_bin, found.diagnostics.converged)


def _worst(gaps: list[Gap]) -> str:
    variation = max((gap.variation for gap in gaps), default=0.0)
    in_a_bin = max((gap.in_a_bin for gap in gaps), default=0.0)
    return f"worst total variation {variation:.3f}, worst bin of {_BIN} off by {in_a_bin:.3f}"
