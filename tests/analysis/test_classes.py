"""`--classes` from records to results."""

import json

import numpy as np
import pytest

from bctseg.analysis.classes import classify_records
from bctseg.errors import DataError, UsageError
from bctseg.records import MISSING, Record
from bctseg.results.consistency import faults
from bctseg.runtime import Runtime
from bctseg.settings import Settings
from tests import naive
from tests.inference.classes import enumeration
from tests.inference.classes.test_sampler import VALUES, normal, prior_of
from tests.process import run

DNA = tuple("ACGT")
KINDS = [[0.4, 0.1, 0.1, 0.4], [0.1, 0.4, 0.4, 0.1], [0.6, 0.2, 0.1, 0.1]]


def dna(name, *pieces, seed=0, start=1):
    random = np.random.default_rng(seed)
    parts = [random.choice(4, length, p=KINDS[kind]) for kind, length in pieces]
    return Record(name, np.concatenate([[], *parts]).astype(np.uint8), DNA, start)


def numbers(values, name="x"):
    return Record(name, np.array(values, dtype=float), None)


def classify(*records, threads=1, **options):
    options = {"classes": "auto", "iterations": 40, "burn_in": 10, "chains": 2} | options
    if records[0].alphabet is None:
        options["model"] = "gaussian"
    else:
        options.setdefault("depth", 2)
    results = list(classify_records(records, Settings(**options), Runtime(threads)))
    assert [fault for result in results for fault in faults(result)] == []
    return results


def classes_of(result):
    return [segment.description["class"] for segment in result.segments]


def places_of(result):
    return [change.position for change in result.changes]


def test_recurring_regimes_share_classes_numbered_by_share():
    record = dna("x", (1, 500), (0, 900), (1, 400), (2, 600), (0, 600), start=101)
    (result,) = classify(record)
    assert classes_of(result) == [2, 1, 2, 3, 1]
    assert places_of(result) == pytest.approx([601, 1501, 1901, 2501], abs=25)
    assert min(segment.description["class_probability"] for segment in result.segments) > 0.9
    assert [group.share for group in result.classes] == pytest.approx([0.5, 0.3, 0.2], abs=0.01)
    assert [group.segments for group in result.classes] == [2, 2, 1]
    assert [group.description["depth"] for group in result.classes] == [0, 0, 0]
    assert result.classes[1].description["gc"] == pytest.approx(0.8, abs=0.04)
    third = record.values[result.segments[3].start - 101 : result.segments[3].end - 100]
    assert result.classes[2].frequencies == pytest.approx(np.bincount(third) / len(third))
    assert result.class_number[3] > 0.8


def test_homogeneous_data_are_one_class():
    (result,) = classify(dna("x", (0, 20_000)), depth=6)
    assert (classes_of(result), result.changes) == ([1], [])
    assert result.class_number[1] > 0.95


@pytest.mark.parametrize("most", [1, 2])
def test_classes_are_capped(most):
    (result,) = classify(dna("x", (0, 500), (1, 500), (2, 500)), classes=most)
    assert result.class_number == [0] * most + [1]
    assert max(classes_of(result)) == most


def test_min_length_chooses_between_large_and_small_domains():
    record = dna("x", (0, 1500), (1, 100), (0, 1500), (1, 1500))
    assert classes_of(classify(record)[0]) == [1, 2, 1, 2]
    (large,) = classify(record, min_length=1000)
    assert places_of(large) == pytest.approx([3101], abs=20)


def test_missing_symbols_keep_their_positions():
    record = dna("x", (0, 1500), (1, 1000))
    record.values[200:700] = MISSING
    (result,) = classify(record)
    assert places_of(result) == pytest.approx([1501], abs=20)
    assert (result.scored, result.segments[-1].end) == (1996, 2500)
    assert "20% of the record unscored" in result.warnings[0]


def test_records_share_classes_only_when_asked():
    records = [dna("a", (0, 2000)), dna("empty"), dna("b", (1, 700), (0, 300), seed=1)]
    records.append(dna("c", (1, 60), seed=2))
    shared = classify(*records, share_classes=True)
    assert [classes_of(result) for result in shared] == [[1], [], [2, 1], [2]]
    assert [len(result.changes) for result in shared] == [0, 0, 1, 0]
    assert [group.share for group in shared[2].classes] == pytest.approx([0.3, 0.7], abs=0.02)
    assert shared[2].number[1] > 0.9
    apart = classify(*records)
    assert [classes_of(result) for result in apart] == [[1], [], [1, 2], [1]]
    assert apart[2].segments == classify(records[2])[0].segments


def test_shared_records_need_one_alphabet():
    other = Record("b", np.zeros(9, np.uint8), ("0", "1"))
    with pytest.raises(DataError, match="differ in alphabet"):
        classify(dna("a", (0, 50)), other, share_classes=True)


@pytest.mark.parametrize(
    ("record", "classes", "why"),
    [
        (dna("x"), [], "empty record"),
        (dna("x", (0, 2)), [None], "too short to score"),
        (dna("x", (0, 3)), [1], "too short to hold a change"),
        (Record("x", np.full(9, MISSING, np.uint8), DNA), [None], "nothing to score"),
        (Record("x", np.zeros(50, np.uint8), ("a",)), [1], "only one kind of symbol"),
        (numbers([np.nan] * 3), [None], "all values are missing"),
        (numbers([7.0] * 30), [1], "all values are the same"),
    ],
)
def test_records_that_cannot_change_say_why(record, classes, why):
    (result,) = classify(record)
    assert (classes_of(result), result.number) == (classes, [1.0])
    assert why in result.warnings[0]


def test_infinite_values_are_refused_by_place():
    with pytest.raises(DataError, match="x: inf at position 2"):
        classify(numbers([1, np.inf, 2]))


@pytest.mark.parametrize(("rate", "classes"), [(1e-3, [1, 2]), (1e-320, [1])])
def test_change_rate_sets_the_cost_of_a_change(rate, classes):
    (result,) = classify(dna("x", (0, 300), (1, 200)), change_rate=rate)
    assert classes_of(result) == classes


def test_change_rate_of_symbols_needs_classes():
    with pytest.raises(UsageError, match="--change-rate needs --classes"):
        Settings(change_rate=0.01)


def test_gaussian_classes_give_the_enumerated_posterior():
    given = {"prior_mean": 1, "prior_weight": 0.25, "prior_shape": 1, "prior_rate": 0.1}
    (result,) = classify(numbers(VALUES), iterations=2000, **given)
    exact = naive.probabilities(enumeration.joint(normal()[1], prior_of()))
    number = np.bincount([max(classes) + 1 for classes in exact], list(exact.values()))
    assert result.class_number[:5] == pytest.approx(number[:5], abs=0.04)
    changes = [0.06428, 0.86378, 0.03920, 0.86540, 0.06532]
    assert result.locations.probability == pytest.approx(changes, abs=0.04)
    assert (places_of(result), classes_of(result)) == ([3, 5], [1, 2, 1])
    level = 0.0
    for classes, probability in exact.items():
        together = np.equal.outer(classes, classes)
        level += probability * (together @ VALUES + 0.25) / (together.sum(axis=1) + 0.25)
    assert result.series.mean == pytest.approx(level, abs=0.05)


@pytest.mark.parametrize("step", [6.0, 1e9])
def test_units_and_gaps_change_no_answer(step):
    values = np.repeat([0, step, 0, step], [40, 30, 50, 20])
    values += np.random.default_rng(2).standard_normal(140)
    values[[3, 50]] = np.nan
    for scaled in (values, 1e3 - 1e-4 * values):
        (result,) = classify(numbers(scaled))
        assert (places_of(result), classes_of(result)) == ([41, 71, 121], [1, 2, 1, 2])
        assert len(result.series.mean) == 140


def test_a_short_run_says_that_it_has_not_converged():
    (result,) = classify(dna("x", (0, 300), (1, 300)), iterations=4)
    assert not result.diagnostics.converged
    assert "not converged" in result.warnings[0]


def test_threads_change_no_byte(tmp_path):
    records = [dna("a", (0, 2000), (1, 900)), dna("b", (1, 700), (0, 300), seed=1)]
    text = "".join(f">{r.id}\n{''.join(DNA[code] for code in r.values)}\n" for r in records)
    (tmp_path / "in.fa").write_text(text)
    options = ["--classes", "2", "--share-classes", "-D", "3", "--iterations", "20"]
    one, two = (
        run("fit", tmp_path / "in.fa", *options, "--format", "json", "-j", threads).stdout
        for threads in "12"
    )
    assert one == two
    found = [[s["class"] for s in record["segments"]] for record in json.loads(one)["records"]]
    assert found == [[1, 2], [2, 1]]
