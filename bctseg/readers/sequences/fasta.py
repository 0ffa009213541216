"""FASTA, one record at a time."""

import hashlib
import re
from collections.abc import Iterator
from functools import partial

from bctseg.readers.origin import Entry, Origin, quoted
from bctseg.readers.sequences.residues import sequence_record
from bctseg.readers.streams import decode

MAX_RECORD_BYTES = 2_000_000_000
MAX_ID = 1000
_SEQUENCE_LINE = re.compile(r"[ACGTUNacgtun\s\d-]*[ACGTUNacgtun]{4}[ACGTUNacgtun\s\d-]*|[A-Z]{30,}")


def fasta_entries(blocks: Iterator[bytes], origin: Origin) -> Iterator[Entry]:
    """The records of a FASTA file."""
    pieces = _pieces(blocks, origin)
    _, preamble = next(pieces)
    _check_preamble(preamble, origin)
    for ordinal, (line, piece) in enumerate(pieces, 1):
        fingerprint = hashlib.sha256(memoryview(piece)[: _content_end(piece)]).digest()
        end = piece.find(b"\n") + 1 or len(piece)
        id = _record_id(piece[1:end], ordinal, origin, line)
        del piece[:end]
        yield Entry(id, line, partial(sequence_record, id, piece, origin, line + 1), fingerprint)


def _pieces(blocks: Iterator[bytes], origin: Origin) -> Iterator[tuple[int, bytearray]]:
    """What precedes the first header, then each record, with the line that it starts on."""
    piece, line = bytearray(), 1
    for block in blocks:
        first, *others = block.split(b">")
        piece += first
        for other in others:
            end = _content_end(piece, b" \t")
            if end == 0 or piece[end - 1 : end] == b"\n":
                lines = piece.count(b"\n")
                yield line, piece
                piece, line = bytearray(), line + lines
            piece += b">"
            piece += other
        if len(piece) > MAX_RECORD_BYTES:
            raise origin.error(f"the record is over the limit of {MAX_RECORD_BYTES:,} bytes", line)
    yield line, piece


def _content_end(piece: bytearray, blanks: bytes = b" \t\n") -> int:
    """`len(piece.rstrip(blanks))`, without a copy of a chromosome."""
    end = len(piece)
    while end and piece[end - 1] in blanks:
        end -= 1
    return end


def _check_preamble(preamble: bytearray, origin: Origin) -> None:
    for line, text in enumerate(decode(bytes(preamble))[0].split("\n"), 1):
        text = text.strip()
        if not text or text[0] in "#;!":
            continue
        if _SEQUENCE_LINE.fullmatch(text[:200]):
            raise origin.error("sequence comes before the first header; add a >name line", line)
        if origin.first_time("preamble"):
            origin.warn(f"skipped text before the first header: {quoted(text)}", line)


def _record_id(header: bytearray, ordinal: int, origin: Origin, line: int) -> str:
    words = decode(bytes(header))[0].split(maxsplit=1)
    if not words:
        origin.warn(f"the header is empty; the record is named unnamed_{ordinal}", line)
        return f"unnamed_{ordinal}"
    id = words[0]
    if len(id) > MAX_ID:
        raise origin.error(
            f"the id is over {MAX_ID:,} characters; start the sequence on a new line", line
        )
    if id.encode() not in header and origin.first_time("encoding"):
        origin.warn(f"the id is not UTF-8; as Windows-1252 it reads {quoted(id)}", line)
    return id
