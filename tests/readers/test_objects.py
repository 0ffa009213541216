import numpy as np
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
