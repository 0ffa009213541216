"""Choosing a numeric model by its evidence."""

import itertools

import numpy as np
import pytest
from scipy.special import logsumexp

from bctseg.models.numeric.evidence import Sample, change_rates, series_evidence
from bctseg.models.trend.autoregression import INDEPENDENT
from bctseg.models.trend.model import RegressionModel
from tests.models.helpers import CHEN, Enumerated, chances, positions, segment
from tests.process import run
from validation._noise import CORRELATED, arma, counts

TIMES = np.arange(300)


def example(model):
    """A series of that model, which changes at 151."""
    random, late = np.random.default_rng(0), TIMES >= 150
    return {
        "gaussian": 4 * late + random.normal(size=300),
        "autoregressive": 12 * late + arma([0.8])(random, 300),
        "trend": np.where(late, 30 - TIMES / 10, TIMES / 20) + random.normal(size=300),
        "counts": np.where(late, counts(40, 2)(random, 300), counts(1, 2)(random, 300)),
    }[model]


each_example = pytest.mark.parametrize("model", ["gaussian", "autoregressive", "trend", "counts"])


@pytest.mark.parametrize("places", [range(11), [0, 3, 4, 7, 10]])
def test_the_evidence_of_a_series_is_the_sum_over_rates_and_segmentations(places):
    model = RegressionModel(10 * np.array(CHEN), np.arange(10.0), False, INDEPENDENT, 0.0)

    def enumerated(rate):
        def log_weight(edges):
            prior = (len(edges) - 2) * np.log(rate) + (11 - len(edges)) * np.log1p(-rate)
            fit = sum(model.evidence(*pair) for pair in itertools.pairwise(edges))
            return prior + fit if set(edges) <= set(places) else -np.inf

        return Enumerated(10, log_weight)

    rates, log_priors = change_rates(10)
    posteriors = [enumerated(rate) for rate in rates]
    totals = log_priors + [each.log_total for each in posteriors]
    evidence, edges = series_evidence(model, np.array(places))
    assert logsumexp(log_priors) == pytest.approx(0)
    assert evidence == pytest.approx(logsumexp(totals))
    likeliest = posteriors[totals.argmax()]
    assert tuple(edges) == likeliest.edges[likeliest.weights.argmax()]


@pytest.mark.parametrize("length", [37, 1013])
def test_a_long_series_is_judged_at_a_few_places_that_hold_its_changes(length):
    steps = np.arange(30_000) // length % 2
    sample = Sample.of(30 * steps + np.random.default_rng(0).normal(size=len(steps)))
    changes = np.flatnonzero(np.diff(steps[sample.part])) + 1
    assert len(changes) > 20 and set(changes) <= set(sample.places)
    assert len(sample.places) <= 401


@each_example
def test_it_picks_the_model_that_made_the_data(model):
    result = segment(example(model), model="auto")
    factors = result.parameters["log_bayes_factors"]
    assert result.parameters["model"] == model == max(factors, key=factors.get)
    assert positions(result) == [151]
    assert chances(result) == pytest.approx(chances(segment(example(model), model=model)), abs=0.02)


@each_example
@pytest.mark.parametrize(("factor", "shift"), [(1e-9, 0), (-1234.5, 1e6), (1.8, 32)])
def test_units_change_neither_the_choice_nor_the_answer(model, factor, shift):
    values = example(model)
    values[70] += 500
    plain, converted = (segment(each, model="auto") for each in (values, values * factor + shift))
    factors = [each.parameters["log_bayes_factors"] for each in (plain, converted)]
    assert factors[1] == pytest.approx(factors[0], abs=1e-3)
    assert chances(converted) == pytest.approx(chances(plain), abs=1e-6)
    assert (converted.series.mean - shift) / factor == pytest.approx(plain.series.mean, abs=1e-2)


@pytest.mark.parametrize("kind", CORRELATED)
def test_correlated_noise_has_no_change(kind):
    assert positions(segment(CORRELATED[kind](np.random.default_rng(0), 400), model="auto")) == []


@pytest.mark.parametrize(
    ("values", "changes"),
    [
        ([1.5, 2.5], []),
        ([1.5, 2.5, 0.1], []),
        ([0.5] * 50, []),
        (np.arange(100) / 7, []),
        ([0.5, 1.5] * 50, []),
        ([0.5] * 50 + [1.5] * 50, [51]),
        ([0.0] * 50 + [7.5] + [0.0] * 50, []),
        (np.append(np.arange(50), np.arange(50)) / 7, [51]),
    ],
    ids=["two", "three", "constant", "line", "alternating", "step", "spike", "sawtooth"],
)
def test_series_without_noise(values, changes):
    assert positions(segment(values, model="auto")) == changes


def test_it_is_the_default_for_numbers_and_says_what_it_picked():
    done = run("fit", input="".join(f"{value:.3f}\n" for value in example("trend")))
    assert done.stdout.splitlines()[1].split()[1] == "151"
    assert "trend, by " in done.stderr and " nats over autoregressive" in done.stderr
