"""The FASTA section of a GFF3 file."""

import re
from collections.abc import Iterator

from bctseg.readers.origin import Origin

GFF_START = re.compile(rb"\s*##gff-version\b")


def gff_sequences(blocks: Iterator[bytes], origin: Origin) -> Iterator[bytes]:
    """The file with its features blanked, so that lines keep their numbers."""
    before = b"\n"
    for block in blocks:
        # GFF3 lets the first header stand in for the ##FASTA directive.
        header = (before + block).find(b"\n>")
        if header >= 0:
            yield b"\n" * block.count(b"\n", 0, header) + block[header:]
            yield from blocks
            return
        yield b"\n" * block.count(b"\n")
        before = block[-1:] or before
    raise origin.error("this GFF file has no FASTA section; give the genome's FASTA file")
