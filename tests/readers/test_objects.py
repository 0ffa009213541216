import gzip
import io

import numpy as np
import pandas as pd
import pytest
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from bctseg.errors import BctsegError
from bctseg.readers import as_records
from bctseg.settings import ReadOptions
from tests.readers.reading import REPORTS, Listener, letters, spelt


def records(data, **options):
    return list(as_records(data, ReadOptions(**options), Listener()))


@pytest.mark.parametrize(
    ("data", "right"),
    [
        ("01?1", "01?1"),
        ("0 1 1", "011"),
        (b"0110", "0110"),
        ([0, 1, None, 1], "01?1"),
        (np.array([0, 1, np.nan, 1]), "01?1"),
        (np.ma.array([0, 1, 5, 1], mask=[0, 0, 1, 0]), "01?1"),
        (np.array([[1], [0]]), "10"),
        (iter("abba"), "abba"),
        ("acgtN", "ACGT?"),
        (Seq("AANA"), "AA?A"),
        (REPORTS / "bom.fa", "ACGT"),
    ],
)
def test_symbols(data, right):
    assert [letters(record) for record in records(data)] == [right]


def test_several_records_keep_their_ids():
    data = [SeqRecord(Seq("ACGT"), "x"), Seq("GG"), REPORTS / "bom.fa"]
    assert [record.id for record in records(data)] == ["x", "sequence_2", "a"]


def test_a_record_can_be_recoded_and_cut_again():
    [again] = records(
        records("ACGTAC", region=["sequence:2"]), alphabet="gc", region="sequence:3-4"
    )
    assert (again.start, letters(again)) == (3, "SW")


def test_numbers_and_columns():
    data = {"year": [1990, 1991], "x": [0.5, None]}
    [record] = records(data, numeric=True, label_column="year")
    assert spelt(record) == [0.5, None] and record.label_at(2) == "1991"
    assert letters(records(np.arange(4.0), bins=2)[0]) == "0011"


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        ("lambda.fa", {}, "file name"),
        ("depth.bedGraph", {}, "file name"),
        (np.zeros((3, 3)), {}, "one dimension"),
        ([[0, 1], [1]], {}, "one dimension"),
        (7, {}, "cannot read"),
        ([], {}, "no values"),
        ([0.5, 1.5], {}, "--bins"),
        (np.array([1, np.inf]), {"numeric": True}, "position 2 is infinite"),
    ],
)
def test_refusals(data, options, cause):
    with pytest.raises(BctsegError, match=cause):
        records(data, **options)


@pytest.mark.parametrize("column", [1, 2, "2", "B", np.int64(1)])
def test_a_column_is_the_same_in_a_frame_and_in_its_file(column):
    columns = {"a": [0.5, 1.5, 2.0], "b": [7.5, 8.5, 1.0]}
    frame = pd.DataFrame(columns)
    right = columns["a" if column == 1 else "b"]
    for data in (frame, columns, io.StringIO(frame.to_csv(index=False))):
        assert spelt(records(data, column=column, numeric=True)[0]) == right


def test_a_number_counts_from_one_where_columns_are_named_by_numbers():
    frame, listener = pd.DataFrame([[0.5, 7.5], [1.5, 8.5]]), Listener()
    [record] = as_records(frame, ReadOptions(column=1, numeric=True), listener)
    assert spelt(record) == [0.5, 1.5] and "column='1'" in listener.warnings[0]
    assert spelt(records(frame, column="1", numeric=True)[0]) == [7.5, 8.5]
    with pytest.raises(BctsegError, match="from 1 to 2"):
        records(frame, column=3)


@pytest.mark.parametrize(
    ("index", "right"),
    [
        (None, None),
        ([0, 1], None),
        ([1990, 1991], ["1990", "1991"]),
        (pd.RangeIndex(5, 7), ["5", "6"]),
        (["read", "columns"], ["read", "columns"]),
        (pd.date_range("2020-01-01", periods=2), ["2020-01-01", "2020-01-02"]),
        (pd.MultiIndex.from_tuples([(2020, "Q1"), (2020, "Q2")]), ["2020 Q1", "2020 Q2"]),
    ],
)
def test_an_index_gives_the_labels(index, right):
    series = pd.Series([0.5, 1.5], index)
    for data in (series, series.to_frame("x")):
        [record] = records(data, numeric=True)
        assert (spelt(record), record.labels) == ([0.5, 1.5], right)


def test_a_label_column_goes_before_the_index():
    frame = pd.DataFrame({"day": ["mon", "tue"], "x": ["a", "b"]}, [7, 8])
    assert records(frame, label_column=1)[0].labels == ["mon", "tue"]


@pytest.mark.parametrize("dtype", ["Int64", "Float64", "string", "category"])
def test_missing_values_of_pandas(dtype):
    assert letters(records(pd.Series([0, None, 1], dtype=dtype))[0]) == "0?1"


@pytest.mark.parametrize("mode", ["rt", "rb"])
@pytest.mark.parametrize(("opener", "name"), [(open, "rain.csv"), (gzip.open, "rain.csv.gz")])
def test_an_open_file_is_read_as_a_file(tmp_path, opener, name, mode):
    with opener(tmp_path / name, "wt") as file:
        file.write("year,x\n1990,0.5\n1991,1.5\n")
    with opener(tmp_path / name, mode) as file:
        [record] = records(file, column="x", numeric=True)
        assert (record.id, spelt(record), file.closed) == ("rain", [0.5, 1.5], False)


def test_handles_in_memory():
    handles = [io.StringIO(">a\nACGT\n"), io.BytesIO(gzip.compress(b"ACGTTT\n"))]
    found = [(record.id, letters(record)) for record in records(handles)]
    assert found == [("a", "ACGT"), ("sequence_2", "ACGTTT")]


def test_handles_that_cannot_be_read():
    (closed := io.StringIO("0110")).close()
    cut = gzip.GzipFile(fileobj=io.BytesIO(gzip.compress(b">a\nACGT\n")[:-5]))
    latin = io.TextIOWrapper(io.BytesIO(b">\xe9\nACGT\n"), "utf-8")
    for handle, cause in ((closed, "closed"), (cut, "cannot be read"), (latin, "encoding")):
        with pytest.raises(BctsegError, match=cause):
            records(handle)
