"""Pieces of one genome planted in a stretch of another. The truth only scores the answer."""

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bctseg.records import Record
from validation._genome_classes import ECOLI, classes_of, genome
from validation.check import Check, Skipped

_BACILLUS, _YEAST = "bsubtilis_168.fa.gz", "yeast_r64.fa.gz"
_FAMILIAR = [ECOLI, _BACILLUS, _YEAST, "draft_dw12.fa.gz", "human_chr2_2.3Mb_softmasked.fa.gz"]
_NAMED = [
    ("B. subtilis in E. coli", ECOLI, _BACILLUS),
    ("yeast in E. coli", ECOLI, _YEAST),
    ("E. coli in B. subtilis", _BACILLUS, ECOLI),
]
_PIECES = [(20_000,) * 4, (5_000, 10_000, 20_000)]
"""Of a prophage's size, and smaller."""
_HOST = 300_000
_GOAL = 0.9


class _Planting(NamedTuple):
    record: Record
    foreign: np.ndarray


class _Overlap(NamedTuple):
    """Jaccard indices: of all the classes that are mostly foreign, and of the best one alone."""

    together: float
    alone: float


def checks(data: Path) -> Iterator[Check | Skipped]:
    for lengths in _PIECES:
        random = np.random.default_rng(0)
        for pair, host, guest in _NAMED:
            planting = _plant(data / host, data / guest, lengths, random)
            name = f"{pair}, {sum(lengths) // 1000} kb in {len(lengths)} pieces"
            jaccard = _overlap(planting).together
            shown = f"{jaccard:.3f}"
            if jaccard < _GOAL:
                shown += f"; {_overlap(planting, 4000).together:.3f} under --min-length 4000"
            yield Check(f"{name}: Jaccard", shown, f"≥ {_GOAL}", jaccard >= _GOAL)
    yield _every_pair("familiar genomes", [data / name for name in _FAMILIAR])
    unseen = sorted(data.glob("held_out/*"))
    if len(unseen) > 1:
        yield _every_pair("held-out genomes", unseen)
    else:
        yield Skipped("every pair of held-out genomes", "held_out/ needs two genomes or more")


def _every_pair(name: str, genomes: Sequence[Path]) -> Check:
    random = np.random.default_rng(1)
    cases = zip(itertools.permutations(genomes, 2), itertools.cycle(_PIECES))
    overlaps = [_overlap(_plant(*pair, lengths, random)) for pair, lengths in cases]
    together, alone = np.transpose(overlaps)
    return Check(
        f"every pair of {len(genomes)} {name}",
        f"{np.sum(together >= _GOAL)} of {len(together)} reach {_GOAL}; "
        f"median {np.median(together):.2f}, worst {together.min():.2f}; "
        f"the best class alone, median {np.median(alone):.2f}",
        f"three quarters reach {_GOAL}",
        np.mean(together >= _GOAL) >= 0.75,
    )


def _plant(
    host: Path, guest: Path, lengths: tuple[int, ...], random: np.random.Generator
) -> _Planting:
    def stretch(path: Path, length: int) -> np.ndarray:
        values = genome(path).values
        start = random.integers(len(values) - length)
        return values[start : start + length]

    pieces = [stretch(guest, length) for length in lengths]
    places = np.repeat(np.sort(random.integers(_HOST, size=len(pieces))), lengths)
    values = np.insert(stretch(host, _HOST), places, np.concatenate(pieces))
    foreign = np.insert(np.zeros(_HOST, bool), places, True)
    return _Planting(Record(guest.name, values, tuple("ACGT")), foreign)


def _overlap(planting: _Planting, min_length: int = 1) -> _Overlap:
    record, foreign = planting
    classes = classes_of(record, classes="auto", min_length=min_length, iterations=20, burn_in=10)
    guests, hosts = np.bincount(classes, foreign), np.bincount(classes, ~foreign)
    chosen = guests > hosts
    together = guests[chosen].sum() / (foreign.sum() + hosts[chosen].sum())
    return _Overlap(float(together), float(np.max(guests / (foreign.sum() + hosts))))
