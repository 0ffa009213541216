"""Copy number: in simulated read depth, and in arrays that an expert labelled."""

import io
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import bctseg
from bctseg.arrays import Ints
from validation.check import Check

ENGINE = "the readers of tracks, and fit with --model auto"
_TOLERANCE = 1000
_FIRST_SEED = 1000  # The rules for windows were chosen on seeds from 0.


class Library(NamedTuple):
    """`fragment` is 0 for single reads. Events of `event` bases lie in 1 of `ploidy` copies."""

    genome: int
    depth: int
    read: int
    fragment: int
    event: int
    ploidy: int = 1


_LIBRARIES = (
    Library(200_000, 30, 150, 500, 10_000),
    Library(200_000, 30, 150, 500, 10_000, ploidy=2),
    Library(50_000, 30, 100, 0, 4000),
    Library(200_000, 8, 100, 400, 10_000),
    Library(200_000, 200, 150, 400, 10_000),
    Library(200_000, 30, 150, 500, 0),
)


def checks(data: Path, quick: bool) -> Iterator[Check]:
    for library in _LIBRARIES[:1] if quick else _LIBRARIES:
        yield _simulated(library, 5 if quick else 40)
    if not quick:
        yield _labelled(data / "copy_number")


def read_depth(
    rng: np.random.Generator, sample: Ints, depth: float, read: int, fragment: int = 0
) -> Ints:
    """Depth along the reference, of reads from a genome whose bases are its offsets `sample`."""
    size = len(sample)
    count = round(depth * size / read)
    if fragment:
        lengths = rng.normal(fragment, fragment / 10, count // 2).astype(int).clip(read)
        starts = rng.integers(0, size - lengths)
        starts = np.append(starts, starts + lengths - read)
    else:
        starts = rng.integers(0, size - read, count)
    steps = np.bincount(starts, minlength=size) - np.bincount(starts + read, minlength=size)
    return np.bincount(sample, np.cumsum(steps)).astype(np.int64)


def rearranged(rng: np.random.Generator, size: int, event: int) -> tuple[Ints, list[int]]:
    """The offsets of a genome with a deletion and a tandem duplication, and the four changes."""
    lost, doubled = rng.integers(1000, size=2) + np.array([size // 4, 3 * size // 5])
    sample = np.r_[0:lost, lost + event : doubled + event, doubled:size]
    changes = [int(at) + 1 for at in (lost, lost + event, doubled, doubled + event)]
    return sample, changes if event else []


def _simulated(library: Library, runs: int) -> Check:
    right = covered = found = 0
    for seed in range(_FIRST_SEED, _FIRST_SEED + runs):
        rng = np.random.default_rng(seed)
        sample, truth = rearranged(rng, library.genome, library.event)
        depth = sum(
            read_depth(rng, copy, library.depth / library.ploidy, library.read, library.fragment)
            for copy in [sample, np.arange(library.genome)][: library.ploidy]
        )
        rows = (f"chr1\t{at}\t{value}\n" for at, value in enumerate(depth.tolist(), 1) if value)
        changes = bctseg.fit(io.StringIO("".join(rows)), model="auto").records[0].changes
        near = [(c, at) for c in changes for at in truth if abs(c.position - at) <= _TOLERANCE]
        right += len(changes) == len(truth) == len({at for _, at in near})
        found += len(near)
        covered += sum(change.lower <= at <= change.upper for change, at in near)
    name = (
        f"{library.genome // 1000} kb at {library.depth}x, "
        f"{'paired' if library.fragment else 'single'} reads of {library.read}, "
        f"events of {library.event:,} in 1 of {library.ploidy} copies"
    )
    measured = f"{right} of {runs} wholly right; {covered} of {found} intervals cover"
    return Check(name, measured, "80% with the true changes and no others", right >= 0.8 * runs)


def _labelled(folder: Path) -> Check:
    excess: list[int] = []
    for array in ("low", "high"):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*share a position")
            result = bctseg.fit(folder / f"{array}.tsv.gz", position_column="position")
        positions = [change.position for change in result.records[0].changes]
        for line in (folder / f"{array}.labels.tsv").read_text().splitlines()[1:]:
            low, high, label = line.split()
            excess.append(sum(int(low) < at <= int(high) for at in positions) - int(label[0]))
    over, under = sum(n > 0 for n in excess), sum(n < 0 for n in excess)
    measured = f"{over + under} of {len(excess)}: {over} with too many changes, {under} too few"
    return Check("wrong labels in two neuroblastoma arrays", measured, "≤ 5", over + under <= 5)
