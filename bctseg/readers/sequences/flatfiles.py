"""GenBank, EMBL and UniProt, one record at a time, through Biopython."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from bctseg.readers.origin import Entry, Origin, quoted
from bctseg.readers.sequences.accessions import annotated_entry
from bctseg.readers.streams import decode

_STARTS = {"GenBank": b"LOCUS ", "EMBL": b"ID   ", "UniProt": b"ID   "}
_PARSERS = {"GenBank": "genbank", "EMBL": "embl", "UniProt": "swiss"}
_ACCESSION = re.compile(r"^ACCESSION(.*(?:\n {12}.*)*)|^AC (.*)", re.MULTILINE)
_UNIPROT_ANNOTATION = re.compile(r"^(?!ID|AC|SQ)[A-Z]{2}(?: .*)?\n", re.MULTILINE)
_SEQUENCE_START = re.compile(r"^(?:>|ORIGIN\b|SQ\s{3})", re.MULTILINE)
_DECLARED_LENGTH = re.compile(r"(\d+) +(?:bp|aa)\b", re.IGNORECASE)
_FEATURE_LINES = re.compile(r"^(FEATURES.*\n)(?: .*\n|\n)+|^FT .*\n", re.MULTILINE)
_RUN_ON_LOCUS = re.compile(r"^LOCUS +(\S{17,}) bp\b(.*)((?:\n(?!//|LOCUS ).*)*)", re.MULTILINE)


def flat_entries(blocks: Iterator[bytes], kind: str, origin: Origin) -> Iterator[Entry]:
    """The records of a file of `kind` "GenBank", "EMBL" or "UniProt"."""
    for line, piece in _pieces(blocks, _STARTS[kind]):
        if not piece.startswith(_STARTS[kind]):
            _check_preamble(decode(piece)[0], kind, origin)
            continue
        text, closed, rest = with_spaced_loci(decode(piece)[0]).partition("\n//")
        if _SEQUENCE_START.search(rest):
            raise origin.error(f"a sequence after this record has no {kind} header", line)
        parsed = _parse(text.rstrip() + "\n//\n", kind, origin, line)
        accession = " ".join(" ".join(map("".join, _ACCESSION.findall(text))).split())
        id = parsed.name or origin.default_id
        if not len(parsed.seq) or not parsed.seq.defined:
            raise origin.error(
                f"{kind} record {quoted(id)} holds no sequence; "
                "download it in full (with parts) or as FASTA",
                line,
            )
        declared = _DECLARED_LENGTH.findall(text.partition("\n")[0])
        if declared and int(declared[-1]) != len(parsed.seq):
            raise origin.error(
                f"{quoted(id)} declares {int(declared[-1]):,} positions but has "
                f"{len(parsed.seq):,}; the record is truncated or damaged",
                line,
            )
        if not closed:
            origin.warn(f"{quoted(id)} has no closing //; the file may be cut short", line)
        yield annotated_entry(parsed, accession, origin, line)


def with_spaced_loci(text: str) -> str:
    """GenBank text, with a space between each name and length.

    Prokka runs a long contig name into the length. Only the sequence can say where to part them.
    """

    def spaced(record: re.Match[str]) -> str:
        joined, facts, body = record.groups()
        sequence = body.partition("\nORIGIN")[2].partition("\n")[2]
        length = str(sum(map(str.isalpha, sequence)))
        if not sequence or joined.removesuffix(length) in (joined, ""):
            return record[0]
        name, shape = joined.removesuffix(length), "circular" if "circular" in facts else "linear"
        return f"LOCUS       {name:<16} {length:>11} bp    DNA     {shape:<8} UNK 01-JAN-1980{body}"

    return _RUN_ON_LOCUS.sub(spaced, text)


def _check_preamble(text: str, kind: str, origin: Origin) -> None:
    """A release header may precede the first record. A record with a spoilt first line may not."""
    if found := _SEQUENCE_START.search(text):
        raise origin.error(
            f"this sequence has no {kind} header; its record must start with "
            f"{_STARTS[kind].decode().strip()} and plain spaces, at the left margin",
            text.count("\n", 0, found.start()),
        )


def _pieces(blocks: Iterator[bytes], start: bytes) -> Iterator[tuple[int, bytes]]:
    """A line feed and what precedes the first record, then each record, with its line."""
    pending, line = bytearray(b"\n"), 0
    for block in blocks:
        searched = max(len(pending) - len(start), 0)
        pending += block
        while end := pending.find(b"\n" + start, searched) + 1:
            yield line, bytes(pending[:end])
            line += pending.count(b"\n", 0, end)
            del pending[:end]
            searched = 0
    yield line, bytes(pending)


def _parse(text: str, kind: str, origin: Origin, line: int) -> Any:
    from Bio import BiopythonWarning, SeqIO

    # Features are most of the work and most of the faults, and none is used.
    text = _FEATURE_LINES.sub(lambda match: match[1] or "", text)
    if kind == "UniProt":
        text = _UNIPROT_ANNOTATION.sub("", text)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", BiopythonWarning)
            return SeqIO.read(io.StringIO(text), _PARSERS[kind])
    except MemoryError:
        raise
    except Exception as error:  # Biopython also fails by assertion and by index.
        if not re.search(r"^(ORIGIN|SQ)", text, re.MULTILINE):
            raise origin.error(f"the {kind} record holds no sequence", line) from error
        cause = quoted(" ".join(str(error).split()), 80)
        raise origin.error(f"the {kind} record is damaged: {cause}", line) from error
