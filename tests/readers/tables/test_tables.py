import numpy as np
import pytest

import bctseg
from bctseg.errors import UsageError
from tests.readers.reading import REPORTS, Listener, letters, read, refusal, spelt, values

EVENTS = list("011010001101001110100101")
WORDS = ["rain" if event == "1" else "sun" for event in EVENTS]
NUMBERS = [0.25, -1.5, 1234.5, 2.0, 0.013, 7.75, -0.5, 3.125, 9.5, 0.75]


def table(cells, row="{n},{cell}", top="year,event\n", end=""):
    return top + "".join(row.format(n=n, cell=c) + "\n" for n, c in enumerate(cells, 1990)) + end


SHAPES = [
    {},
    {"top": ""},
    {"top": "My data\n\nyear,event\n"},
    {"top": "My data,\n,\nyear,event\n", "end": ",\n,\n"},
    {"top": "Survey of 2020, final\nyear,event\n"},
    {"top": "# made by x\nyear,event\n"},
    {"top": "#year,event\n"},
    {"top": "```csv\nyear,event\n", "end": "```\n"},
    {"top": ",event\n"},
    {"top": ",0\n"},
    {"top": "year,event\n,-\n"},
    {"end": "\nSource: the archive\n"},
    {"end": "Total,12\n"},
    {"row": "{n},{cell}\n"},
    {"row": '"{n}","{cell}"', "top": '"year","event"\n'},
    {"row": " {n} , {cell} ", "top": " year , event \n"},
    {"row": "{n},{cell},", "top": "year,event,\n"},
    {"row": ",{n},{cell}", "top": ",,\n,year,event\n"},
    {"row": "{n};{cell}", "top": "sep=;\nyear;event\n"},
    {"row": "{n}\t{cell}", "top": "year\tevent\n"},
    {"row": "{n}   {cell}", "top": "year event\n"},
    {"row": '"{n}" {cell}', "top": '"event"\n'},
    {"row": "{n}-01-31 10:00,{cell}"},
    {"row": '"Jan 5, {n}",{cell}'},
    {"row": "{cell}", "top": ""},
    {"row": "{cell}", "top": "event\n", "end": "\n\n"},
    {"row": "{cell}", "top": "weather\n"},
    {"row": "{cell}", "top": "My data\nevent\n"},
    {"row": "{cell},", "top": "event,\n"},
    {"row": ",{cell}", "top": ",weather\n"},
    {"row": '"{cell}"', "top": '"x"\n'},
    {"row": "{cell}\n", "top": "event\n\n"},
]


@pytest.mark.parametrize("shape", SHAPES, ids=repr)
@pytest.mark.parametrize("cells", [EVENTS, WORDS, NUMBERS], ids=["digits", "words", "numbers"])
def test_shapes_of_one_table(cells, shape):
    assert values(table(cells, **shape), numeric=cells is NUMBERS) == cells


@pytest.mark.parametrize("separator", [",", ", ", ";", "\t", " "])
@pytest.mark.parametrize("cells", [EVENTS, WORDS, NUMBERS], ids=["digits", "words", "numbers"])
def test_one_row(cells, separator):
    row = separator.join(map(str, cells)) + "\n"
    for text in (row, "event" + separator + row, "Title\n" + row):
        assert values(text, numeric=cells is NUMBERS) == cells


def test_a_column_may_be_named_by_a_year():
    assert values(table(NUMBERS, top="2019,2020\n"), column="2020", numeric=True) == NUMBERS


def test_long_rows_with_names():
    text = f"year,{','.join(map(str, range(1990, 2014)))}\nevent,{','.join(EVENTS)}\n"
    [record] = read(text, column="event", label_column="year")
    assert spelt(record) == EVENTS and record.label_at(3) == "1992"


RUN = "".join(EVENTS)


@pytest.mark.parametrize(
    "text",
    [
        RUN,
        f'"{RUN}"\n',
        f"{RUN[:10]}\n{RUN[10:20]}\n{RUN[20:]}\n",
        f"{RUN[:10]} {RUN[10:20]} {RUN[20:]}\n",
        f"# remark\n\n{RUN}\n\n",
        f"Song of a bird\n{RUN}\n",
        f"sequence\n{RUN}\n",
        " ".join(RUN[:10]) + "\n" + " ".join(RUN[10:20]) + "\n" + " ".join(RUN[20:]),
    ],
)
@pytest.mark.parametrize("alphabet", [None, "01"])
def test_plain_text(text, alphabet):
    assert values(text, alphabet=alphabet) == EVENTS


def test_dna_without_a_header_follows_the_rules_of_fasta():
    [record] = read("1 acgtacgtac gtNNacgtac\n21 ACGT\n")
    assert letters(record) == "ACGTACGTACGT??ACGTACACGT"
    assert "line 4" in refusal("ACGTTGCAAC" * 9 + "\n" + "ACGTTGCAAC\n" * 2 + "help\n")


@pytest.mark.parametrize(
    ("row", "top"),
    [
        ("{n};{cell}", "year;x\n"),
        ('{n},"{cell}"', "year,x\n"),
        ("{n} {cell}", "year x\n"),
        ("{n}\t{cell}", ""),
        ("{cell}", "x\n"),
        ("{cell}", ""),
    ],
)
def test_decimal_commas(row, top):
    cells = [str(number).replace(".", ",") for number in NUMBERS]
    assert values(table(cells, row, top), numeric=True) == NUMBERS


@pytest.mark.parametrize(
    ("cells", "right"),
    [
        (["1,234.5", "12", "−3"], [1234.5, 12, -3]),
        (["1.234,5", "1.000", "2"], [1234.5, 1000, 2]),
        (["1\xa0234,5", "1 000", "2"], [1234.5, 1000, 2]),
        (["$5", "($2.50)", "-$1"], [5, -2.5, -1]),
        (["5%", "1E+01%", ".5%"], [5, 10, 0.5]),
        (["1", "#DIV/0!", "-"], [1, None, None]),
    ],
)
def test_spellings_of_numbers(cells, right):
    assert values(table(cells, "{n}\t{cell}", "year\tx\n"), numeric=True) == right


@pytest.mark.parametrize("blank", ["", "NA", "NaN", "#N/A", '""'])
@pytest.mark.parametrize("shape", [{}, {"row": "{cell}", "top": "event\n"}])
@pytest.mark.parametrize("cells", [EVENTS, WORDS, NUMBERS], ids=["digits", "words", "numbers"])
def test_missing_cells_keep_their_position(cells, shape, blank):
    text = table([blank, *cells[:4], blank, *cells[4:]], **shape)
    assert values(text, numeric=cells is NUMBERS) == [None, *cells[:4], None, *cells[4:]]


def test_missing_numbers_draw_a_warning():
    listener = Listener()
    assert len(values(REPORTS / "nan.csv", listener, numeric=True)) == 100
    assert "2 missing values" in listener.warnings[0]


def test_a_clean_table_draws_no_warning():
    listener = Listener()
    [record] = read(table(WORDS), listener, column="EVENT", label_column=1, region=["input:3-5"])
    assert (spelt(record), record.label_at(4), listener.warnings) == (WORDS[2:5], "1993", [])


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("a,b\n0,1\n1,1\n0,0\n", {}, "--column; the columns are 'a', 'b'"),
        (table(EVENTS), {"column": "evnt"}, "'year', 'event'"),
        ("a,a\n0,1\n1,1\n", {"column": "a"}, "several columns"),
        ("year,event\n", {}, "no rows"),
        (table(NUMBERS), {}, "--bins"),
        (table(range(100), "{cell}", ""), {}, "--model"),
        (table([1, "inf", 2]), {"numeric": True}, "line 3: 'inf' is infinite"),
        (table([1, 2, "1e999"]), {"numeric": True}, "line 4: '1e999' is infinite"),
        (table(["oops", *NUMBERS]), {"numeric": True}, "line 2: 'oops' is not a number"),
        (table(["<0.1", *NUMBERS], "{cell}", "x\n"), {"numeric": True}, "line 2: '<0.1'"),
        (table(["about 2", *NUMBERS], "{cell}", "x\n"), {"numeric": True}, "line 2: 'about 2'"),
        (table([1, 2, "1_0"]), {"numeric": True}, "line 4"),
        (table(["1,234", "12", "3,456"], "{n}\t{cell}", ""), {"numeric": True}, "decimal comma"),
        (table(["1,5", "2.5", "3"], "{n};{cell}", ""), {"numeric": True}, "another decimal mark"),
        (table([*EVENTS, "1,7", "0"]), {}, "line 26: 3 cells"),
        (table([*EVENTS, '"1', "0"]), {}, "line 26: a quote"),
        (table(WORDS) * 2, {"column": "event"}, "line 26: 'event' repeats the header"),
        (table(WORDS), {"alphabet": "hot,cold"}, "does not fit"),
        ("0101\n0110\n0011\n", {}, "one symbol or a run"),
        (f"{RUN}\n{RUN[::-1]}\nend of file\n", {}, "line 3"),
        (RUN * 2, {"numeric": True}, "run of digits"),
        ("[0, 1, 1]\n", {}, "brackets"),
        (f"id,dna\na,{'AC' * 20}\nb,{'GT' * 20}\n", {"column": "dna"}, "save them as FASTA"),
        (">a\nACGT\n", {"numeric": True}, "need numbers"),
        (">a\nACGT\n", {"column": "a"}, "for tables"),
    ],
)
def test_refusals_name_their_cause(text, options, cause):
    assert cause in refusal(text, **options)


@pytest.mark.parametrize(
    ("cells", "options", "alphabet", "warning"),
    [
        ([*WORDS, "Rain"], {}, ("rain", "sun"), "differ only in case"),
        ([*WORDS, "Rain"], {"alphabet": "rain,Rain,sun"}, ("rain", "Rain", "sun"), None),
        ([*WORDS, "fog"], {"alphabet": "sun,rain"}, ("sun", "rain"), "'fog'"),
        ([*WORDS, *WORDS, "rain."], {}, ("rain", "rain.", "sun"), "only once"),
        (["10", "9.0", "-1", "9", "1E+01"], {}, ("-1", "9", "10"), None),
        (["none", "low", "none", "low"], {}, ("low", "none"), None),
        (list(range(21)) * 2, {}, tuple(map(str, range(21))), "21 symbols"),
        (["5"] * 9, {}, ("5",), None),
    ],
)
def test_alphabets_of_columns(cells, options, alphabet, warning):
    listener = Listener()
    [record] = read(table(cells), listener, column="event", **options)
    assert record.alphabet == alphabet and len(record) == len(cells)
    assert warning in listener.warnings[0] if warning else not listener.warnings


@pytest.mark.parametrize(
    ("cells", "bins", "right"),
    [
        ([4, 1, "NA", 3, 2], "2", "10?10"),
        ([-2, -1, 0, 1, 2], "-1,1", "00112"),
        ([-2, 0, 3], "0.0", "001"),
        ([0, 0, 0, 0, 0, 7], 3, "000001"),
        ([7, 7, 7, 7, 7, 0], 3, "111110"),
    ],
)
def test_bins(cells, bins, right):
    assert letters(read(table(cells), bins=bins, column="event")[0]) == right


@pytest.mark.parametrize("bins", ["1", "65", "2,1", "a", "nan,1"])
def test_bad_bins(bins):
    with pytest.raises(UsageError, match="--bins"):
        read(table(NUMBERS), bins=bins)


@pytest.mark.parametrize("name", ["el nino.csv", "el nino.tsv.gz", "el_nino"])
def test_the_id_is_the_stem_of_the_name(name):
    assert read(table(EVENTS), name=name)[0].id == "el_nino"


def test_several_columns_are_one_record(tmp_path):
    path = tmp_path / "plant.csv"
    path.write_text("day,heat,load\n1,0.5,7\n2,NA,8\n3,1.5,9\n")
    frame = {"day": [1, 2, 3], "heat": [0.5, None, 1.5], "load": [7, 8, 9]}
    for source in (path, frame):
        with pytest.warns(UserWarning, match="1 missing value"):
            [record] = bctseg.read(source, model="gaussian", column=["load", 2])
        assert record.variables == ("load", "heat")
        np.testing.assert_array_equal(record.values, [[7, 0.5], [8, np.nan], [9, 1.5]])
    [record] = bctseg.read(path, model="gaussian", column=["load", 3])
    assert record.variables is None
    assert record.values.tolist() == [7, 8, 9]
    with pytest.raises(UsageError, match="one --column"):
        bctseg.read(path, model="context-tree", column=["load", "heat"])
