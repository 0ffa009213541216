"""Does `islands` find foreign DNA, and nothing where there is none? Do its claims come true?"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bctseg.inference.islands.genome import lay_out
from bctseg.inference.islands.variational import fit_host
from bctseg.models.tied_trees.words import reverse_complement
from bctseg.runtime import Runtime
from validation import _island_benchmark as benchmark
from validation import _planted_islands as planted
from validation._bacteria import called, codon_genome, drawn_from, islands_in
from validation._genome_classes import ECOLI, genome, strand_accuracy
from validation.check import Check

ENGINE = "tied context trees, against labelled genomes, planted DNA and simulations"
_HOSTS = {
    "E. coli": ECOLI,
    "B. subtilis": "bsubtilis_168.fa.gz",
    "P. aeruginosa": "islands/NC_002516.fa.gz",
    "S. pyogenes": "islands/NC_003485.fa.gz",
    "H. influenzae": "islands/NC_000907.fa.gz",
    "S. baltica": "islands/NC_009665.fa.gz",
}


def checks(data: Path, quick: bool) -> Iterator[Check]:
    if quick:
        species = {f"species {n}": codon_genome(n, 1_000_000, 0.35 + n / 10) for n in range(3)}
    else:
        species = {name: genome(data / file).values for name, file in _HOSTS.items()}
        yield from benchmark.checks(data / "islands")
        yield _strands(species["E. coli"], data)
        yield from _drafts(species)
    yield _no_islands(species, 500_000 if quick else 2_000_000)
    yield from planted.checks(species, rounds=1 if quick else 3)


def _strands(ecoli: np.ndarray, data: Path) -> Check:
    (record,) = islands_in(ecoli)
    plus = np.concatenate([np.full(s.end - s.start + 1, s.strand == "+") for s in record.strands])
    right = strand_accuracy(plus.astype(int), data)
    # That score would forgive + and - swapped throughout. thrA, at 337 to 2,799, is on +.
    return Check(
        "E. coli: coding bases on the right strand",
        f"{right:.1%}, in {len(record.strands):,} runs",
        "≥ 98%",
        right >= 0.98 and plus[400:2700].all(),
    )


def _no_islands(species: dict[str, np.ndarray], length: int) -> Check:
    random, found = np.random.default_rng(0), 0
    for bases in species.values():
        host = fit_host(lay_out([bases], [False]), Runtime())
        found += len(islands_in(drawn_from(host, length, random))[0].islands)
    name = f"{len(species)} genomes of {length / 1e6:g} Mb drawn from fitted hosts"
    return Check(name, f"{found} islands", "none", found == 0)


def _drafts(species: dict[str, np.ndarray]) -> Iterator[Check]:
    random, overlaps, mirrored = np.random.default_rng(0), {}, 0
    for name, bases in species.items():
        whole = called(islands_in(bases)[0])
        mirrored += np.array_equal(called(islands_in(reverse_complement(bases))[0])[::-1], whole)
        contigs = np.split(bases, np.sort(random.choice(len(bases), 49, replace=False)))
        order, flipped = random.permutation(50), random.random(50) < 0.5
        given = [reverse_complement(contigs[n]) if flipped[n] else contigs[n] for n in order]
        calls = dict(zip(order, map(called, islands_in(*given)), strict=True))
        draft = np.concatenate([calls[n][:: -1 if flipped[n] else 1] for n in range(50)])
        overlaps[name] = (draft & whole).sum() / (draft | whole).sum()
    yield Check(
        "50 shuffled, flipped contigs: Jaccard overlap with the whole genome's calls",
        ", ".join(f"{name} {overlap:.2f}" for name, overlap in overlaps.items()),
        "each ≥ 0.85",
        min(overlaps.values()) >= 0.85,
    )
    yield Check(
        "the reverse complement gives the mirrored calls",
        f"in {mirrored} of {len(species)} genomes",
        "all",
        mirrored == len(species),
    )
