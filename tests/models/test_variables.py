"""Several variables that share their changes."""

import itertools
import json

import numpy as np
import pytest

import bctseg
from bctseg.models.numeric.joint import JointModel, Marginal
from bctseg.models.trend.autoregression import INDEPENDENT
from bctseg.models.trend.model import RegressionModel
from tests.models.helpers import CHEN, Enumerated, chances, positions
from tests.process import run


def table(**columns):
    rows = (",".join(map(str, row)) for row in zip(*columns.values(), strict=True))
    return "\n".join([",".join(columns), *rows]).replace("nan", "NA")


def fitted(folder, columns, command=bctseg.fit, **options):
    (folder / "in.csv").write_text(table(**columns))
    return command(folder / "in.csv", column=list(columns), **options).records[0]


def plant():
    """Heat changes at 101, load at 201, both at 251, and flow never."""
    times, (heat, load, flow) = np.arange(300), np.random.default_rng(0).normal(size=(3, 300))
    heat += 5 * (times >= 100) + 5 * (times >= 250)
    load += 5 * (times >= 200) - 8 * (times >= 250)
    return {"heat": heat, "load": 1e4 * load, "flow": flow}


def test_the_posterior_is_that_of_the_product_of_evidences(tmp_path):
    columns = {"a": np.array(CHEN), "b": np.array([5, 6, np.nan, np.nan, 4, 9, 8, 9.5, np.nan, 8])}

    def evidence(values, start, end):
        seen = np.flatnonzero(~np.isnan(values))
        model = RegressionModel(values[seen], seen * 1.0, False, INDEPENDENT, 0.0)
        first, last = np.searchsorted(seen, [start, end])
        return model.evidence(first, last) if first < last else 0.0

    ranges = itertools.combinations(range(11), 2)
    joint = {pair: sum(evidence(each, *pair) for each in columns.values()) for pair in ranges}

    def log_weight(edges):
        prior = (len(edges) - 2) * np.log(0.2) + (11 - len(edges)) * np.log(0.8)
        return prior + sum(joint[pair] for pair in itertools.pairwise(edges))

    with pytest.warns(UserWarning, match="3 missing values"):
        result = fitted(tmp_path, columns, bctseg.exact, model="gaussian", change_rate=0.2)
    assert Enumerated(10, log_weight).distance(result) < 1e-3


def test_which_variables_changed_is_a_sum_over_the_subsets_of_them():
    columns = np.array(CHEN), np.array(CHEN[::-1]), np.arange(10.0) % 3
    models = [RegressionModel(each, np.arange(10.0), False, INDEPENDENT, 0.0) for each in columns]
    factors = np.exp([m.evidence(0, 3) + m.evidence(3, 7) - m.evidence(0, 7) for m in models])
    subsets = np.array(list(itertools.product([0, 1], repeat=3))[1:])
    weights = np.prod(factors**subsets, axis=1)
    joint = JointModel([Marginal(model, np.arange(11)) for model in models])
    assert joint.changed(np.array([3, 7]))[0] == pytest.approx(weights @ subsets / weights.sum())


@pytest.mark.parametrize("model", ["gaussian", "trend", "auto"])
def test_each_change_names_its_variables(tmp_path, model):
    result = fitted(tmp_path, plant(), model=model)
    assert positions(result) == [101, 201, 251]
    assert [each.variables for each in result.changes] == [["heat"], ["load"], ["heat", "load"]]
    quiet = {name: values[:100] for name, values in plant().items()}
    assert positions(fitted(tmp_path, quiet, model=model)) == []


def test_a_constant_variable_changes_nothing(tmp_path):
    alone = fitted(tmp_path, plant())
    with pytest.warns(UserWarning, match="off: all values are the same"):
        beside = fitted(tmp_path, plant() | {"off": np.zeros(300)})
    assert chances(beside) == pytest.approx(chances(alone))


def test_the_variables_reach_the_tables_and_the_plot():
    options = "--column", "heat", "--column", "load", "--format", "json"
    saved = run("fit", *options, input=table(**plant())).stdout
    assert [each["name"] for each in json.loads(saved)["records"][0]["variables"]] == [
        "heat",
        "load",
    ]
    header, *rows = (line.split("\t") for line in run("export", input=saved).stdout.splitlines())
    assert [row[header.index("variables")] for row in rows] == ["heat", "load", "heat,load"]
    drawn = run("plot", input=saved).stdout
    assert "heat" in drawn and "load" in drawn
