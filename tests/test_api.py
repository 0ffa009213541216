"""The Python interface, and records of awkward shapes."""

import numpy as np
import pytest
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

import bctseg
from bctseg.models.context_tree.rotation import least_rotation


def dna(seed, *parts):
    rng = np.random.default_rng(seed)
    return "".join("".join(rng.choice(list(letters), length)) for letters, length in parts)


TEXT = dna(0, ("AATC", 300), ("GGCT", 200), ("AATC", 150))


def positions(result):
    return [change.position for change in result.records[0].changes]


def test_every_kind_of_input_gives_the_same_answer(tmp_path):
    (tmp_path / "x.fa").write_text(f">x\n{TEXT}\n")
    wanted = bctseg.exact(TEXT, depth=2).records[0]
    assert positions(bctseg.exact(TEXT, depth=2)) == pytest.approx([301, 501], abs=5)
    inputs = [list(TEXT), np.array(list(TEXT)), Seq(TEXT), SeqRecord(Seq(TEXT), "x")]
    inputs += [tmp_path / "x.fa", bctseg.read(str(tmp_path / "x.fa")), bctseg.read(TEXT)]
    for data in inputs:
        assert bctseg.exact(data, depth=2).records[0].number == wanted.number


def test_trees_follow_a_result():
    result = bctseg.fit(TEXT, depth=2)
    (record,) = bctseg.map_trees(TEXT, result=result, top=2).records
    assert [segment.start for segment in record.segments] == [1, *positions(result)]
    assert all(len(segment.trees) == 2 for segment in record.segments)


def test_wrong_calls_name_their_cause():
    with pytest.raises(TypeError, match="'seed'"):
        bctseg.exact(TEXT, seed=1)
    with pytest.raises(bctseg.BctsegError, match="depth"):
        bctseg.fit(TEXT, depth=-1)
    with pytest.raises((bctseg.BctsegError, OSError), match=r"absent\.fa"):
        bctseg.read("absent.fa")


def test_a_gap_changes_coordinates_and_nothing_else():
    with_gap = (
        bctseg.exact(TEXT[:100] + "N" * n + TEXT[100:], depth=2, alphabet="dna") for n in (1, 41)
    )
    short, long = with_gap
    assert long.records[0].number == short.records[0].number
    assert positions(long) == [position + 40 for position in positions(short)]


@pytest.mark.parametrize("method", [bctseg.fit, bctseg.exact])
@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("text", ["A", "ACG", "NNNNNNNNNNNNNNN", "ACGTAC"])
def test_tiny_records_have_no_change(method, circular, text):
    with pytest.warns(bctseg.BctsegWarning):
        (record,) = method(text, alphabet="dna", depth=3, min_length=4, circular=circular).records
    assert record.number == [1.0]
    assert [(segment.start, segment.end) for segment in record.segments] == [(1, len(text))]


@pytest.mark.parametrize("method", [bctseg.fit, bctseg.exact])
@pytest.mark.filterwarnings("ignore:.*(converged|disagree)")
def test_rotating_a_circle_rotates_the_answer(method):
    text = dna(1, ("AATC", 100), ("GGGCT", 70), ("AATC", 50))
    options = {"depth": 1, "circular": True} | ({"iterations": 50} if method is bctseg.fit else {})
    (still,) = method(text, **options).records
    assert [change.position for change in still.changes] == pytest.approx([101, 171], abs=5)
    for turn in (still.changes[0].position - 1, 130):
        (turned,) = method(text[turn:] + text[:turn], **options).records
        moved = [
            [(at - 1 - turn) % len(text) + 1 for at in (c.position, c.lower, c.upper)]
            for c in still.changes
        ]
        assert [[c.position, c.lower, c.upper] for c in turned.changes] == sorted(moved)
        assert turned.number == still.number
        assert sum(segment.length for segment in turned.segments) == len(text)


def test_the_least_rotation_is_the_least():
    rng = np.random.default_rng(0)
    for _ in range(300):
        values = np.tile(
            rng.integers(2, size=rng.integers(1, 9), dtype=np.uint8), rng.integers(1, 4)
        )
        rotations = [np.roll(values, -turn).tolist() for turn in range(len(values))]
        assert rotations[least_rotation(values)] == min(rotations)


def test_threads_may_be_a_numpy_integer():
    text = "AT" * 40 + "GGC" * 30
    found = [bctseg.exact(text, depth=0, threads=n).records[0].changes for n in (np.int64(2), 1)]
    assert found[0] == found[1] != []
