"""GenBank and EMBL, one record at a time, through Biopython."""

import io
import re
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

from bctseg.readers.origin import Entry, Origin, quoted
from bctseg.readers.residues import sequence_record
from bctseg.readers.streams import decode

_STARTS = {"GenBank": b"LOCUS ", "EMBL": b"ID   "}
_DECLARED_LENGTH = re.compile(r"(\d+) +(?:bp|aa)\b", re.IGNORECASE)
_FEATURE_LINES = re.compile(r"^(FEATURES.*\n)(?: .*\n|\n)+|^FT .*\n", re.MULTILINE)


def flat_entries(blocks: Iterator[bytes], kind: str, origin: Origin) -> Iterator[Entry]:
    """The records of a file of `kind` "GenBank" or "EMBL"."""
    for line, piece in _pieces(blocks, _STARTS[kind]):
        text, closed, rest = decode(piece)[0].partition("\n//")
        if re.search(r"^(>|ORIGIN|SQ   )", rest, re.MULTILINE):
            raise origin.error(f"a sequence after this record has no {kind} header", line)
        parsed = _parse(text.rstrip() + "\n//\n", kind, origin, line)
        id = parsed.id if re.search(r"\w", parsed.id) and "<" not in parsed.id else parsed.name
        id = id or origin.default_id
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
        protein = parsed.annotations.get("molecule_type", "").lower() == "protein"
        yield Entry(
            id, line, partial(sequence_record, id, bytes(parsed.seq), origin, None, protein)
        )


def _pieces(blocks: Iterator[bytes], start: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record with its first line's number. What precedes the first is a release header."""
    pending, line = bytearray(b"\n"), 0
    for block in blocks:
        searched = max(len(pending) - len(start), 0)
        pending += block
        while end := pending.find(b"\n" + start, searched) + 1:
            if pending.startswith(start):
                yield line, bytes(pending[:end])
            line += pending.count(b"\n", 0, end)
            del pending[:end]
            searched = 0
    if pending.startswith(start):
        yield line, bytes(pending)


def _parse(text: str, kind: str, origin: Origin, line: int) -> Any:
    from Bio import BiopythonWarning, SeqIO

    # Features are most of the work and most of the faults, and none is used.
    text = _FEATURE_LINES.sub(lambda match: match[1] or "", text)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", BiopythonWarning)
            return SeqIO.read(io.StringIO(text), kind.lower())
    except MemoryError:
        raise
    except Exception as error:  # Biopython also fails by assertion and by index.
        if not re.search(r"^(ORIGIN|SQ)", text, re.MULTILINE):
            raise origin.error(f"the {kind} record holds no sequence", line) from error
        cause = quoted(" ".join(str(error).split()), 80)
        raise origin.error(f"the {kind} record is damaged: {cause}", line) from error
