"""`bctseg islands`."""

from itertools import chain
from typing import Any

from bctseg.cli.display.reporting import reporting
from bctseg.cli.inputs import checked_sources
from bctseg.cli.output import open_output
from bctseg.cli.subcommand import subcommand
from bctseg.cli.writing import layout_from, write_result
from bctseg.errors import UsageError
from bctseg.runtime import Runtime
from bctseg.settings import ReadOptions, island_parameters

_EXAMPLES = """
bctseg islands genome.fa.gz
bctseg islands genome.gbk --circular -o genome.json && bctseg plot genome.json -o map.png
bctseg islands draft.fa --annotation draft.gff -o islands.gff3
bctseg islands genomes/*.fna -j 8 -o islands.tsv
"""


@subcommand("islands", _EXAMPLES, "[INPUT]...", like="fit")
def command(**values: Any) -> None:
    """Find foreign DNA in the genome of a bacterium, from its sequence alone.

    Each INPUT is one genome, complete or draft, whose records share a host. It is FASTA, GenBank,
    EMBL, .2bit or GFF3 with FASTA, compressed or not. With - or no INPUT, standard input is read.
    """
    reading = ReadOptions.among(values)
    parameters = island_parameters(values["circular"], reading)
    layout = layout_from(values, islands=True)
    layout.table_for("islands", parameters)
    sources, annotations = checked_sources(values["inputs"]), list(values["annotation"])
    if annotations and len(annotations) != len(sources):
        raise UsageError("give --annotation once for each INPUT, in the same order")
    read = checked_sources(sources + annotations)

    with open_output(values["output"], read) as output, reporting(values["quiet"]) as reporter:
        from bctseg.analysis.islands.find import find_islands
        from bctseg.cli.display.island_summary import IslandSummary
        from bctseg.readers.genomes import file_genome, genome_names

        runtime, summary = Runtime(values["threads"], reporter), IslandSummary(reporter.progress)
        names = genome_names(sources)

        def analyse(at: int) -> Any:
            annotation = annotations[at] if annotations else None
            genome = file_genome(sources[at], names[at], annotation, reading, runtime.reporter)
            return find_islands(genome, values["circular"], runtime)

        genomes = map(summary.add, runtime.stream(analyse, range(len(sources))))
        write_result(output, layout, "islands", parameters, chain.from_iterable(genomes))
    if not reporter.quiet:
        summary.show()
