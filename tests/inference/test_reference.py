"""The published data sets, against values from an independent recursion."""

import json
from pathlib import Path

import numpy as np
import pytest

import bctseg

LAMBDA = Path(__file__).parents[2] / "data" / "lambda.fa"
LAMBDA_NUMBER = [0, 0, 0, 0, 0.884355003, 0.109587628, 0.005921203, 0.000135615, 5.48e-07, 4e-09, 0]
LAMBDA_CHANGES = [22607, 27832, 37942, 46731]

pytestmark = pytest.mark.filterwarnings("ignore:.*at the cap")


def near(record, position):
    return record.locations.probability[np.abs(record.locations.position - position) <= 60].sum()


@pytest.fixture(scope="module")
def exact():
    return bctseg.exact(LAMBDA, max_changes=10, threads=2).records[0]


def test_exact_on_lambda(exact):
    record = exact
    assert record.number == pytest.approx(LAMBDA_NUMBER, abs=1e-8)
    assert record.log_evidence == pytest.approx(-65501.18926981164, abs=1e-6)
    assert record.log_evidence_no_change == pytest.approx(-66098.33718382087, abs=1e-6)
    assert [change.position for change in record.changes] == LAMBDA_CHANGES
    assert [segment.description["depth"] for segment in record.segments] == [5, 1, 2, 3, 0]


def test_fit_finds_both_modes_of_lambdas_third_change():
    (record,) = bctseg.fit(LAMBDA, threads=2).records
    assert record.diagnostics.converged
    assert [change.position for change in record.changes] == LAMBDA_CHANGES
    assert record.number[4] == pytest.approx(LAMBDA_NUMBER[4], abs=0.01)
    assert [near(record, 37942), near(record, 38340)] == pytest.approx([0.40, 0.27], abs=0.02)


def test_fit_agrees_with_exact_within_the_bins_of_lambda(exact):
    """The first change has a second, lesser mode 70 bases before its best place."""
    (fit,) = bctseg.fit(LAMBDA, threads=2).records
    edges = np.arange(0, 49_000, 25)
    truth, found = (
        np.histogram(each.locations.position, edges, weights=each.locations.probability)[0]
        for each in (exact, fit)
    )
    assert found == pytest.approx(truth, abs=0.02)


def test_fit_finds_dozens_of_changes_of_which_no_few_pay(outside):
    """Beside no change at all, each single segment of this stretch of yeast is improbable."""
    (record,) = bctseg.fit(outside / "data" / "yeast_r64.fa.gz", region="V:74799-139798").records
    assert len(record.changes) == 34
    assert record.map_log_joint == pytest.approx(-87963.85906595226, abs=1e-6)


def test_every_reference_case(outside):
    for name, case in json.loads((outside / "reference" / "exact.json").read_text()).items():
        words = case["options"].split()
        options = {
            k[2:].replace("-", "_"): int(v) for k, v in zip(words[::2], words[1::2], strict=True)
        }
        options |= {"column": "event"} if case["input"] == "el_nino.csv" else {}
        (exact,) = bctseg.exact(outside / "data" / case["input"], threads=2, **options).records
        (fit,) = bctseg.fit(outside / "data" / case["input"], **options).records
        for key in ("number", "log_evidence", "log_evidence_no_change", "map_log_joint"):
            assert getattr(exact, key) == pytest.approx(case[key], abs=1e-6), (name, key)
        for record in (exact, fit):
            assert [change.position for change in record.changes] == case["changes"], name
        assert fit.number == pytest.approx(case["number"], abs=0.01), name
        if (table := outside / "reference" / f"{name}.locations.tsv").exists():
            rows = [line.split()[-2:] for line in table.read_text().splitlines()[1:]]
            found = dict(zip(exact.locations.position, exact.locations.probability, strict=True))
            assert max(abs(found.get(int(at), 0) - float(p)) for at, p in rows) < 1e-6, name
