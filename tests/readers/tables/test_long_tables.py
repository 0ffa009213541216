"""Groups, positions, dates, headers, totals and sentinels, in text, workbooks and JSON lines."""

import json
import random
import zipfile
from datetime import date, datetime, timedelta

import openpyxl
import pandas as pd
import pytest

import bctseg
from tests.readers.reading import Listener, read, refusal, spelt, values

NOISE = [round(random.Random(n).gauss(10, 1), 2) for n in range(40)]
SITES = [
    (site, week, week + shift) for site, shift in (("n", 0.5), ("s", 90)) for week in range(1, 9)
]
FLOWS = {site: [flow for own, _, flow in SITES if own == site] for site in "ns"}


def csv(header, rows):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def heard(content, **options):
    listener = Listener()
    records = read(content, listener, **{"numeric": True} | options)
    return records, " ".join(listener.warnings), " ".join(listener.notes)


def by_id(records):
    return {record.id: spelt(record) for record in records}


@pytest.mark.parametrize("rows", [SITES, sorted(SITES, key=lambda row: row[1])])
def test_groups_in_blocks_or_interleaved(rows):
    records, warnings, _ = heard(csv("site,week,flow", rows), group_column="site")
    assert (by_id(records), warnings) == (FLOWS, "")
    assert "--group-column site" in heard(csv("site,week,flow", rows), column="flow")[1]
    frame = pd.DataFrame(rows, columns=["site", "week", "flow"])
    assert by_id(bctseg.read(frame, model="auto", column="flow", group_column="site")) == FLOWS


def test_a_group_may_be_named_only_in_its_first_row():
    rows = [(site if week == 1 else "", week, flow) for site, week, flow in SITES]
    assert by_id(heard(csv("site,week,flow", rows), column=3, group_column=1)[0]) == FLOWS
    text = csv("site,week,flow", [*SITES[:3], ("", 4, 1), *SITES[4:]])
    assert "line 5: '' names no group" in refusal(text, numeric=True, column=3, group_column=1)


def test_groups_that_differ_only_in_case_draw_a_warning():
    text = csv("site,week,flow", [*SITES, ("S", 9, 1)])
    assert "line 18: 'S' and 's'" in heard(text, column="flow", group_column="site")[1]


def test_positions_are_sorted_and_cut_by_regions():
    text = csv("at,x", [(700, 3.5), (0, 1.5), (40, 2.5), (900, 4.5), (900, 5.5)])
    [record], warnings, _ = heard(text, position_column="at")
    assert (record.edges.tolist(), spelt(record)) == ([0, 40, 700, 900, 901], [1.5, 2.5, 3.5, 5])
    assert "line 6: values that share a position are averaged" in warnings
    [part], _, _ = heard(text, position_column="at", region=["input:30-800"])
    assert (part.start, part.end, spelt(part)) == (40, 800, [2.5, 3.5])


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["1", "2.5", "3"], "line 3: '2.5' is not a position"),
        (["1", "", "3"], "line 3: '' is not a position"),
        (["2020-01-01", "2020-01-02"], "give dates to --label-column"),
        (["1", "2", "1", "2"], "give --group-column"),
    ],
)
def test_bad_positions(cells, message):
    text = csv("at,x", [(cell, 0.5) for cell in cells])
    assert message in refusal(text, numeric=True, position_column="at")


DAYS = [date(1999, 11, 20) + timedelta(9 * n) for n in range(40)]
MONTHS = [date(1998 + n // 12, n % 12 + 1, 1) for n in range(40)]
HOURS = [datetime(2020, 1, 13) + timedelta(hours=5 * n) for n in range(40)]
SPELLINGS = [
    *((DAYS, f) for f in ("%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%m/%d/%y", "%Y%m%d")),
    *((DAYS, f) for f in ("%d-%b-%y", '"%B %d, %Y"', "%d %b %Y", "%G-W%V")),
    *((MONTHS, f) for f in ("%Y-%m", "%b %Y", "%m/%Y", "%YM%m")),
    *((HOURS, f) for f in ("%Y-%m-%dT%H:%M:%SZ", "%m/%d/%Y %I:%M %p")),
    ([date(1980 + n, 1, 1) for n in range(40)], "%Y"),
]


@pytest.mark.parametrize("order", ["rising", "falling", "shuffled"])
@pytest.mark.parametrize(("moments", "spelling"), SPELLINGS, ids=[f for _, f in SPELLINGS])
def test_dates_are_put_in_time_order(moments, spelling, order):
    rows = [(moment.strftime(spelling), x) for moment, x in zip(moments, NOISE, strict=True)]
    given = {"rising": rows, "falling": rows[::-1], "shuffled": random.Random(0).sample(rows, 40)}
    [record], warnings, notes = heard(csv("date,x", given[order]), label_column="date")
    assert (spelt(record), warnings) == (NOISE, "")
    assert list(record.labels) == [label.strip('"') for label, _ in rows]
    assert ("oldest" in notes) == (order != "rising")


def dated(labels, name="date"):
    [record], warnings, _ = heard(
        csv(f"{name},x", zip(labels, NOISE, strict=False)), label_column=name
    )
    return list(record.labels), warnings


def test_day_and_month_that_cannot_be_told_apart():
    falling = ["01/02/2021", "01/01/2021", "12/12/2020", "11/12/2020", "12/11/2020"]
    labels, warnings = dated(falling)
    assert labels == falling[::-1]
    assert "cannot be told apart" in warnings and "read day first" in warnings
    mixed = ["01/02/2021", "03/01/2021", "02/02/2021", "01/01/2021"]
    labels, warnings = dated(mixed)
    assert labels == mixed
    assert "cannot be told apart" in warnings and "keep their order" in warnings


def test_a_pandas_index_of_dates_gives_the_order():
    [record] = bctseg.read(pd.Series(NOISE, pd.to_datetime(DAYS[::-1])), model="auto")
    assert (spelt(record), record.labels[0]) == (NOISE[::-1], "1999-11-20")


def test_offsets_from_utc_count():
    labels = ["2020-10-25T02:30+02:00", "2020-10-25T02:00+01:00", "2020-10-25T02:30+01:00"]
    assert dated(labels)[0] == labels


def test_bare_numbers_are_times_only_by_their_name():
    codes = ["1907", "1204", "2013", "1500"]
    assert dated(codes, "clone")[0] == codes
    assert dated(["43900", "43831", "43850"])[0] == ["43831", "43850", "43900"]


def test_a_label_that_is_no_date_stops_a_sort():
    rows = [(day, 0.5) for day in random.Random(0).sample(DAYS, 40)]
    rows[5] = ("2000-02-30", 0.5)
    message = refusal(csv("date,x", rows), numeric=True, label_column="date")
    assert "line 7: '2000-02-30' is not a date" in message


@pytest.mark.parametrize(
    ("header", "keys", "advice"),
    [
        ("date", DAYS[::-1], "--label-column date"),
        ("year", range(2020, 1980, -1), "--label-column year"),
        ("pos", [n * n + 1 for n in range(40)], "--position-column pos"),
        ("week", [*range(20), *range(30, 50)], "--position-column week"),
        ("date", DAYS, None),
        ("week", range(0, 80, 2), None),
        ("month", [month.strftime("%Y%m") for month in MONTHS], None),
        ("weather", random.Random(0).choices(["rain", "sun"], k=40), None),
    ],
)
def test_advice_for_a_plain_table(header, keys, advice):
    [record], warnings, _ = heard(csv(f"{header},x", zip(keys, NOISE, strict=True)), column="x")
    assert spelt(record) == NOISE
    assert advice in warnings if advice else not warnings


def test_phases_of_one_series_are_not_groups():
    rows = [(day, "before" if n < 20 else "after", 0.5) for n, day in enumerate(DAYS)]
    assert heard(csv("date,phase,x", rows), column="x")[1] == ""


ACROSS = (
    "Source,Indicators,\n\nName,Code,1960 [YR1960],1961 [YR1961],1962 [YR1962],Total,\n"
    "North,N,1.5,..,2.5,4,\nSouth,S,7,8,9,24,\nSouth,S2,1,2,3,6,\n"
)


def test_a_series_across_a_row():
    [record], warnings, _ = heard(ACROSS, row="north")
    assert (record.id, spelt(record)) == ("North", [1.5, None, 2.5])
    assert list(record.labels) == ["1960", "1961", "1962"]
    assert "not dates: 'Total'" in warnings
    assert values(ACROSS, numeric=True, row="S2") == [1, 2, 3]
    assert values("a,3,2,5\nb,4,5,6\n", numeric=True, row="b") == [4, 5, 6]
    assert "line 5: 2 rows are called 'South'" in refusal(ACROSS, numeric=True, row="South")
    assert "is not a row" in refusal(ACROSS, numeric=True, row="West")


def test_several_header_rows():
    rows = [(day, n, n + 0.5, 9) for n, day in enumerate(DAYS[:3])]
    text = csv("Price,Close,,Volume\nTicker,AB,CD,AB\n\nDate,,,", rows)
    [record], _, _ = heard(text, column="close cd", label_column="Date")
    assert (spelt(record), record.labels[0]) == ([0.5, 1.5, 2.5], "1999-11-20")
    assert values(text, numeric=True, column="Volume") == [9, 9, 9]
    assert "one of 'Close AB', 'Volume AB'" in refusal(text, numeric=True, column="AB")


@pytest.mark.parametrize(
    "comments",
    [
        "# Daily means\n#\n# day ppm\n",
        "# day ppm\n# -------\n#\n\n",
        "# Columns: day ppm\n# (d) (ppm)\n",
        "## day ppm\n# Made here\n",
    ],
)
def test_a_header_inside_comments(comments):
    assert values(comments + "1 4.5\n2 5.5\n", numeric=True, column="ppm") == [4.5, 5.5]


@pytest.mark.parametrize("name", ["", "Summe", "合計", None])
@pytest.mark.parametrize("error", [0, 0.03])
def test_a_total_is_left_out(name, error):
    rows = [*enumerate(NOISE, 1), (name, round(sum(NOISE) + error, 2))]
    text = csv("x", [row[1:] for row in rows]) if name is None else csv("month,x", rows)
    [record], warnings, _ = heard(text, column="x")
    assert spelt(record) == NOISE
    assert "line 42" in warnings and "is the sum" in warnings


def test_each_group_may_end_in_a_total():
    rows = [*SITES[:8], ("n", "alle", 40), *SITES[8:], ("s", "alle", 756)]
    assert by_id(heard(csv("site,week,flow", rows), column=3, group_column=1)[0]) == FLOWS


@pytest.mark.parametrize(
    "text", ["0\n1\n0\n1\n1\n3\n", "0\n0\n0\n0\n0\n", csv("t,x", enumerate([1, 1, 1, 1, 1, 5]))]
)
def test_a_sum_by_chance_stays(text):
    [record], warnings, _ = heard(text)
    assert (len(record), warnings) == (text.count("\n") - ("t" in text), "")


@pytest.mark.parametrize("mark", ["***", -999.99, -9999, -99.9, 9999, -32768, 9.96921e36])
def test_sentinels_are_missing(mark):
    [record], warnings, _ = heard(csv("x", zip([*NOISE, mark, mark, 10])))
    assert spelt(record) == [*NOISE, None, None, 10]
    assert "2 missing values" in warnings


def test_nines_among_the_data_are_values():
    wide = [100 * x - 1000 for x in NOISE] + [-99, 99]
    assert values(csv("x", zip(wide)), numeric=True) == wide
    assert values("0\n1\n0\n99\n99\n", numeric=True) == [0, 1, 0, 99, 99]
    assert values(csv("x", zip([*NOISE, -999])), numeric=True, missing=["NA"])[-1] == -999


def test_declared_missing_values():
    assert values("1.5\n-1.0\nM\n2\n", numeric=True, missing=["-1", "M"]) == [1.5, None, None, 2]
    assert values("0\n1\n9\n1\n", missing=["9"]) == ["0", "1", None, "1"]


def test_workbooks(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Flows"], [], ["day", "x"], *zip(DAYS[::-1], NOISE, strict=True)):
        book.active.append(row)
    for row in (["x", "y"], [1.5, 2], ["#DIV/0!", 3], ["wet", 4]):
        (book["Other"] if "Other" in book else book.create_sheet("Other")).append(row)
    book.save(path := tmp_path / "book.xlsx")
    [record], _, notes = heard(path, label_column="day")
    assert (spelt(record), record.labels[0]) == (NOISE[::-1], "1999-11-20")
    assert "--sheet takes 'Sheet', 'Other'" in notes
    assert values(path.read_bytes(), numeric=True, sheet="other", column="y") == [2, 3, 4]
    assert "line 4: 'wet' is not a number" in refusal(path, numeric=True, sheet=2, column="x")
    assert "is not a sheet" in refusal(path, sheet="Third")
    assert "cut or damaged" in refusal(path.read_bytes()[:900])
    assert "--sheet is for .xlsx" in refusal("1\n2\n", sheet=1)
    with zipfile.ZipFile(tmp_path / "other.zip", "w") as archive:
        archive.writestr("a.csv", "1\n")
    assert "unpack it" in refusal(tmp_path / "other.zip")


def test_json_lines():
    objects = [{"site": site, "m": {"flow": flow}} for site, _, flow in SITES]
    text = "".join(json.dumps(each) + "\n" for each in objects)
    assert by_id(heard(text, column="m.flow", group_column="site")[0]) == FLOWS
    assert values('{"x": 1.5}\n\n{"x": null}\n{}\n', numeric=True) == [1.5, None, None]
    assert values('{"ok": true}\n{"ok": false}\n') == ["true", "false"]
    assert "line 17: this is not a JSON object" in refusal(text + '{"site": "n', column="site")
