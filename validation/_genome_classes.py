"""Classes on real genomes. Annotations only score the answer."""

import gzip
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

from bctseg.readers.sources import read_records
from bctseg.records import Record
from bctseg.runtime import Reporter
from bctseg.settings import ReadOptions
from validation._recurring import segmented
from validation.check import Check

ECOLI, BACILLUS, YEAST = "ecoli_k12.fa.gz", "bsubtilis_168.fa.gz", "yeast_r64.fa.gz"
_PLANTINGS = [
    ("B. subtilis in E. coli", ECOLI, BACILLUS),
    ("yeast in E. coli", ECOLI, YEAST),
    ("E. coli in B. subtilis", BACILLUS, ECOLI),
]
_HOST = 300_000


@cache
def _genome(path: Path) -> Record:
    return max(read_records(path, ReadOptions(), Reporter()), key=len)


def class_of_each_base(segments: list[tuple[int, int]]) -> np.ndarray:
    """From each segment's class and length."""
    return np.repeat(*np.transpose(segments))


def strand_accuracy(classes: np.ndarray, data: Path) -> float:
    """The share of E. coli's coding bases that lie on the majority strand of their class."""
    counts = np.zeros((2, classes.max() + 1))
    with gzip.open(data / "ecoli_k12.cds.bed.gz", "rt") as genes:
        for _, start, end, _, _, strand in map(str.split, genes):
            within = classes[int(start) : int(end)]
            counts[int(strand == "+")] += np.bincount(within, minlength=counts.shape[1])
    return float(counts.max(axis=0).sum() / counts.sum())


def _classes(record: Record, **options: object) -> np.ndarray:
    segments = segmented(record, **options).segments
    return class_of_each_base([(one.description["class"], one.length) for one in segments])


def planted(data: Path) -> Iterator[Check]:
    """Pieces of a prophage's size must be found. Smaller ones show where that ends."""
    yield from _planted(data, "80 kb in 4 pieces", (20_000,) * 4, 0.9)
    yield from _planted(data, "35 kb in 3 pieces", (5_000, 10_000, 20_000), None)


def _planted(
    data: Path, title: str, lengths: tuple[int, ...], goal: float | None
) -> Iterator[Check]:
    """A class counts as foreign if most of its bases are."""
    random = np.random.default_rng(0)

    def stretch(name: str, length: int) -> np.ndarray:
        values = _genome(data / name).values
        start = random.integers(len(values) - length)
        return values[start : start + length]

    for name, host, guest in _PLANTINGS:
        pieces = [stretch(guest, length) for length in lengths]
        places = np.repeat(np.sort(random.integers(_HOST, size=len(pieces))), lengths)
        values = np.insert(stretch(host, _HOST), places, np.concatenate(pieces))
        truth = np.insert(np.zeros(_HOST, bool), places, True)
        classes = _classes(
            Record(name, values, tuple("ACGT")), classes="auto", iterations=25, burn_in=10
        )
        found = (2 * np.bincount(classes, truth) > np.bincount(classes))[classes]
        jaccard = (found & truth).sum() / (found | truth).sum()
        measured = f"{jaccard:.3f}, in {len(set(classes[found]))} of {classes.max()} classes"
        verdict = (f"≥ {goal}", bool(jaccard >= goal)) if goal else ("", None)
        yield Check(f"{name}, {title}: Jaccard", measured, *verdict)


def ecoli(data: Path) -> Iterator[Check]:
    classes = _classes(_genome(data / ECOLI), classes=3)
    right = strand_accuracy(classes, data)
    name = "E. coli, 3 classes"
    yield Check(
        f"{name}: coding bases on their class's strand", f"{right:.1%}", "≥ 91%", right >= 0.91
    )
    prophage = np.zeros(len(classes), bool)
    for _, start, end, _ in map(
        str.split, (data / "ecoli_k12.prophages.bed").read_text().splitlines()
    ):
        prophage[int(start) : int(end)] = True
    third = classes == 3
    yield Check(
        f"{name}: class 3",
        f"{third.mean():.0%} of the genome and {third[prophage].mean():.0%} of the prophages, "
        f"which are {prophage[third].mean():.0%} of it",
    )
