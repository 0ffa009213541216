"""Files and pipes as blocks of UTF-8 with plain line feeds, however they were saved."""

import codecs
import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import chain
from typing import Any

from bctseg.errors import DataError

Bytes = bytes | bytearray
Source = str | os.PathLike[str]

BLOCK = 1 << 20
MAX_WHOLE_BYTES = 500_000_000
_COMPRESSIONS = {
    b"\x1f\x8b": "gz",
    **{b"BZh%d1A" % level: "bz2" for level in range(1, 10)},
    b"\xfd7zXZ\x00": "xz",
    b"\x28\xb5\x2f\xfd": "zst",
    b"\x50\x2a\x4d\x18": "zst",  # pzstd starts with a skippable frame.
}
_BGZIP_START = b"\x1f\x8b\x08\x04"
_BGZIP_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_BINARY_KINDS = {
    b"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file; save it as CSV or plain text",
    b"%PDF-": "a PDF file, not data",
    b"{\\rtf": "a rich-text file; save it as plain text",
    b"BAM\x01": "a BAM file; give FASTA, such as that from samtools consensus",
    b"\x43\x27\x41\x1a": "a 2bit file; convert it with twoBitToFa",
}
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_CONTROLS = bytes([*range(8), *range(14, 26), *range(28, 32)])


def source_name(source: Source) -> str:
    """How messages name an input."""
    name = os.fsdecode(source)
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
    name = source_name(source)
    blocks = _raw_blocks(source, name)
    for _ in range(2):  # Some servers compress what is compressed already.
        blocks = _decompressed(blocks, name)
    return _plain_lines(_utf8(blocks, name), name)


def peek(blocks: Iterator[bytes], size: int) -> tuple[bytes, Iterator[bytes]]:
    """At least the first `size` bytes, if there are so many, and all the blocks again."""
    head = b""
    while len(head) < size and (block := next(blocks, None)) is not None:
        head += block
    return head, chain([head], blocks)


def _peek_for(blocks: Iterator[bytes], marks: Iterable[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """Like `peek`, but it waits for a live stream only while one of `marks` may be coming."""
    head, blocks = peek(blocks, 1)
    longest = max((len(mark) for mark in marks if mark.startswith(head)), default=0)
    return peek(blocks, max(longest, 1))


def _raw_blocks(source: Source, name: str) -> Iterator[bytes]:
    try:
        with ExitStack() as stack:
            stream: Any
            if os.fspath(source) != "-":
                stream = stack.enter_context(open(source, "rb"))
            elif sys.stdin is None:
                raise DataError("standard input is closed")
            else:
                stream = sys.stdin.buffer
            while block := stream.read1(BLOCK):
                yield block
    except OSError as error:
        raise DataError(f"{name}: {(error.strerror or str(error)).lower()}") from error


class _BlockFile(io.RawIOBase):
    """Blocks as the file that a decompressor wants. It remembers how they began and ended."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks = blocks
        self._rest = memoryview(b"")
        self.head = self.tail = b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not self._rest:
            block = next(self._blocks, b"")
            self._rest = memoryview(block)
            self.head = (self.head + block[:16])[:16]
            self.tail = (self.tail + block[-len(_BGZIP_END) :])[-len(_BGZIP_END) :]
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size


def _decompressed(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    head, blocks = _peek_for(blocks, _COMPRESSIONS)
    kind = next((kind for mark, kind in _COMPRESSIONS.items() if head.startswith(mark)), None)
    if kind is None:
        yield from blocks
        return
    from xopen import xopen

    file = _BlockFile(blocks)
    damaged = f"{name}: the .{kind} archive is truncated or damaged; copy or download it again"
    try:
        stream: Any = xopen(io.BufferedReader(file), "rb", threads=0, format=kind)
        with stream:
            while block := stream.read(BLOCK):
                yield block
    except (DataError, MemoryError):
        raise
    except Exception as error:  # Each decompressor has its own classes of error.
        raise DataError(damaged) from error
    # bgzip cut between two blocks is still valid gzip: only its end marker is gone.
    if file.head.startswith(_BGZIP_START) and file.head[12:14] == b"BC" and file.tail != _BGZIP_END:
        raise DataError(damaged)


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
    head, blocks = _peek_for(blocks, [*_MARKS, *_BINARY_KINDS])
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
