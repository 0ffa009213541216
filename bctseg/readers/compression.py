"""gzip, bzip2, xz and zstd, a stream at a time, so that damage to any stream is an error.

Python's `bz2.open` and `lzma.open` take a bad later stream for trailing rubbish, and stop.
"""

import bz2
import lzma
import sys
import zlib
from collections.abc import Generator, Iterator
from importlib import import_module
from typing import Any

from bctseg.errors import DataError
from bctseg.readers.blocks import BLOCK, peek_for

_SIGNATURES = {
    b"\x1f\x8b": "gz",
    **{b"BZh%d1A" % level: "bz2" for level in range(1, 10)},
    **{b"BZh%d\x17r" % level: "bz2" for level in range(1, 10)},  # An empty stream.
    b"\xfd7zXZ\x00": "xz",
    b"\x28\xb5\x2f\xfd": "zst",
    b"\x50\x2a\x4d\x18": "zst",  # pzstd starts with a skippable frame.
}
# Zero bytes may follow a stream in multiples of this: any for gzip, four in the .xz format.
_PADDING = {"gz": 1, "xz": 4}
_BGZIP_HEADER = 14


class _GzipDecompressor:
    """One gzip member, with the interface of `bz2.BZ2Decompressor`."""

    def __init__(self) -> None:
        self._inflater = zlib.decompressobj(16 + zlib.MAX_WBITS)
        self.eof, self.needs_input, self.unused_data = False, True, b""

    def decompress(self, data: bytes, max_length: int) -> bytes:
        inflater = self._inflater
        block = inflater.decompress(inflater.unconsumed_tail + data, max_length)
        self.eof, self.unused_data = inflater.eof, inflater.unused_data
        self.needs_input = len(block) < max_length
        return block


def decompressed(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    """The contents of all the streams of an archive. Other data pass unchanged."""
    head, blocks = peek_for(blocks, _SIGNATURES)
    kind = next((kind for mark, kind in _SIGNATURES.items() if head.startswith(mark)), None)
    if kind is None:
        yield from blocks
        return
    try:
        yield from _streams(filter(None, blocks), kind)
    except (DataError, MemoryError, ImportError):
        raise
    except Exception as error:  # Each decompressor has its own classes of error.
        raise DataError(
            f"{name}: the .{kind} archive is truncated or damaged; copy or download it again"
        ) from error


def _streams(blocks: Iterator[bytes], kind: str) -> Iterator[bytes]:
    # bgzip cut between two members is still valid gzip: only its last, empty member is gone.
    in_bgzip, data = False, next(blocks)
    while data:
        while len(data) < _BGZIP_HEADER and (more := next(blocks, b"")):
            data += more
        bgzip = data.startswith(b"\x1f\x8b\x08\x04") and data[12:_BGZIP_HEADER] == b"BC"
        if in_bgzip and not bgzip:
            break
        decompressor = _decompressor(kind)
        size = yield from _stream(decompressor, data, blocks)
        in_bgzip = bgzip and size > 0
        data = _after_padding(decompressor.unused_data, blocks, kind)
    if in_bgzip:
        raise EOFError("bgzip's end marker is missing")


def _decompressor(kind: str) -> Any:
    if kind == "zst":
        package = "compression" if sys.version_info >= (3, 14) else "backports"
        return import_module(f"{package}.zstd").ZstdDecompressor()
    if kind == "xz":
        return lzma.LZMADecompressor(lzma.FORMAT_XZ)
    return bz2.BZ2Decompressor() if kind == "bz2" else _GzipDecompressor()


def _stream(decompressor: Any, data: bytes, blocks: Iterator[bytes]) -> Generator[bytes, None, int]:
    """Yield one stream in blocks of bounded size, and return its size."""
    size = 0
    while True:
        if block := decompressor.decompress(data, BLOCK):
            size += len(block)
            yield block
        if decompressor.eof:
            return size
        data = b""
        if decompressor.needs_input and not (data := next(blocks, b"")):
            raise EOFError("the stream has no end")


def _after_padding(data: bytes, blocks: Iterator[bytes], kind: str) -> bytes:
    """The start of the next stream, or nothing at the end of the archive."""
    zeros = 0
    while data := data or next(blocks, b""):
        zeros += len(data)
        data = data.lstrip(b"\0")
        zeros -= len(data)
        if data:
            break
    if zeros and (kind not in _PADDING or zeros % _PADDING[kind]):
        raise ValueError("zero bytes stand where a stream should")
    return data
