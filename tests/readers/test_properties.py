import contextlib
import csv
import io
from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

from bctseg.errors import BctsegError
from bctseg.readers.alphabets import parse_alphabet
from bctseg.readers.live import Tokeniser
from bctseg.records import MISSING
from tests.readers.reading import Listener, letters, read, spelt

ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"])
LINE_ENDS = st.sampled_from(["\n", "\r\n", "\r"])
SCRAPS = [
    *'\n\n\n\n,,;\t "#>|.-+0011ACGTNx?é\r\x1b²１', "NA", "rain", "value", "1,5", "2.5", "1e9",
    "inf", "2020-01-02", "ACGTACGTACGT", "0101010101", "LOCUS       x 4 bp\n", "ORIGIN\n", "//\n",
    "ID   x; 4 BP.\n", "SQ   \n", "sep=;\n", "a,b\n", "1,2,3,4,5,6,7,8,9\n", "Total",
]  # fmt: skip
OPTIONS = [
    {}, {}, {"numeric": True}, {"bins": 3}, {"alphabet": "01"}, {"alphabet": "dna"},
    {"alphabet": "rain,sun"}, {"column": "2"}, {"column": "value"}, {"label_column": "a"},
    {"region": ["input:2-5"]},
]  # fmt: skip


@settings(max_examples=500)
@given(
    st.binary(max_size=80) | st.lists(st.sampled_from(SCRAPS), max_size=40).map("".join),
    st.sampled_from(OPTIONS),
)
def test_any_input_is_read_or_refused(content, options):
    with contextlib.suppress(BctsegError):
        for record in read(content, **options):
            assert len(spelt(record)) == len(record.labels or record)
            assert record.id and record.id.split() == [record.id]


@given(
    st.lists(st.text("ACGTNacgt-", max_size=40), min_size=1, max_size=4),
    st.integers(1, 30),
    LINE_ENDS,
    ENCODINGS,
    st.integers(1, 9),
)
def test_fasta_survives_saving_and_any_size_of_block(sequences, width, end, encoding, block):
    lines = []
    for number, sequence in enumerate(sequences):
        lines.append(f">é{number} a>b")
        lines += [sequence[at : at + width] for at in range(0, len(sequence), width)]
    with patch("bctseg.readers.streams.BLOCK", block):
        records = read(end.join(lines).encode(encoding))
    right = [sequence.upper().replace("N", "?").replace("-", "?") for sequence in sequences]
    assert [letters(record) for record in records] == right
    assert [record.id for record in records] == [f"é{n}" for n in range(len(sequences))]


@given(
    st.lists(
        st.tuples(
            st.text('ab,;" \n', max_size=6).map("<{}>".format),
            st.none() | st.floats(allow_nan=False, allow_infinity=False),
        ),
        min_size=1,
        max_size=30,
    ),
    st.sampled_from(",;\t"),
    ENCODINGS,
)
def test_tables_survive_a_csv_writer(rows, separator, encoding):
    csv.writer(file := io.StringIO(), delimiter=separator).writerows([("name", "x"), *rows])
    content = file.getvalue().encode(encoding)
    [record] = read(content, numeric=True, column="x", label_column="name")
    assert list(zip(record.labels, spelt(record), strict=True)) == rows


@given(st.data(), st.sampled_from(["ok,slow,fail", "012"]))
def test_a_live_stream_may_be_cut_anywhere(data, spelling):
    alphabet = parse_alphabet(spelling)
    symbols = data.draw(st.lists(st.sampled_from([*alphabet.symbols, "NA", "z"]), max_size=20))
    gaps = st.sampled_from(["\n", " ", ", ", "\n# ok 1\n"])
    text = ">first one\n" + "".join(symbol + data.draw(gaps) for symbol in symbols)
    size = data.draw(st.integers(1, 9))
    tokeniser = Tokeniser(alphabet, Listener())
    runs = [run for at in range(0, len(text), size) for run in tokeniser.feed(text[at : at + size])]
    assert [id for id, _ in runs if id] == ["first"]
    assert [code for _, codes in runs for code in codes] == [
        alphabet.symbols.index(symbol) if symbol in alphabet.symbols else MISSING
        for symbol in symbols
    ]


def test_a_live_character_needs_no_line_end():
    [(_, codes)] = Tokeniser(parse_alphabet("dna"), Listener()).feed("ACN")
    assert codes.tolist() == [0, 1, MISSING]
