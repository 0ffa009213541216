"""`bctseg fit`."""

from typing import Any

from bctseg.cli import segmenting
from bctseg.cli.subcommand import subcommand
from bctseg.options import COMMON

_EXAMPLES = """
bctseg fit lambda.fa
bctseg fit genome.fa.gz --classes 3 -j 2 -o classes.bed
bctseg fit years.csv --column event --label-column year -D 5
bctseg fit coverage.tsv --column depth --model auto -o coverage.json
"""


@subcommand("fit", _EXAMPLES, "[INPUT]...", common=COMMON)
def command(**values: Any) -> None:
    """Find the number and places of changes.

    INPUT is FASTA, GenBank, EMBL, UniProt, .2bit, GFF3 with FASTA, a track, a table or plain text,
    compressed or not. With - or no INPUT, standard input is read. The answer has converged, or a
    warning says otherwise.
    """
    segmenting.run("fit", values)
