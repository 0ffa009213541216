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
    """Pieces of a prophage's size, and smaller ones."""
    for lengths in ((20_000,) * 4, (5_000, 10_000, 20_000)):
        for record, truth in _plantings(data, lengths):
            name = f"{record.id}, {sum(lengths) // 1000} kb in {len(lengths)} pieces"
            jaccard = _jaccard(record, truth)
            yield Check(f"{name}: Jaccard", f"{jaccard:.3f}", "≥ 0.9", jaccard >= 0.9)
            if jaccard < 0.9:
                yield Check(f"{name}, --min-length 4000", f"{_jaccard(record, truth, 4000):.3f}")


def _plantings(data: Path, lengths: tuple[int, ...]) -> Iterator[tuple[Record, np.ndarray]]:
    """Random stretches of each host, with the bases that were planted in them."""
    random = np.random.default_rng(0)

    def stretch(name: str, length: int) -> np.ndarray:
        values = _genome(data / name).values
        start = random.integers(len(values) - length)
        return values[start : start + length]

    for name, host, guest in _PLANTINGS:
        pieces = [stretch(guest, length) for length in lengths]
        places = np.repeat(np.sort(random.integers(_HOST, size=len(pieces))), lengths)
        values = np.insert(stretch(host, _HOST), places, np.concatenate(pieces))
        yield Record(name, values, tuple("ACGT")), np.insert(np.zeros(_HOST, bool), places, True)


def _jaccard(record: Record, truth: np.ndarray, min_length: int = 1) -> float:
    """A class counts as foreign if most of its bases are."""
    classes = _classes(record, classes="auto", min_length=min_length, iterations=20, burn_in=10)
    found = (2 * np.bincount(classes, truth) > np.bincount(classes))[classes]
    return float((found & truth).sum() / (found | truth).sum())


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
