"""Telling the formats apart by content, and handing each to its reader."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import partial

from bctseg.errors import DataError
from bctseg.readers.blocks import peek, peek_for
from bctseg.readers.fallback import NotSymbols, symbols_or_numbers
from bctseg.readers.logs import with_log_advice
from bctseg.readers.origin import Entry, Origin, whole_entries
from bctseg.readers.seekable import seekable
from bctseg.readers.sequences import twobit
from bctseg.readers.sequences.fasta import fasta_entries
from bctseg.readers.sequences.flatfiles import flat_entries
from bctseg.readers.sequences.gff import GFF_START, gff_sequences
from bctseg.readers.streams import Source, as_text, byte_blocks, decode, gathered
from bctseg.readers.tables import spreadsheets
from bctseg.readers.tables.json_lines import is_json_lines, json_records
from bctseg.readers.tables.table import grid_records, table_records
from bctseg.readers.text import text_record
from bctseg.readers.tracks import bigwig
from bctseg.readers.tracks.delimited import delimited_pieces
from bctseg.readers.tracks.entries import track_entries
from bctseg.readers.tracks.intervals import Track, by_chromosome
from bctseg.readers.tracks.recognition import is_wiggle, track_columns
from bctseg.readers.tracks.wiggle import wiggle_pieces
from bctseg.records import Record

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
    rb'\{\s*"|\[\s*[\[{]': "JSON; a saved result goes to plot or export, and data need an object "
    "to a line (jq -c '.[]')",
    rb"\[[^\]\n]*,[^\]]*\]?\s*\Z": "a list in brackets; remove them",
    rb"(?i:<!doctype|<html|<\?xml)": "a web page or XML, not data; was the download refused?",
    rb"(?:\x1b\[[0-9;]*[mK])+>": "text with colour codes; save it with --color=never",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file with git lfs pull",
}


def source_entries(source: Source, origin: Origin) -> Iterator[Entry]:
    """The records of a file, a pipe or an open handle."""
    binary = (*twobit.SIGNATURES, *bigwig.SIGNATURES, *spreadsheets.SIGNATURES)
    head, blocks = peek_for(byte_blocks(source), binary)
    if head.startswith(spreadsheets.SIGNATURES):
        with seekable(source, blocks, spreadsheets.SIGNATURES, origin) as file:
            rows = spreadsheets.sheet_rows(file, origin)
        yield from _records(partial(grid_records, lambda: iter(rows)), origin)
    elif origin.options.sheet is not None:
        raise origin.error("--sheet is for .xlsx files, and this is not one")
    elif head.startswith(twobit.SIGNATURES):
        yield from twobit.twobit_entries(source, blocks, origin)
    elif head.startswith(bigwig.SIGNATURES):
        _check_track("bigWig", origin)
        with seekable(source, blocks, bigwig.SIGNATURES, origin) as file:
            chromosomes = bigwig.bigwig_chromosomes(file, origin)
            yield from track_entries(chromosomes, Track("bigWig"), origin)
    else:
        yield from entries(as_text(blocks, origin.name), origin)


def entries(blocks: Iterator[bytes], origin: Origin) -> Iterator[Entry]:
    """The records of a text."""
    tabular = bool(origin.options.for_tables)
    head, blocks = peek(blocks, 1)
    if not head.startswith(b">"):  # Otherwise a slow pipe need not fill the sample first.
        head, blocks = peek(blocks, _HEAD)
    head = head[: 2 * _HEAD]
    if is_json_lines(head):
        yield from _records(partial(json_records, _lines(blocks, origin)), origin)
        return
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
        track = _track(head, blocks, origin)
        yield from track or _records(partial(_table, _lines(blocks, origin)), origin)
        return
    origin.refuse_options_of_tables(kind)
    if kind == "FASTA":
        yield from fasta_entries(blocks, origin)
    else:
        yield from flat_entries(blocks, kind, origin)


def _track(head: bytes, blocks: Iterator[bytes], origin: Origin) -> Iterator[Entry] | None:
    """None for a plain table, and for a track that is asked for as one."""
    options = origin.options
    if is_wiggle(head):
        _check_track("WIG", origin)
        track, pieces = Track("WIG"), wiggle_pieces(blocks, origin)
    elif set(options.for_tables) - {"column"} or not (options.numeric or options.or_numbers):
        return None
    elif columns := track_columns(head, origin):
        track, pieces = columns.track, delimited_pieces(blocks, columns, origin)
    else:
        return None
    return track_entries(by_chromosome(pieces, origin), track, origin)


def _check_track(kind: str, origin: Origin) -> None:
    origin.refuse_options_of_tables(kind)
    if not (origin.options.numeric or origin.options.or_numbers):
        remedy = f"use fit or exact with --model {origin.options.advised_model}"
        raise origin.error(f"{kind} holds numbers, not symbols; {remedy}")


def _records(read: Callable[[Origin], list[Record]], origin: Origin) -> Iterator[Entry]:
    return whole_entries(symbols_or_numbers(read, origin))


def _table(lines: list[str], origin: Origin) -> list[Record]:
    try:
        record = text_record(lines, origin)
        return table_records(lines, origin) if record is None else [record]
    except NotSymbols:
        raise
    except DataError as error:
        raise with_log_advice(error, lines, origin) from None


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
