"""Genomes with a known answer: simulated bacteria, and real ones with DNA planted in them."""

from bisect import bisect
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

import bctseg
from bctseg.models.tied_trees.forward_backward import PHASE_WEIGHT, REDRAW
from bctseg.models.tied_trees.words import DEPTH, reverse_complement
from bctseg.records import Record
from bctseg.results.island_types import parts
from bctseg.results.types import RecordResult

_CODONS = np.array(list(product(range(4), repeat=3)), np.uint8)
_STOPS = [48, 50, 56]  # TAA, TAG and TGA.
# Genes favour G at a codon's first position, and avoid it at the second.
_POSITIONS = np.array([[1.1, 0.9, 1.5, 0.6], [1.2, 0.9, 0.7, 1.2], [0.8, 1.0, 1.0, 1.2]])


class Piece(NamedTuple):
    """Planted DNA, as a half-open range of the new genome."""

    start: int
    end: int
    donor: str


def codon_genome(species: int, length: int, gc: float = 0.5, seed: int = 0) -> np.ndarray:
    """Genes of about 1 kb in operons on either strand, with a codon usage for each `species`."""
    background = np.array([1 - gc, gc, gc, 1 - gc]) / 2
    usage = (_POSITIONS * background)[np.arange(3), _CODONS].prod(axis=1)
    usage *= np.random.default_rng(species).lognormal(0, 0.5, 64)
    usage[_STOPS] = 0
    random, pieces, total, forward = np.random.default_rng([species, seed]), [], 0, True
    while total < length:
        codons = random.choice(64, int(random.gamma(3, 110)) + 30, p=usage / usage.sum())
        gene = _CODONS[np.r_[14, codons, _STOPS[0]]].ravel()
        forward ^= random.random() < 0.3
        spacer = random.choice(4, random.geometric(1 / 120), p=background).astype(np.uint8)
        pieces += [gene if forward else reverse_complement(gene), spacer]
        total += len(gene) + len(spacer)
    return np.concatenate(pieces)[:length]


def drawn_from(host: np.ndarray, length: int, random: np.random.Generator) -> np.ndarray:
    """A genome from the trees of a fitted host. Each run of one state is drawn along its strand."""
    bounds = np.cumsum(host / host.sum(axis=-1, keepdims=True), axis=-1)[..., :3].tolist()
    runs, total, context = [], 0, 0
    while total < length:
        tree, run = min(int(random.random() / (2 * PHASE_WEIGHT)), 3), []
        for chance in random.random(random.geometric(REDRAW)).tolist():
            run.append(bisect(bounds[tree][context], chance))
            context = context >> 2 | run[-1] << 2 * (DEPTH - 1)
            tree = tree if tree == 3 else (tree + 1) % 3
        bases = np.array(run, np.uint8)
        runs.append(bases if random.random() < 0.5 else reverse_complement(bases))
        total += len(run)
    return np.concatenate(runs)[:length]


def planted(
    host: np.ndarray, sites: Sequence[int], inserts: Sequence[tuple[str, np.ndarray]]
) -> tuple[np.ndarray, list[Piece]]:
    """The host with each donor's DNA put in at a site. Sites are in rising order."""
    stretches, pieces, shift = np.split(host, sites), [], 0
    joined = [stretches[0]]
    for site, (donor, bases), after in zip(sites, inserts, stretches[1:], strict=True):
        pieces.append(Piece(site + shift, site + shift + len(bases), donor))
        joined += [bases, after]
        shift += len(bases)
    return np.concatenate(joined), pieces


def islands_in(*contigs: np.ndarray, **options: object) -> list[RecordResult]:
    """What `bctseg.islands` says of one genome."""
    records = [Record(f"c{n}", bases, tuple("ACGT")) for n, bases in enumerate(contigs, 1)]
    return bctseg.islands(records, **options).records


def called(record: RecordResult) -> np.ndarray:
    """Whether each base is in an island."""
    inside = np.zeros(record.length, bool)
    for island in record.islands:
        for start, end in parts(island.start, island.end, 1, record.length):
            inside[start - 1 : end] = True
    return inside


def probabilities(record: RecordResult) -> np.ndarray:
    """The probability of each base, for a record without gaps."""
    track = record.island_probability
    return np.repeat(track.probability, track.end - track.start + 1)
