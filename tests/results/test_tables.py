import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bctseg.errors import UsageError
from bctseg.results.choices import Layout
from bctseg.results.render import ResultStream, render
from bctseg.results.text import inert, number
from bctseg.results.types import Change, Segment
from tests.results.examples import EMPTY, NUMBERS, RESULTS, SYMBOLS, text

EXPECTED = {
    ("symbols", "tsv", None): "#record position lower upper probability|a 151 149 152 0.875",
    ("symbols", "tsv", "segments"): (
        "#record start end length depth gc|a 101 150 50 1 0.25|a 151 200 50 0 NA"
    ),
    ("symbols", "tsv", "number"): "#record changes probability|e 0 1|a 0 0.125|a 1 0.875",
    ("symbols", "tsv", "locations"): (
        "#record position probability|a 149 0.125|a 150 0.25|a 151 0.5"
    ),
    ("symbols", "bed", None): "a 100 150 segment_1|a 150 200 segment_2",
    ("symbols", "bed", "changes"): "a 148 152 change_1 875",
    ("symbols", "bed", "locations"): "a 148 149 0.125|a 149 150 0.25|a 150 151 0.5",
    (
        "circle",
        "tsv",
        "segments",
    ): "#record start end length|a 101 130 30|a 131 189 59|a 190 200 11",
    ("circle", "bed", None): "a 100 130 segment_1|a 130 189 segment_2|a 189 200 segment_1",
    ("circle", "bed", "changes"): (
        "a 100 103 change_2 500|a 129 132 change_1 1000|a 187 200 change_2 500"
    ),
    ("classes", "bed", None): "a 100 160 1|a 160 200 2",
    ("classes", "tsv", "classes"): "#record class share segments depth|a 1 0.6 1 1|a 2 0.4 1 0",
    ("classes", "tsv", "class-number"): "#record classes probability|a 1 0.25|a 2 0.75",
    ("trees", "tsv", "leaves"): (
        "#record start end rank context counts probabilities|"
        "a 1 14 1 0 3,1 0.7,0.3|a 1 14 1 1 0,9 0.05,0.95"
    ),
    ("trees", "tsv", "stationary"): (
        "#record start end rank symbol frequency|a 1 14 1 0 0.25|a 1 14 1 1 0.75"
    ),
    ("trees", "tsv", None): (
        "#record start end rank depth leaves posterior log_posterior prior log_prior odds "
        "max_log_likelihood aic bic|a 1 14 1 1 2 0.75 -0.25 0.5 -0.75 1 -20.5 45 48.5"
    ),
    ("numbers", "tsv", None): "#record position lower upper probability label|n 3 3 3 1 1999",
    ("numbers", "tsv", "series"): (
        "#record position value mean sd residual probability|"
        "n 1 1000000000.5 1000000000.25 0.5 0.25 0|n 2 NA 1000000000.25 0.5 NA 0|"
        "n 3 -2.5 -2 0.125 -0.5 1"
    ),
    ("numbers", "bed", "series"): "n 0 1 1000000000.25|n 1 2 1000000000.25|n 2 3 -2",
}


def spelt_out(table):
    return table.replace(" ", "\t").replace("|", "\n") + "\n"


@pytest.mark.parametrize("case", EXPECTED, ids=str)
def test_each_table(case):
    name, *layout = case
    assert text(RESULTS[name], *layout) == spelt_out(EXPECTED[case])


def test_bins_count_from_the_first_coordinate_and_stop_at_the_region():
    binned = text(RESULTS["symbols"], "bed", bin_width=75)
    assert binned == spelt_out("a 100 150 0.375|a 150 200 0.5")


def test_a_result_without_rows_still_has_its_header():
    result = replace(RESULTS["symbols"], records=[EMPTY])
    assert text(result) == spelt_out("#record position lower upper probability")
    assert text(result, "bed") == ""


@pytest.mark.parametrize("layout", [Layout(), Layout("json"), Layout("bed"), Layout(bin_width=9)])
def test_a_record_is_written_before_the_next_is_asked_for(layout):
    written = []

    def records():
        yield replace(SYMBOLS, start=1)  # In BED, a part of a record waits for its other parts.
        assert re.search(r'^(a\t|{"id":"a")', "".join(written), re.MULTILINE)
        assert written[-1] == ""
        yield replace(SYMBOLS, id="second")

    for piece in render(ResultStream("fit", {}, records()), layout):
        written.append(piece)
    assert "second" in "".join(written)


@pytest.mark.parametrize(
    ("given", "written", "warnings"),
    [
        ("a201 b1 a101 b201", "a101 a201 b1 b201", 0),
        ("a1 b101 a201 a101", "a1 a101 a201 b101", 0),
        ("a1 b1 a101", "a1 b1 a101", 1),
    ],
)
def test_parts_of_records_are_sorted_in_bed_or_draw_a_warning(given, written, warnings):
    def part(name, start):
        return replace(SYMBOLS, id=name, start=start, segments=[Segment(start, start + 99)])

    parts, heard = [part(word[0], int(word[1:])) for word in given.split()], []
    rows = "".join(render(ResultStream("fit", {}, parts), Layout("bed"), heard.append)).splitlines()
    assert [f"{row[0]}{int(row[1]) + 1}" for row in map(str.split, rows)] == written.split()
    assert len(heard) == warnings


@pytest.mark.parametrize(
    ("name", "layout", "cause"),
    [
        ("symbols", ("bed", "number"), "no BED form"),
        ("symbols", ("json", "number"), "JSON holds every table"),
        ("symbols", ("tsv", "changes", 5), "--bin-width needs"),
        ("symbols", ("tsv", "classes"), "needs a fit with --classes"),
        ("symbols", ("tsv", "series"), "needs a numeric --model"),
        ("symbols", ("tsv", "leaves"), "needs a result of map-trees"),
        ("trees", ("tsv", "changes"), "map-trees has no table of changes"),
    ],
)
def test_a_table_that_is_not_there_is_refused(name, layout, cause):
    with pytest.raises(UsageError, match=cause):
        text(RESULTS[name], *layout)


@pytest.mark.parametrize("cell", ["=1+1", "+cmd", "-2+3", "@SUM(A1)", " =1", "#id", '"a'])
def test_what_a_spreadsheet_would_run_is_inert(cell):
    assert inert(cell) == "'" + cell


@pytest.mark.parametrize("cell", ["-3", "+1.5e3", "a=b", "[bold]x", "$HOME", "<b>", "Niño"])
def test_other_text_is_kept(cell):
    assert inert(cell) == cell


@pytest.mark.filterwarnings("ignore:.*for a header")
@given(st.text(), st.text())
def test_no_text_breaks_a_table(id, label):
    record = replace(NUMBERS, id=id, changes=[Change(3, 3, 3, 1.0, label)])
    result = replace(RESULTS["numbers"], records=[record])
    for layout, shape in [(("tsv",), [6] * 2), (("tsv", "series"), [7] * 4), (("bed",), [4] * 2)]:
        written = text(result, *layout)
        assert [len(line.split("\t")) for line in written.splitlines()] == shape
        assert "\x1b" not in written


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_numbers_keep_six_digits(value):
    assert float(number(value)) == pytest.approx(value, rel=5.1e-6, abs=0)
