"""Gaussian segments and normal moving sums, against dense linear algebra and enumeration."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import linalg, stats
from scipy.special import logsumexp

from bctseg.models.gaussian.model import GaussianModel
from bctseg.models.moving_sum.normal import MovingSumModel
from bctseg.models.moving_sum.orders import Orders, log_order_prior
from bctseg.models.numeric.scale import NormalPrior, Scale
from bctseg.models.numeric.sums import moments, prefix_sums
from bctseg.settings import Settings
from tests.inference.cases import every_range
from tests.models.helpers import CHEN, Enumerated, chances, positions, segment

PRIOR = {"prior_mean": 0.0, "prior_weight": 0.1, "prior_shape": 2.0, "prior_rate": 1.0}
KNOWN = {"sigma": 1.0, "prior_mean": 1.0, "prior_sd": 1.0}


def gaussian(values, **options):
    scale = Scale.of(values)
    return GaussianModel(values, scale, NormalPrior.of(scale, Settings("gaussian", **options)))


def moving_sum(values, max_order, gaps=()):
    scale = Scale.of(values)
    prior = NormalPrior.of(scale, Settings("moving-sum", **PRIOR))
    gaps = np.array(gaps, np.int64)
    return MovingSumModel(
        values, gaps, scale, prior, Orders.alike(prior, log_order_prior(max_order, 0.1))
    )


def correlations(order, runs):
    return linalg.block_diag(
        *(linalg.toeplitz(np.maximum(0, 1 - np.arange(run) / (order + 1))) for run in runs)
    )


def dense_evidence(values, order=0, runs=None):
    shape = (correlations(order, runs or [len(values)]) + 1 / 0.1) * 1.0 / 2.0
    return stats.multivariate_t(np.zeros(len(values)), shape, df=4).logpdf(values)


def test_sums_keep_the_noise_of_levels_far_apart():
    values = np.random.default_rng(0).normal(size=600) + np.repeat([0, 1e10, -3e9], 200)
    starts, ends = np.array([0, 200, 210, 450, 599]), np.array([200, 400, 213, 600, 600])
    _, scatters = moments(prefix_sums(values), starts, ends)
    for start, end, scatter in zip(starts, ends, scatters, strict=True):
        exact = [Fraction(value) for value in values[start:end]]
        expected = sum(x * x for x in exact) - sum(exact) ** 2 / len(exact)
        assert scatter == pytest.approx(float(expected), abs=1e-6)


@pytest.mark.parametrize("known", [False, True])
def test_each_way_to_gaussian_evidence_gives_the_density(known):
    values = np.random.default_rng(1).normal(2, 3, 12)
    model = gaussian(values, **(KNOWN if known else PRIOR))
    table = every_range(model)
    for start, end in itertools.combinations(range(13), 2):
        part = values[start:end]
        normal = stats.multivariate_normal(np.ones(len(part)), np.eye(len(part)) + 1)
        found = [
            table[end, start],
            model.evidence(start, end),
            model.evidence_to(np.arange(end), end)[start],
            model.evidence_of(np.array([start]), np.array([end]))[0],
        ]
        assert found == pytest.approx([normal.logpdf(part) if known else dense_evidence(part)] * 4)


def test_long_lists_of_ends_agree_with_single_ranges():
    model = gaussian(np.random.default_rng(2).normal(size=1500))
    ends = np.arange(4, 1501)
    assert model.evidence_from(3, ends) == pytest.approx(model.evidence_of(ends * 0 + 3, ends))


def test_chens_example():
    result = segment(CHEN, "exact", model="gaussian", changes=2, **KNOWN)
    assert result.log_evidence == pytest.approx(-15.042915, abs=1e-6)
    assert positions(result) == [4, 8]
    assert math.exp(result.map_log_joint - result.log_evidence) == pytest.approx(0.217186, abs=1e-6)


@pytest.mark.parametrize("sampler", ["informed", "gibbs", "metropolis"])
@pytest.mark.parametrize("options", [KNOWN, PRIOR, KNOWN | {"min_length": 3}])
def test_chens_samplers_agree_with_exact(sampler, options):
    options = options | {"model": "gaussian", "changes": 2}
    exact = segment(CHEN, "exact", **options)
    iterations = 40_000 if sampler == "metropolis" else 5000
    sampled = segment(CHEN, sampler=sampler, iterations=iterations, **options)
    assert chances(sampled) == pytest.approx(chances(exact), abs=0.02)
    assert sampled.map_log_joint == pytest.approx(exact.map_log_joint)


def test_gaussian_posterior_and_levels_agree_with_enumeration():
    values, size = np.array(CHEN), len(CHEN)
    model = gaussian(values, **PRIOR)

    def log_weight(edges):
        count = len(edges) - 2
        prior = count * math.log(0.1) + (size - 1 - count) * math.log(0.9)
        return prior + sum(model.evidence(*pair) for pair in itertools.pairwise(edges))

    truth = Enumerated(size, log_weight)
    result = segment(CHEN, "exact", model="gaussian", change_rate=0.1, **PRIOR)
    assert truth.distance(result) < 1e-9
    assert result.log_evidence == pytest.approx(truth.log_total)
    first, second = np.zeros(size), np.zeros(size)
    for edges, weight in zip(truth.edges, truth.weights, strict=True):
        for start, end in itertools.pairwise(edges):
            part, count = values[start:end], end - start
            mean = part.sum() / (count + 0.1)
            rate = 1 + (part @ part - mean * part.sum()) / 2
            first[start:end] += weight * mean
            second[start:end] += weight * (mean**2 + rate / (1 + count / 2) / (count + 0.1))
    assert result.series.mean == pytest.approx(first, abs=0.03)
    assert result.series.sd == pytest.approx(np.sqrt(second - first**2), abs=0.03)


def test_moving_sum_example():
    model = moving_sum(np.array([0.3, 0.9, 1.4, 0.8, -0.2, 0.1]), 7)
    expected = [-7.55369113, -5.83992877, -6.84971184, -8.22197823]
    assert model.order_evidence(0, 6)[[0, 1, 2, 7]] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("gaps", [(), (1, 9, 10, 22)])
def test_moving_sum_evidence_is_a_multivariate_t(gaps):
    values = np.random.default_rng(3).normal(size=30).cumsum()
    model = moving_sum(values, 11, gaps)
    for start, end in [(0, 30), (0, 1), (4, 9), (9, 23), (8, 22), (27, 30)]:
        runs = np.diff([start, *(gap for gap in gaps if start < gap < end), end]).tolist()
        expected = np.array([dense_evidence(values[start:end], m, runs) for m in range(12)])
        assert model.order_evidence(start, end) == pytest.approx(expected)
        forwards = model.evidence_from(start, np.arange(start + 1, 31))[end - start - 1]
        backwards = model.evidence_to(np.arange(end), end)[start]
        assert [forwards, backwards] == pytest.approx(
            [logsumexp(expected + model.orders.log_chances)] * 2
        )


def test_each_fitted_order_has_its_own_prior():
    values = np.random.default_rng(5).normal(size=80).cumsum()
    scale = Scale.of(values)
    prior, standard = NormalPrior.of(scale, Settings("moving-sum")), scale.standard(values)
    orders = Orders.fitted(prior, standard)
    found = MovingSumModel(values, np.empty(0, np.int64), scale, prior, orders).order_evidence(
        0, 80
    )
    for evidence, (width, _, weight, rate) in zip(found, zip(*orders, strict=True), strict=True):
        shape = (correlations(width - 1, [80]) + 1 / weight) * rate * scale.unit**2
        law = stats.multivariate_t(np.full(80, values.mean()), shape, df=2)
        assert evidence == pytest.approx(law.logpdf(values))
    assert logsumexp(orders.log_chances) == pytest.approx(0)


def test_a_random_walk_changes_only_where_it_jumps():
    values = np.random.default_rng(6).normal(size=500).cumsum() + 15 * (np.arange(500) >= 300)
    assert positions(segment(values, model="moving-sum")) == [301]


def test_moving_sum_level_is_that_of_generalised_least_squares():
    values = np.random.default_rng(4).normal(size=15).cumsum()
    model, scale = moving_sum(values, 4), Scale.of(values)
    pulls = [np.linalg.solve(correlations(order, [15]), np.ones(15)) for order in range(5)]
    joint = (
        np.array([dense_evidence(values, order) for order in range(5)]) + model.orders.log_chances
    )
    expected = np.exp(joint - logsumexp(joint)) @ [p @ values / (p.sum() + 0.1) for p in pulls]
    level = model.levels(np.array([0]), np.array([15]))[0][0]
    assert scale.centre + scale.unit * level == pytest.approx(expected)


@pytest.mark.parametrize(("command", "tolerance"), [("exact", 1e-9), ("fit", 0.04)])
def test_moving_sum_posterior_agrees_with_enumeration(command, tolerance):
    model = moving_sum(np.array(CHEN), 3)

    def log_weight(edges):
        prior = stats.bernoulli(0.2).logpmf([1, 0]) @ [len(edges) - 2, 11 - len(edges)]
        return prior + sum(model.evidence(*pair) for pair in itertools.pairwise(edges))

    result = segment(CHEN, command, model="moving-sum", max_order=3, change_rate=0.2, **PRIOR)
    assert Enumerated(10, log_weight).distance(result) < tolerance


def test_the_authors_moving_sum_series(outside):
    values = np.loadtxt(outside / "data/series/mvsum_T2000.csv", delimiter=",", skiprows=1)[:, 0]
    prior = PRIOR | {"prior_shape": 10, "prior_rate": 2}
    result = segment(values, "exact", model="moving-sum", **prior)
    assert positions(result) == [500, 1000, 1500]
    assert [part.description["order"] for part in result.segments] == [0, 12, 6, 18]
    assert result.log_evidence == pytest.approx(541.1668, abs=1e-4)
    reference = np.loadtxt(outside / "reference/mvsum_T2000.locations.tsv")
    assert chances(result) == pytest.approx(reference[:, 1], abs=1e-6)
