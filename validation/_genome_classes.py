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

ECOLI = "ecoli_k12.fa.gz"


@cache
def genome(path: Path) -> Record:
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


def classes_of(record: Record, **options: object) -> np.ndarray:
    segments = segmented(record, **options).segments
    return class_of_each_base([(one.description["class"], one.length) for one in segments])


def ecoli(data: Path) -> Iterator[Check]:
    classes = classes_of(genome(data / ECOLI), classes=3)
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
        "twice as great a share of the prophages as of the genome",
        third[prophage].mean() > 2 * third.mean(),
    )
