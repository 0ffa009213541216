"""Telling the formats apart by content, and handing each to its reader."""

import re
import unicodedata
from collections.abc import Iterator

from bctseg.readers.blocks import peek, peek_for
from bctseg.readers.origin import Entry, Origin
from bctseg.readers.sequences.fasta import fasta_entries
from bctseg.readers.sequences.flatfiles import flat_entries
from bctseg.readers.sequences.gff import GFF_START, gff_sequences
from bctseg.readers.sequences.twobit import SIGNATURES, twobit_entries
from bctseg.readers.streams import Source, as_text, byte_blocks, decode, gathered
from bctseg.readers.tables.table import table_record
from bctseg.readers.text import text_record

MAX_LINES = 50_000_000
_HEAD = 1 << 16
_OPENS_WITH_HEADER = re.compile(rb"(?:[ \t]*(?:[#;!].*)?\n)*+[ \t]*>")
_LATER_HEADER = re.compile(
    rb"^>.*\n(?:(?:[#;!].*)?\n)*+(?:[ACGTUNacgtun]{4,}|[A-Za-z*-]{20,})[ \t]*$", re.MULTILINE
)
_FLAT_FILES = {
    "GenBank": re.compile(rb"^LOCUS  +\S.*\b(?:bp|aa)\b|\A\s*^LOCUS {7}", re.MULTILINE),
    "UniProt": re.compile(
        rb"^ID   \S+ +(?:Reviewed|Unreviewed|STANDARD|PRELIMINARY);.*\bAA\.", re.MULTILINE
    ),
    "EMBL": re.compile(rb"^ID   \S.*;.*\b(?:BP|AA)\.", re.MULTILINE),
}
_CONVERT = "convert it to FASTA"
_REFUSED = {
    rb"@.*\n(?:[A-Za-z.*-]*\n)+\+": f"FASTQ, which holds reads; {_CONVERT} (seqkit fq2fa)",
    rb"@(?:HD|SQ)\t": f"a SAM file; {_CONVERT}",
    rb"##fileformat=VCF": "a VCF file, which holds variants and no sequence",
    rb"CLUSTAL |# STOCKHOLM|#NEXUS": f"an alignment; {_CONVERT}",
    rb'\{\s*"|\[\s*[\[{]': "JSON; a saved result goes to plot or export",
    rb"\[[^\]\n]*,[^\]]*\]?\s*\Z": "a list in brackets; remove them",
    rb"(?i:<!doctype|<html|<\?xml)": "a web page or XML, not data; was the download refused?",
    rb"(?:\x1b\[[0-9;]*[mK])+>": "text with colour codes; save it with --color=never",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file with git lfs pull",
}


def source_entries(source: Source, origin: Origin) -> Iterator[Entry]:
    """The records of a file, a pipe or an open handle."""
    head, blocks = peek_for(byte_blocks(source), SIGNATURES)
    if head.startswith(SIGNATURES):
        yield from twobit_entries(source, blocks, origin)
    else:
        yield from entries(as_text(blocks, origin.name), origin)


def entries(blocks: Iterator[bytes], origin: Origin) -> Iterator[Entry]:
    """The records of a text."""
    tabular = origin.options.column is not None or origin.options.label_column is not None
    head, blocks = peek(blocks, 1)
    if not head.startswith(b">"):  # Otherwise a slow pipe need not fill the sample first.
        head, blocks = peek(blocks, _HEAD)
    head = head[: 2 * _HEAD]
    for pattern, what in _REFUSED.items():
        if re.match(pattern, head.lstrip()):
            raise origin.error(f"this is {what}")
    if not tabular and GFF_START.match(head):
        yield from fasta_entries(gff_sequences(blocks, origin), origin)
        return
    kind = next((kind for kind, start in _FLAT_FILES.items() if start.search(head)), None)
    arrows = origin.alphabet is not None and ">" in origin.alphabet.symbols
    if not arrows and (
        _OPENS_WITH_HEADER.match(head) or (not kind and not tabular and _LATER_HEADER.search(head))
    ):
        kind = "FASTA"
    if kind is None:
        lines = _lines(blocks, origin)
        record = text_record(lines, origin) or table_record(lines, origin)
        del lines
        yield Entry(record.id, None, lambda: record)
    elif tabular:
        raise origin.error(f"--column and --label-column are for tables, and this is {kind}")
    elif kind == "FASTA":
        yield from fasta_entries(blocks, origin)
    else:
        yield from flat_entries(blocks, kind, origin)


def _lines(blocks: Iterator[bytes], origin: Origin) -> list[str]:
    text, guessed = decode(gathered(blocks, origin.name))
    if text.count("\n") > MAX_LINES:
        raise origin.error(f"it is over the limit of {MAX_LINES:,} lines for a table; split it")
    if guessed:
        origin.warn("the text is not UTF-8, and is read as Windows-1252")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.replace("\u200b", ""))
        text = re.sub("[\x85\u2028\u2029]", "\n", text)
    if "```" in text:  # Text pasted from Markdown.
        text = re.sub(r"^```\w*$", "# fence", text, flags=re.MULTILINE)
    return text.split("\n")
