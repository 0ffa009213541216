"""The body of a sequence record, as codes. Bytes are translated in bulk, never one by one."""

import re

import numpy as np

from bctseg.errors import DataError
from bctseg.readers.alphabets import DNA, PROTEIN, PROTEIN_ONLY, Alphabet
from bctseg.readers.origin import Origin, listed, quoted
from bctseg.readers.streams import Bytes, decode
from bctseg.records import Record

BLANKS = b" \t\n\v\f"
_BASES = b"ACGTUNacgtun"
_PROTEIN_ONLY = (PROTEIN_ONLY + PROTEIN_ONLY.lower()).encode()
_COMMENT = re.compile(rb"^[ \t]*[#;!].*", re.MULTILINE)
_LINE_NUMBER = re.compile(rb"^[ \t]*\d+[ \t]+(?=[A-Za-z*-])|(?<=[A-Za-z*-])[ \t]+\d+[ \t]*$", re.M)
_LINE_OF_BASES = re.compile(rb"^[ACGTUN ]{8,}$", re.MULTILINE | re.IGNORECASE)
_WIDE_BLANK = re.compile(rb"\xc2?\xa0|\xe2\x80[\x80-\x8b\xaf]")


def sequence_record(
    id: str, body: Bytes, origin: Origin, line: int | None, protein: bool = False
) -> Record:
    """Decode `body`, which starts at `line`. `protein` is set where the file says so."""
    if origin.wants_numbers:
        raise origin.error(
            "this is a sequence of letters; --bins and the numeric models need numbers", line
        )
    alphabet = origin.alphabet
    if alphabet is not None and not all(len(s) == 1 and s.isascii() for s in alphabet.symbols):
        raise origin.error("a sequence file needs an --alphabet of single ASCII characters", line)
    allowed = BLANKS + PROTEIN.known_bytes + (alphabet.known_bytes if alphabet else b"")
    unusual = body.translate(None, _BASES + BLANKS)
    if unusual.translate(None, allowed):
        body = _without_remarks(body, allowed)
        unusual = body.translate(None, _BASES + BLANKS)
        if strays := unusual.translate(None, allowed):
            raise _stray_error(body, strays[:1], origin, line)
    if alphabet is None:
        alphabet = PROTEIN if protein else _kind(body, unusual, origin, line)
        if alphabet is PROTEIN and origin.first_time("protein"):
            origin.note(f"{quoted(id)} is read as protein")
    elif alphabet.of_nucleotides:
        if strays := unusual.translate(None, alphabet.known_bytes):
            raise _stray_error(body, strays[:1], origin, line)
    else:
        strays = body.translate(None, alphabet.known_bytes + BLANKS)
        if strays and origin.first_time("strangers"):
            names = listed(sorted(set(strays[:10_000].decode())))
            origin.warn(f"in {quoted(id)}, letters outside --alphabet count as missing: {names}")
    codes = np.frombuffer(body.translate(alphabet.byte_codes, BLANKS), np.uint8)
    return Record(id, codes if codes.flags.writeable else codes.copy(), alphabet.symbols)


def _without_remarks(body: Bytes, allowed: bytes) -> Bytes:
    """Drop comments and pasted line numbers. Line feeds stay, for the sake of messages."""
    if not body.isascii():
        body = _WIDE_BLANK.sub(b" ", body)
    if not any(mark in allowed for mark in b"#;!"):
        body = _COMMENT.sub(b"", body)
    if not any(digit in allowed for digit in b"0123456789"):
        body = _LINE_NUMBER.sub(b"", body)
    return body


def _kind(body: Bytes, unusual: Bytes, origin: Origin, line: int | None) -> Alphabet:
    """DNA or protein, from this record alone. Words pasted into DNA do not make it protein."""
    letters = unusual.translate(None, b"Xx-.*?~")
    if not letters:
        return DNA
    bases = len(body) - len(body.translate(None, _BASES))
    share = bases / (bases + len(letters))
    foreign = letters.translate(None, DNA.known_bytes)
    if not foreign:
        return DNA if share >= 0.5 or len(letters) > 200 else PROTEIN
    lines = (match[0].translate(DNA.byte_codes) for match in _LINE_OF_BASES.finditer(body))
    if share > 0.9 or any(set(codes) >= {0, 1, 2, 3} for codes in lines):
        raise _stray_error(body, foreign[:1], origin, line)
    return PROTEIN


def _stray_error(body: Bytes, stray: Bytes, origin: Origin, line: int | None) -> DataError:
    at = body.index(stray)
    start = max(body.rfind(b"\n", 0, at) + 1, at - 20)
    around = decode(body[start : at + 20].split(b"\n")[0])[0]
    character = body[at : at + 4].decode(errors="ignore")[:1] if stray[0] > 0xC1 else ""
    if stray == b">":
        cause = "is in mid-line; a header must start on a line of its own"
    elif stray in _PROTEIN_ONLY:
        cause = "is not a nucleotide; remove stray text, or give --alphabet protein"
    else:
        cause = "is not part of a sequence; remove it, or list the symbols with --alphabet"
    return origin.error(
        f"{quoted(character or decode(stray)[0])} in {quoted(around)} {cause}",
        None if line is None else line + body.count(b"\n", 0, at),
    )
