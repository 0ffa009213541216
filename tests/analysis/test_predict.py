import json
import math

import numpy as np
import pytest

from bctseg.analysis.predict import predict_record
from bctseg.models.context_tree import predictive
from bctseg.records import MISSING
from bctseg.runtime import Reporter
from bctseg.settings import Settings
from tests import naive
from tests.models.context_tree.samples import noisy_repeats, record_of, table
from tests.process import run


def predict(values, depth, train=0, beta=None):
    return predict_record(
        record_of(values, start=11), Settings(depth=depth, beta=beta), train, Reporter()
    )


def ratios_of_evidence(past, context, depth, beta):
    before = naive.evidence(past, 3, depth, beta)
    after = [naive.evidence([*past, (0, context, s)], 3, depth, beta) for s in range(3)]
    return np.exp(np.array(after) - before)


@pytest.mark.parametrize(("depth", "beta", "train"), [(0, None, 0), (2, 0.2, 25), (6, None, 9)])
def test_a_prediction_is_a_ratio_of_evidences(monkeypatch, depth, beta, train):
    monkeypatch.setattr(predictive, "_STEP", 7)
    values = noisy_repeats(depth, 70)
    values[30] = MISSING
    positions = naive.scored(values, depth)
    tested = [(t, position) for t, position in enumerate(positions) if position[0] >= train]
    rows = np.array([ratios_of_evidence(positions[:t], p[1], depth, beta) for t, p in tested])
    found = predict(values, depth, train, beta)
    assert found.predictions.position.tolist() == [p[0] + 11 for _, p in tested]
    assert found.predictions.probabilities == pytest.approx(rows)
    seen = [p[2] for _, p in tested]
    assert found.log_loss == pytest.approx(-np.log(rows[np.arange(len(rows)), seen]).mean())
    assert found.zero_one_loss == pytest.approx(np.mean(found.predictions.predicted != seen))
    last = tuple(values[::-1][:depth])
    assert found.next == pytest.approx(ratios_of_evidence(positions, last, depth, beta))


def test_odds_come_back_from_beyond_the_range_of_a_double():
    values = np.concatenate([np.resize([0, 1, 2], 3000), np.resize([0, 2, 1], 3000)])
    values = np.concatenate([values, np.resize(np.repeat([0, 1, 2], 1000), 3000)]).astype(np.uint8)
    found = predict(values, 1)
    evidence = naive.evidence(naive.scored(values, 1), 3, 1)
    assert -found.log_loss * found.scored == pytest.approx(evidence, rel=1e-10)


@pytest.mark.parametrize("values", [[], [0, 1], [0, 1, 2, MISSING]])
def test_without_a_context_there_is_no_prediction(values):
    found = predict(np.array(values, np.uint8), 3)
    assert (found.scored, found.log_loss, found.next) == (0, None, None)


def test_the_table_has_running_losses_and_labels(tmp_path):
    (source := tmp_path / "5%d.csv").write_text("day,sky\nmon,sun\ntue,sun\nwed,rain\nthu,sun\n")
    options = ["--column=sky", "--label-column=day", "-D0", "--train=50%"]
    first, second = table(run("predict", source, *options).stdout)
    assert [first[key] for key in ("record", "position", "symbol", "predicted", "label")] == [
        *("5%d", "3", "rain", "sun", "wed")
    ]
    assert float(first["p_rain"]) == pytest.approx(1 / 6, rel=1e-5)
    assert float(second["log_loss"]) == pytest.approx(-math.log(1 / 6 * 5 / 8) / 2, rel=1e-5)
    assert second["zero_one_loss"] == "0.5"


@pytest.mark.parametrize("train", ["-1", "101%", "1.5", "many", "nan%"])
def test_a_bad_prefix_is_bad_usage(train):
    assert "--train" in run("predict", "-", "--train", train, status=2).stderr


def test_the_losses_of_the_r_package(outside):
    (case,) = json.loads((outside / "reference/evidence.json").read_text())["prediction"].values()
    done = run("predict", outside / "data/pewee.txt", "--train", 1194, "--format=json")
    (found,) = json.loads(done.stdout)["records"]
    assert found["log_loss"] == pytest.approx(case["mean_log_loss_nats"], abs=1e-9)
    assert found["zero_one_loss"] == pytest.approx(case["zero_one_loss"], abs=1e-9)
