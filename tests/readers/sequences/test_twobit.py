import gzip
import io
import re
import struct
from types import SimpleNamespace

import pytest

import bctseg
from tests.readers.reading import letters, read, refusal

GENOME = [("chr1", "ACGTNNacgtG"), ("chr2", "GATTACA")]
RIGHT = [("chr1", "ACGT??ACGTG"), ("chr2", "GATTACA")]


def twobit(genome, order="<", version=0):
    def words(*numbers):
        return struct.pack(f"{order}{len(numbers)}I", *numbers)

    def runs(pattern, bases):
        found = list(re.finditer(pattern, bases))
        return words(len(found), *(run.start() for run in found), *(len(run[0]) for run in found))

    index, body = b"", b""
    offset = 16 + sum(len(name) + 5 for name, _ in genome)
    for name, bases in genome:
        index += bytes([len(name)]) + name.encode() + words(offset + len(body))
        digits = bases.upper().translate(str.maketrans("TCAGN", "01230")) + "000"
        body += words(len(bases)) + runs("N+", bases) + runs("[a-z]+", bases) + words(0)
        body += bytes(int(digits[at : at + 4], 4) for at in range(0, len(bases), 4))
    return words(0x1A412743, version, len(genome), 0) + index + body


def named(records):
    return [(record.id, letters(record)) for record in records]


@pytest.mark.parametrize("order", "<>")
def test_files_archives_handles_and_pipes(order, monkeypatch):
    data = twobit(GENOME, order)
    monkeypatch.setattr("sys.stdin", SimpleNamespace(buffer=io.BytesIO(data)))
    assert named(read(data)) == named(read(gzip.compress(data))) == RIGHT
    assert named(bctseg.read(io.BytesIO(data))) == named(bctseg.read("-")) == RIGHT


def test_a_region():
    [record] = read(twobit(GENOME), region=["chr2:2-4"])
    assert (record.start, letters(record)) == (2, "ATT")


def test_a_file_cut_anywhere_is_refused():
    data = twobit(GENOME)
    for size in range(4, len(data)):
        assert "damaged" in refusal(data[:size])


def test_refusals():
    assert "repeated" in refusal(twobit(GENOME * 2))
    assert "twoBitToFa" in refusal(twobit(GENOME, version=1))
    assert "no records" in refusal(twobit([]))
    assert "for tables" in refusal(twobit(GENOME), column=1)
