"""One genome, from its records to their results."""

from dataclasses import replace
from itertools import count

from bctseg.analysis.assemble import composition_of
from bctseg.analysis.islands.coordinates import gc_counts, island_of, probability_track, strands_of
from bctseg.analysis.islands.genes import annotated
from bctseg.analysis.islands.suitability import check_genome
from bctseg.errors import blaming
from bctseg.inference.islands.calls import call_islands
from bctseg.inference.islands.genome import lay_out
from bctseg.inference.islands.regions import RegionChain, RegionPrior
from bctseg.inference.islands.variational import PASSES, fit_genome
from bctseg.models.tied_trees.classes import RIBOSOMAL_RNA
from bctseg.readers.genomes import GenomeInput
from bctseg.readers.origin import quoted
from bctseg.records import Record
from bctseg.results.island_types import Host, Island
from bctseg.results.types import RecordResult
from bctseg.runtime import Runtime

_GC_WINDOW = 1000
_WHOLE_GENOME = 1_000_000
_MOST_FOREIGN = 0.4
"""E. coli O157:H7, which is rich in islands, has under 0.3."""
_NO_RNA = "no bacterial rRNA was found; if this is no bacterium, its own rRNA may be called"
_CUT_CIRCLE = "is marked circular, and an island reaches its origin; --circular joins its ends"


def find_islands(given: GenomeInput, circular: bool, runtime: Runtime) -> list[RecordResult]:
    """A result for each record, in input order. All share one host."""
    records, reporter = given.records, runtime.reporter
    with blaming(given.source):
        periodic, caveats = check_genome(records)
    with reporter.task(given.name, PASSES) as advance:
        genome = lay_out([record.values for record in records], [circular] * len(records))
        fit = fit_genome(genome, runtime, advance)
    if sum(map(len, records)) > _WHOLE_GENOME and RIBOSOMAL_RNA not in genome.landmark:
        reporter.note(f"{given.source}: {_NO_RNA}")
    chain = RegionChain(fit.evidence.shape[1], RegionPrior())
    found, tracks, numbers = [], [], count(1)
    for record, contig in zip(records, genome.contigs, strict=True):
        calls, probability = call_islands(contig, fit.evidence, chain)
        islands = sorted((island_of(c, contig, record) for c in calls), key=lambda i: i.start)
        if record.circular and not circular and _reaches_the_origin(islands, record):
            reporter.note(f"{given.source}: {quoted(record.id)} {_CUT_CIRCLE}")
        if given.genes is not None:
            genes = given.genes.get(record.id, [])
            islands = [annotated(island, genes, record, circular) for island in islands]
        found.append([replace(island, number=next(numbers)) for island in islands])
        tracks.append(probability_track(probability, contig, record))
    share = sum(island.length for each in found for island in each) / sum(map(len, records))
    if share > _MOST_FOREIGN:
        caveats.append(f"{share:.0%} of it is called foreign; it may be a mixture of genomes")
    for caveat in caveats:
        reporter.warn(f"{given.source}: {caveat}")
    host = Host(given.name, _host_gc(records, found), round(periodic, 4))
    return [
        RecordResult(
            *(record.id, record.start, len(record), contig.scored, list("ACGT")),
            segments=[],
            composition=composition_of(record, len(record) // _GC_WINDOW + 1),
            warnings=caveats,
            method="variational",
            host=host,
            islands=islands,
            strands=strands_of(fit.coding, contig, record),
            island_probability=track,
        )
        for record, contig, islands, track in zip(
            records, genome.contigs, found, tracks, strict=True
        )
    ]


def _reaches_the_origin(islands: list[Island], record: Record) -> bool:
    return any(island.start == record.start or island.end == record.end for island in islands)


def _host_gc(records: list[Record], found: list[list[Island]]) -> float:
    strong, known = map(sum, zip(*(gc_counts(record.values) for record in records), strict=True))
    for islands in found:
        for island in islands:
            strong -= island.sequence.count("G") + island.sequence.count("C")
            known -= island.length - island.sequence.count("N")
    return round(strong / max(known, 1), 4)
