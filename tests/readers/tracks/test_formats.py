"""Each format of track, read into the genome's coordinates."""

import gzip
import io

import numpy as np
import pybigtools
import pytest

import bctseg
from tests.readers.reading import Listener, read, refusal, spelt

BINS = [("chr2", 1000 * n, 1000 * n + 1000, value) for n, value in enumerate([0.5, -1.25, 0.1])]
BINS += [("chr2", 7000, 8000, 2.0), ("chr10", 0, 1000, 3.0), ("chr10", 1000, 1400, 4.0)]
EXPECTED = {
    "chr2": ([1, 1001, 2001, 7001, 8001], [0.5, -1.25, 0.1, 2.0]),
    "chr10": ([1, 1001, 1401], [3.0, 4.0]),
}


def lines(template, rows=BINS):
    return "".join(template.format(*row) + "\n" for row in rows)


def track(content, listener=None, **options):
    records = read(content, listener, numeric=True, **options)
    return {record.id: (record.edges.tolist(), spelt(record)) for record in records}


BEDGRAPH = lines("{}\t{}\t{}\t{}")
TEXTS = {
    "bedGraph": BEDGRAPH,
    "UCSC's header": "browser hide all\ntrack type=bedGraph name='a b'\n# c\n" + BEDGRAPH,
    "spaces": lines("{} {}  {} {}"),
    "no last line feed": BEDGRAPH.strip(),
    "Windows": BEDGRAPH.replace("\n", "\r\n\r\n"),
    "named regions": lines("{}\t{}\t{}\tan exon\t{}"),
    "BED6": lines("{}\t{}\t{}\t.\t{}\t+"),
    "header": "#chrom\tstart\tend\tscore\n" + BEDGRAPH,
    "R's CSV": '"chr","start","end","x"\n' + lines('"{}",{:.1e},{},{}'),
    "CNVkit": "chromosome\tstart\tend\tgene\tdepth\tlog2\tweight\n"
    + lines("{}\t{}\t{}\t-\t30\t{}\t0.9"),
    "WIG": "track type=wiggle_0\nfixedStep chrom=chr2 start=1 step=1000 span=1000\n0.5\n-1.25\n"
    "variableStep chrom=chr2 span=1000\n2001 0.1\n7001\t2\n"
    "fixedStep chrom=chr10 start=1 span=1000\n3\nvariableStep chrom=chr10 span=400\n1001 4\n",
}


@pytest.mark.parametrize("kind", TEXTS)
def test_formats_agree(kind):
    assert track(TEXTS[kind]) == EXPECTED
    assert track(gzip.compress(TEXTS[kind].encode())) == EXPECTED


class Trickle(io.BytesIO):
    def read(self, size):
        return super().read(7)


@pytest.mark.parametrize("kind", TEXTS)
def test_a_pipe_may_cut_lines_anywhere(kind):
    # Past the sample that tells the format, blocks come as small as the pipe makes them.
    text = TEXTS[kind].strip() + "\n"
    head, _, last = text[:-1].rpartition("\n")
    padded = f"{head}\n" + "# remark\n" * 8000 + f"{last}\n"
    records = bctseg.read(Trickle(padded.encode()), model="auto")
    assert {each.id: (each.edges.tolist(), spelt(each)) for each in records} == EXPECTED


@pytest.fixture
def bigwig(tmp_path):
    sizes = {"chr10": 1400, "chr2": 9000, "chrM": 16}
    pybigtools.open(str(tmp_path / "a.bw"), "w").write(sizes, sorted(BINS))
    return tmp_path / "a.bw"


def test_bigwig(bigwig):
    assert list(track(bigwig).items()) == list(EXPECTED.items())
    assert track(gzip.compress(bigwig.read_bytes())) == EXPECTED
    assert "cut or damaged" in refusal(bigwig.read_bytes()[:200], numeric=True)
    assert "--model auto" in refusal(bigwig, alphabet="01")


def test_omitted_depth_is_zero_from_the_first_row_to_the_last():
    text = "1\t5\t9\n1\t6\t7\n1\t7\t8\n1\t10\t9\n2\t1\t4\n2\t2\t9\n"
    assert track(text) == {
        "1": ([5, 6, 7, 8, 9, 10, 11], [9, 7, 8, 0, 0, 9]),
        "2": ([1, 2, 3], [4, 9]),
    }
    assert track(text, region=["1:9-10"]) == {"1": ([9, 10, 11], [0, 9])}
    assert track(text, region=["1:8-9"]) == {"1": ([8, 9, 10], [0, 0])}


def test_each_sample_of_samtools_depth_is_a_variable():
    text = "#CHROM\tPOS\ta.bam\tb.bam\n" + "".join(f"c\t{n}\t{30 + n % 2}\t9\n" for n in (1, 2, 3))
    [both] = read(text, numeric=True)
    assert both.variables == ("a.bam", "b.bam")
    assert both.values.tolist() == [[31, 9], [30, 9], [31, 9]]
    assert track(text, column="b.bam") == {"c": ([1, 2, 3, 4], [9, 9, 9])}


def test_sparse_positions_are_probes_and_not_depth():
    assert track("chr1\t50\t3\nchr1\t900\t4\nchr1\t1300\t2\n") == {
        "chr1": ([50, 900, 1300, 1301], [3, 4, 2])
    }


def test_a_run_counts_for_its_length():
    text = "chr1\t0\t1\t5\nchr1\t1\t4\t20\nchr1\t4\t6\t9\n"
    assert track(text) == {"chr1": ([1, 2, 3, 4, 5, 6, 7], [5, 20, 20, 20, 9, 9])}
    assert track(text, window=3) == {"chr1": ([1, 4, 7], [15, pytest.approx(38 / 3)])}


def test_equal_bins_that_were_merged_come_apart():
    text = "chr1\t0\t500\t5\nchr1\t500\t2000\t0\nchr1\t2000\t2500\t9\nchr1\t2500\t2730\t1\n"
    assert track(text) == {"chr1": ([1, 501, 1001, 1501, 2001, 2501, 2731], [5, 0, 0, 0, 9, 1])}


def test_bins_that_count_from_one():
    text = "seqnames\tstart\tend\tscore\nchr1\t1\t1000\t2\nchr1\t1001\t2000\t3\n"
    assert track(text) == {"chr1": ([1, 1001, 2001], [2, 3])}


def test_regions_cut_bins():
    heard = Listener()
    first, second = read(BEDGRAPH, heard, numeric=True, region=["chr2:1500-7200", "chr10:1k-2k"])
    assert (first.edges.tolist(), spelt(first)) == ([1500, 2001, 7001, 7201], [-1.25, 0.1, 2])
    assert (second.start, second.end) == (1000, 1400)
    assert "is cut at the record's end, 1,400" in heard.warnings[0]
    assert "lies outside" in refusal(BEDGRAPH, numeric=True, region=["chr10:5k-6k"])
    assert "names no record" in refusal(BEDGRAPH, numeric=True, region=["chr3"])


def test_a_lone_bin_with_no_reads_is_missing_and_a_run_of_them_is_not():
    ratios = [0.1, -21, 0.2, -20, -22, -21, 0.3]
    rows = [("chr1", 500 * n, 500 * n + 200, ratio) for n, ratio in enumerate(ratios)]
    heard = Listener()
    found = track("chromosome\tstart\tend\tgene\tlog2\n" + lines("{}\t{}\t{}\tA\t{}", rows), heard)
    assert found["chr1"][1] == [0.1, None, 0.2, -20, -22, -21, 0.3]
    assert "line 3: lone bins" in heard.warnings[0]


def test_missing_values_and_overlaps_draw_warnings():
    heard = Listener()
    text = "chr1\t0\t2000\t.\nchr1\t1000\t3000\t-1\nchr1\t2000\t4000\t7\nchr1\t3000\t4000\t8\n"
    found = track(text, heard, missing=["-1"])
    assert found == {"chr1": ([1, 1001, 2001, 3001, 4001], [None, None, 7, 8])}
    assert "line 2: intervals overlap" in heard.warnings[0]
    assert "line 1: chr1 has missing values (2)" in heard.warnings[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BEDGRAPH + "chr2\t9000\t9500\t1\n", "line 7: 'chr2' comes again (first at line 1)"),
        (BEDGRAPH + "chr10\t500\t600\t1\n", "line 7: this row starts before"),
        (BEDGRAPH + "chr10\t1000\t1400\t1\n", "line 7: this row starts where"),
        (BEDGRAPH + "chr10\t1500\t1500\t1\n", "line 7: the interval does not end after"),
        (BEDGRAPH + "chr10\t1500\t16", "line 7: 3 cells where the track has 4"),
        (BEDGRAPH + "chr10\t1500\t1600\t1\t2\n", "line 7: 5 cells"),
        (BEDGRAPH + "chr10\t1500\t1600\thigh\n", "line 7: 'high' is not a number"),
        (BEDGRAPH + "chr10\t1500\t1600\tinf\n", "line 7: 'inf' is infinite"),
        (BEDGRAPH + "chr10\t1500.5\t1600\t1\n", "line 7: a coordinate is 1500.5"),
        ("chr1\t\t10\t1\n" + BEDGRAPH, "line 1: a coordinate is missing"),
        ("chr1\t0\t4\nchr1\t1\t1\nchr1\t2\t1\n", "line 1: a coordinate is 0"),
        (lines("{}\t{}\t{}"), "line 1: these intervals have no values"),
        (lines("{}\t{}\t{}\t{}\t7"), "choose with --column among 4, 5"),
        ("fixedStep start=1\n1\n", "line 1: the declaration has no chrom="),
        ("fixedStep chrom=a start=0\n1\n", "line 1: start='0' must be"),
        ("fixedStep chrom=a start=1\n1\n2 3\n", "line 3: '2 3' should be one value"),
        ("variableStep chrom=a\n", "the track has no rows"),
    ],
)
def test_refusals(text, message):
    assert message in refusal(text, numeric=True)


@pytest.mark.parametrize(
    "text",
    [
        "".join(f"north\t{2 * n + 1}\t{n}\n" for n in range(5)),
        "".join(f"2020\t{n + 1}\t{n}\n" for n in range(5)),
        "chrom,pos,depth\n" + "".join(f"chr1,{n + 100},{n}\n" for n in range(5)),
    ],
)
def test_a_column_of_a_plain_table_counts_rows(text):
    [record] = read(text, numeric=True, column=3)
    assert (record.id, record.end, record.edges) == ("input", 5, None)
    np.testing.assert_array_equal(record.values, range(5))


def test_a_window_needs_a_track():
    assert "--window is for tracks" in refusal("1.5\n2.5\n", numeric=True, window=2)
