import bz2
import gzip
import io
import lzma
import random
import struct
import zlib
from types import SimpleNamespace

import pytest
from xopen import xopen

from bctseg.errors import DataError
from bctseg.readers.blocks import BLOCK
from bctseg.readers.streams import byte_blocks, read_text

FIRST, SECOND = b">a\nACGTACGT\n", b">b\nGGCC\n"
BOTH = (FIRST + SECOND).decode()
BGZIP_END = 28


def zstd(data):
    class Kept(io.BytesIO):
        def close(self):
            pass

    with xopen(raw := Kept(), "wb", threads=0, format="zst") as file:
        file.write(data)
    return raw.getvalue()


def bgzip(data):
    def member(part):
        body = zlib.compress(part, wbits=-15)
        head = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + struct.pack("<H", len(body) + 25)
        return head + body + struct.pack("<II", zlib.crc32(part), len(part))

    return member(data) + member(b"")


TOOLS = [gzip.compress, bgzip, bz2.compress, lzma.compress, zstd]


@pytest.fixture(params=["file", "pipe"])
def unpack(request, tmp_path, monkeypatch):
    def from_file(data):
        (tmp_path / "x").write_bytes(data)
        return read_text(tmp_path / "x")

    def from_slow_pipe(data):
        stream = io.BytesIO(data)
        pipe = SimpleNamespace(read1=lambda size: stream.read(1))
        monkeypatch.setattr("sys.stdin", SimpleNamespace(buffer=pipe))
        return read_text("-")

    return from_file if request.param == "file" else from_slow_pipe


@pytest.mark.parametrize("pack", TOOLS)
def test_every_stream_is_read(unpack, pack):
    assert unpack(pack(b"") + pack(FIRST) + pack(b"") + pack(SECOND)) == BOTH


@pytest.mark.parametrize("pack", TOOLS)
def test_a_later_stream_cut_anywhere_is_refused(unpack, pack):
    first, second = pack(FIRST), pack(SECOND)
    for size in range(1, len(second)):
        with pytest.raises(DataError, match="truncated or damaged"):
            unpack(first + second[:size])


@pytest.mark.parametrize("pack", TOOLS)
def test_a_damaged_later_stream_is_refused(unpack, pack):
    second = pack(SECOND)
    for damaged in (b"?" + second[1:], second[:4] + b"\xff" * 20 + second[24:], b"\0" + second[1:]):
        with pytest.raises(DataError, match="truncated or damaged"):
            unpack(pack(FIRST) + damaged)


@pytest.mark.parametrize(("pack", "zeros"), [(lzma.compress, 8), (gzip.compress, 3)])
def test_padding_is_skipped(unpack, pack, zeros):
    assert unpack(pack(FIRST) + bytes(zeros) + pack(SECOND) + bytes(zeros)) == BOTH


@pytest.mark.parametrize("pack", [bz2.compress, lzma.compress, zstd])
def test_zeros_that_are_not_padding_are_refused(unpack, pack):
    with pytest.raises(DataError, match="damaged"):
        unpack(pack(FIRST) + bytes(41))


def test_skippable_zstd_frames(unpack):
    skipped = b"\x50\x2a\x4d\x18\x04\0\0\0abcd"
    assert unpack(skipped + zstd(FIRST) + skipped + zstd(SECOND)) == BOTH


def test_bgzip_and_gzip_may_be_joined(unpack):
    assert unpack(bgzip(FIRST) + gzip.compress(SECOND)) == BOTH
    assert unpack(gzip.compress(FIRST) + bgzip(SECOND)) == BOTH


def test_joined_bgzip_still_needs_its_end_marker(unpack):
    cut, whole = bgzip(FIRST)[:-BGZIP_END], gzip.compress(SECOND)
    for joined in (cut + whole, whole + cut):
        with pytest.raises(DataError, match="truncated"):
            unpack(joined)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zstd])
@pytest.mark.parametrize("extra", [0, 7])
def test_large_streams_come_whole_in_bounded_blocks(pack, extra):
    data = random.Random(0).randbytes(1024) * (2 * BLOCK // 1024) + b"A" * extra
    blocks = list(byte_blocks(io.BytesIO(pack(data) * 2)))
    assert b"".join(blocks) == data * 2
    assert max(map(len, blocks)) <= BLOCK
