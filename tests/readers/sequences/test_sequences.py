import bz2
import gzip
import io
import json
import lzma

import pytest
from Bio import SeqIO, bgzf
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from xopen import xopen

from bctseg.errors import DataError, UsageError
from bctseg.readers import read_all, read_records
from bctseg.settings import ReadOptions
from tests.readers.reading import REPORTS, Listener, letters, read, refusal

FASTA = ">a first\nACGTAC\nGT\n>b\nGGNC\n"
RIGHT = [("a", "ACGTACGT"), ("b", "GG?C")]


def sequences(content, **options):
    return [(record.id, letters(record)) for record in read(content, **options)]


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("crlf", [("a", "ACGTAC")]),
        ("bom", [("a", "ACGT")]),
        ("ragged", [("a", "AAAAACCCGGGGGG")]),
        ("comments", [("a", "ACGTAC")]),
        ("blank_lines", [("a", "ACGTAC"), ("b", ""), ("c", "GG")]),
        ("empty_record", [("a", "ACGT"), ("unnamed_2", ""), ("b", "GG"), ("c", "")]),
        ("space_after_gt", [("x", "ACGT"), ("y", "AC")]),
        ("no_header", [("no_header", "ACGTACGTACGT")]),
        ("spaces_digits", [("a", "ACGTACGT"), ("b", "ACGTACGTACGT")]),
        ("iupac", [("a", "ACGT??????ACGT")]),
        ("gaps", [("a", "ACGT????ACGT")]),
        ("bed_coords", [("a", "A" * 200 + "C" * 200)]),
    ],
)
def test_reported_files(name, right):
    assert sequences(REPORTS / f"{name}.fa") == right


def test_protein_is_noted_and_refused_as_dna():
    listener = Listener()
    [record] = read(REPORTS / "protein_like_dna.fa", listener)
    assert letters(record).startswith("MEILGT") and "protein" in listener.notes[0]
    assert "line 2: 'E'" in refusal(REPORTS / "protein_like_dna.fa", alphabet="dna")


def test_each_record_is_dna_or_protein_on_its_own():
    assert [len(r.alphabet) for r in read(">d\nACGT\n>p\nMKVLE\n>e\nGATTACA\n")] == [4, 20, 4]


@pytest.mark.parametrize(
    "content",
    [
        FASTA.replace("\n", "\r"),
        FASTA.replace("\n", "\r\r\n"),
        FASTA.rstrip(),
        FASTA.replace("T", "u"),
        FASTA.replace(">b", "\ufeff>b"),
        FASTA.replace(">b", "  >b"),
        FASTA.replace("GTAC", "GT\xa0AC"),
        FASTA.replace("first", "5'->3'"),
        FASTA.replace("first", "été").encode("cp1252"),
        FASTA + "\x1a",
        "My sequences\n" + FASTA,
        *(FASTA.encode(code) for code in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(tool.compress(FASTA.encode()) for tool in (bz2, lzma)),
        gzip.compress(gzip.compress(FASTA.encode("utf-16"), mtime=0), mtime=0),
    ],
)
def test_ways_to_save_one_file(content):
    assert sequences(content) == RIGHT


@pytest.mark.parametrize("kind", ["gz", "bz2", "xz", "zst"])
def test_archives_are_told_by_content_and_refused_when_cut(tmp_path, kind):
    with xopen(tmp_path / f"x.{kind}", "wb", threads=0) as file:
        file.write(FASTA.encode())
    packed = (tmp_path / f"x.{kind}").read_bytes()
    assert sequences(packed) == sequences(FASTA, name=f"plain.{kind}") == RIGHT
    assert "truncated" in refusal(packed[:-5])


def test_bgzip_cut_between_blocks_is_refused(tmp_path):
    with bgzf.BgzfWriter(tmp_path / "x") as file:
        file.write(FASTA)
    assert sequences(tmp_path / "x") == RIGHT
    assert "truncated" in refusal((tmp_path / "x").read_bytes()[:-28])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (REPORTS / "dup_ids.fa", "line 3: the id 'd' is repeated (first at line 1)"),
        (REPORTS / "empty.fa", "no records"),
        (REPORTS / "absent.fa", "no such file"),
        (REPORTS, "directory"),
        ("@r\nACGT\n+\nIIII\n", "FASTQ"),
        (bytes(range(256)), "binary"),
        (b"PK\x03\x04abc", "spreadsheet"),
        ("\x1b[32m>a\x1b[0m\nACGT\n", "colour codes"),
        ("<!DOCTYPE html>\n<html>", "web page"),
        (">a\nACGTACGT\nplease see page five\nACGT\n", "line 3: 'p'"),
        (">a\nACGT\nAC7GT\n", "line 3: '7'"),
        (">a\nACGT>b\nACGT\n", "line 2: '>'"),
        (">a\n010011\n", "--alphabet"),
        ("ACGTACGT\n>a\nACGT\n", "before the first header"),
    ],
)
def test_refusals_name_their_cause(content, cause):
    assert cause in refusal(content)


@pytest.mark.parametrize(
    ("limit", "content", "cause"),
    [
        ("streams.MAX_WHOLE_BYTES", "0\n1\n" * 99, "over the limit"),
        (
            "sequences.fasta.MAX_RECORD_BYTES",
            ">a\nAC\n>b\n" + "ACGT" * 99,
            "line 3: the record is over",
        ),
        ("formats.MAX_LINES", "0\n1\n" * 101, "200 lines"),
        ("sequences.fasta.MAX_ID", ">" + "ACGT" * 99, "start the sequence on a new line"),
    ],
)
def test_limits_hold_after_decompression(monkeypatch, limit, content, cause):
    monkeypatch.setattr(f"bctseg.readers.{limit}", 200)
    assert cause in refusal(gzip.compress(content.encode()))


def test_an_exact_copy_is_kept_with_a_warning():
    listener = Listener()
    assert len(read(">a x\nACGT\n>a x\nACGT\n", listener)) == 2
    assert "exact copy" in listener.warnings[0]


def test_ids_may_not_repeat_across_inputs():
    with pytest.raises(DataError, match=r"crlf\.fa, line 1.*bom\.fa, line 1"):
        list(read_all([REPORTS / "bom.fa", REPORTS / "crlf.fa"], ReadOptions(), Listener()))


def test_records_come_before_the_rest_is_read(monkeypatch):
    pieces = [b">a\nACGT\n>", b"b\nGG\n"]

    class Pipe:
        def read1(self, size):
            return pieces.pop(0) if pieces else b""

    monkeypatch.setattr("sys.stdin", type("Stdin", (), {"buffer": Pipe()}))
    assert next(read_records("-", ReadOptions(), Listener())).id == "a"
    assert pieces == [b"b\nGG\n"]


@pytest.mark.parametrize(
    ("alphabet", "right"),
    [("gc", "WSSW?SW??"), ("purine", "RYRY???RY"), ("TGCA", "ACGT?????"), ("AC", "AC???????")],
)
def test_recodings(alphabet, right):
    assert sequences(">a\nAcGUNSWRY\n", alphabet=alphabet) == [("a", right)]


def test_digits_are_symbols_when_the_alphabet_says_so():
    assert sequences(">a\n0 120\n", alphabet="012") == [("a", "0120")]


@pytest.mark.parametrize("alphabet", ["A", "AAC", "a,,b", [str(n) for n in range(65)]])
def test_bad_alphabets(alphabet):
    with pytest.raises(UsageError, match="--alphabet"):
        read(FASTA, alphabet=alphabet)


@pytest.mark.parametrize("kind", ["genbank", "embl"])
def test_flat_files(kind):
    pairs = [("X1.1", "ACGTN" * 30), ("X2.3", "GATTACA")]
    records = [SeqRecord(Seq(s), id, annotations={"molecule_type": "DNA"}) for id, s in pairs]
    SeqIO.write(records, file := io.StringIO(), kind)
    text = file.getvalue()
    assert sequences(text) == [(id, s.replace("N", "?")) for id, s in pairs]
    assert sequences(text.replace("\n", "\r\n").encode("utf-16")) == sequences(text)
    assert "damaged" in refusal(text[: text.index("acgtn") + 50])


@pytest.mark.parametrize(
    ("region", "right"),
    [
        ("a", ("a", 1, "ACGTACGT")),
        ("a:3", ("a", 3, "GTACGT")),
        ("a:3-", ("a", 3, "GTACGT")),
        ("a:-2", ("a", 1, "AC")),
        ("a:2-4", ("a", 2, "CGT")),
        ("a:7-1,000", ("a", 7, "GT")),
        ("a:7-1k", ("a", 7, "GT")),
        ("c:1-2", ("c:1-2", 1, "TTA")),
        ("c:1-2:2-3", ("c:1-2", 2, "TA")),
        ("{c:1-2}:3", ("c:1-2", 3, "A")),
    ],
)
def test_regions(region, right):
    [record] = read(FASTA + ">c:1-2\nTTA\n", region=[region])
    assert (record.id, record.start, letters(record)) == right


def test_bad_regions():
    assert "'a', 'b'" in refusal(FASTA, region=["a", "z:1-2"])
    assert "ends at 8" in refusal(FASTA, region=["a:9-12"])
    assert "braces" in refusal(FASTA + ">a:1-2\nAC\n", region=["a:1-2"])
    for region in ("a:5-2", "a:0-2", ""):
        with pytest.raises(UsageError):
            read(FASTA, region=[region])


def test_files_of_other_projects(outside):
    folder = outside / "inputs" / "public"
    for name, case in json.loads((folder / "expected.json").read_text()).items():
        if case["verdict"] == "refuse" or name.endswith("dups.fasta"):
            assert name in refusal(folder / name)
            continue
        right = [(id or f"unnamed_{n}", size) for n, (id, size) in enumerate(case["records"], 1)]
        records = read(folder / name)
        assert [(record.id, len(record)) for record in records] == right
        assert {len(r.alphabet) for r in records} == {20 if case["verdict"] == "protein" else 4}
