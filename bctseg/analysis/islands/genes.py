"""What annotation says of an island. It has no say in where the island is."""

import re
from collections.abc import Sequence
from dataclasses import replace

from bctseg.records import Record
from bctseg.results.island_types import Gene, Island

_MOBILITY = {
    "integrase": re.compile(
        r"integrase|(?:site-specific|tyrosine|serine)[\w -]* recombinase", re.I
    ),
    "transposase": re.compile(
        r"transposase|insertion (?:element|sequence)|\bIS\d\w* .*protein", re.I
    ),
}
# Not the enzymes that modify them, such as "ribosomal protein L11 methyltransferase".
_RIBOSOMAL_PROTEIN = re.compile(r"ribosomal (?:subunit )?protein(?!.*(?:ase|factor)\b)", re.I)
_NEAR = 2000
"""A tRNA this close to an end counts. Integrases use tRNA genes as sites."""


def annotated(island: Island, genes: Sequence[Gene], record: Record, circular: bool) -> Island:
    """The island with the genes that overlap it, in its own order, and notes on them."""
    around: list[tuple[int, int, Gene]] = []
    # Offsets from the island's start. On a circle a gene recurs with each turn.
    for turn in (-len(record), 0, len(record)) if circular else (0,):
        shift = turn - island.start
        around += [
            (gene.start + shift, gene.end + shift, gene)
            for gene in genes
            if gene.end + shift >= -_NEAR and gene.start + shift < island.length + _NEAR
        ]
    around.sort(key=lambda each: each[:2])
    shared: dict[Gene, int] = {}
    for low, high, gene in around:
        if (bases := min(high + 1, island.length) - max(low, 0)) > 0:
            shared[gene] = shared.get(gene, 0) + bases
    notes = [
        note
        for note, words in _MOBILITY.items()
        if any(words.search(gene.product) for gene in shared)
    ]
    for name, at in (("start", 0), ("end", island.length - 1)):
        near = (gene for low, high, gene in around if low - _NEAR <= at <= high + _NEAR)
        if any(gene.kind in ("tRNA", "tmRNA") for gene in near):
            notes.append(f"tRNA_at_{name}")
    rna = sum(bases for gene, bases in shared.items() if gene.kind == "rRNA")
    proteins = sum(n for gene, n in shared.items() if _RIBOSOMAL_PROTEIN.search(gene.product))
    if 2 * (rna + proteins) > island.length:
        notes.append("mostly_rRNA" if rna >= proteins else "mostly_ribosomal_proteins")
    return replace(island, genes=list(shared), notes=notes)
