"""Files and pipes as blocks of UTF-8 with plain line feeds, however they were saved."""

import codecs
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO, Any

from bctseg.errors import DataError
from bctseg.readers.blocks import BLOCK, peek_for
from bctseg.readers.compression import decompressed

Bytes = bytes | bytearray
Source = str | os.PathLike[str] | IO[Any]

MAX_WHOLE_BYTES = 500_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_BINARY_KINDS = {
    b"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save the sheet as CSV",
    b"\xeb\xf2\x89\x87": "a bigBed file; convert it with bigBedToBed",
    b"\xd0\xcf\x11\xe0": "an old Excel or Word file; save it as .xlsx, CSV or plain text",
    b"%PDF-": "a PDF file, not data",
    b"{\\rtf": "a rich-text file; save it as plain text",
    b"BAM\x01": "a BAM file; pipe in samtools depth for its coverage, or samtools consensus",
    b"\x43\x27\x41\x1a": "a 2bit file, not text; convert it with twoBitToFa",
}
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_CONTROLS = bytes([*range(8), *range(14, 26), *range(28, 32)])


def source_path(source: Source) -> str | None:
    """The path of an input, "-" for standard input, or None for a handle that has no name."""
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    if not isinstance(path, str | bytes | os.PathLike) or (path is not source and not path):
        return None
    return "-" if path is not source and path == "<stdin>" else os.fsdecode(path)


def source_name(source: Source) -> str:
    """How messages name an input."""
    name = source_path(source)
    if name is None:
        return "the open file"
    if name == "-":
        return "standard input"
    return name if name.isprintable() else repr(name)


def read_text(source: Source) -> str:
    """The whole of a file or of "-", decompressed and decoded."""
    return decode(gathered(text_blocks(source), source_name(source)))[0]


def gathered(blocks: Iterator[bytes], name: str) -> bytearray:
    """All of an input that cannot be read a record at a time."""
    data = bytearray()
    for block in blocks:
        data += block
        if len(data) > MAX_WHOLE_BYTES:
            raise DataError(
                f"{name}: it is over the limit of {MAX_WHOLE_BYTES // 10**6} MB for a table, "
                "a plain text or a saved result; split it"
            )
    return data


def decode(data: Bytes) -> tuple[str, bool]:
    """Text, and whether its encoding is a guess: what is not UTF-8 is taken as Windows-1252."""
    try:
        return data.decode(), False
    except UnicodeDecodeError:  # Byte by byte, since files joined with cat may differ in encoding.
        return data.decode(errors="surrogateescape").translate(_WINDOWS_1252), True


def text_blocks(source: Source) -> Iterator[bytes]:
    """Blocks as soon as they arrive. Bytes in a legacy encoding are left for `decode`."""
    return as_text(byte_blocks(source), source_name(source))


def byte_blocks(source: Source) -> Iterator[bytes]:
    """The decompressed bytes of a file, of an open handle or of "-"."""
    name = source_name(source)
    if isinstance(source, str | os.PathLike):
        blocks = _file_blocks(source, name)
    else:
        blocks = _handle_blocks(source, name)
    for _ in range(2):  # Some servers compress what is compressed already.
        blocks = decompressed(blocks, name)
    return blocks


def as_text(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    """Decompressed bytes as UTF-8 with plain line feeds."""
    return _plain_lines(_utf8(blocks, name), name)


def _file_blocks(path: str | os.PathLike[str], name: str) -> Iterator[bytes]:
    try:
        with ExitStack() as stack:
            stream: Any
            if os.fspath(path) != "-":
                stream = stack.enter_context(open(path, "rb"))
            elif sys.stdin is None:
                raise DataError("standard input is closed")
            else:
                stream = sys.stdin.buffer
            while block := stream.read1(BLOCK):
                yield block
    except OSError as error:
        raise DataError(f"{name}: {(error.strerror or str(error)).lower()}") from error


def _handle_blocks(handle: IO[Any], name: str) -> Iterator[bytes]:
    """From where the handle stands. It is the caller's to close."""
    try:
        while block := handle.read(BLOCK):
            yield block.encode(errors="surrogateescape") if isinstance(block, str) else bytes(block)
    except UnicodeError as error:
        raise DataError(f"{name}: it is not text in the handle's encoding; open it 'rb'") from error
    except MemoryError:
        raise
    except Exception as error:  # A handle may decompress, and raise its own classes of error.
        raise DataError(f"{name}: it cannot be read ({error}); try its path") from error


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0:400:2], head[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return None


def _utf8(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    head, blocks = peek_for(blocks, [*_MARKS, *_BINARY_KINDS])
    for mark, kind in _BINARY_KINDS.items():
        if head.startswith(mark):
            raise DataError(f"{name}: this is {kind}")
    if head[257:263] in (b"ustar\0", b"ustar "):
        raise DataError(f"{name}: this is a tar archive; unpack it first")
    encoding = _wide_encoding(head)
    if encoding is None:
        yield from blocks
        return
    try:
        for text in codecs.iterdecode(blocks, encoding):
            yield text.encode()
    except UnicodeError as error:
        raise DataError(f"{name}: the {encoding[:6].upper()} text is cut or damaged") from error


def _plain_lines(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    """Drop byte-order marks, unify line ends, and refuse what is not text."""
    held, after_return, first = b"", False, True
    for block in blocks:
        sample = block[:4096] if first else b""
        if b"\0" in block or len(sample.translate(None, _CONTROLS)) < 0.97 * len(sample):
            raise DataError(
                f"{name}: this is binary data; give FASTA, GenBank, EMBL, a table or plain text"
            )
        block, held, first = held + block, b"", False
        if not block.isascii():
            block = block.replace(codecs.BOM_UTF8, b"")
            for part in (codecs.BOM_UTF8[:2], codecs.BOM_UTF8[:1]):
                if block.endswith(part):
                    block, held = block[: -len(part)], part
                    break
        if after_return and block:
            block, after_return = block.removeprefix(b"\n"), False
        if b"\r" in block:
            after_return = block.endswith(b"\r")
            block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if block := block.replace(b"\x1a", b""):  # DOS marks the end of a file so.
            yield block
    if held:
        yield held
