"""Lines and levels under autoregressive noise, against dense linear algebra."""

import itertools

import numpy as np
import pytest
from scipy import linalg, stats

from bctseg.models.trend.autoregression import (
    Noise,
    estimate_noise,
    kalman_gains,
    partials_of,
    whitening_filters,
)
from bctseg.models.trend.model import RegressionModel
from bctseg.models.trend.shocks import normalised_shocks
from tests.models.helpers import positions, segment
from validation._noise import arma

PARTIALS = [(), (0.8,), (0.5, -0.4, 0.3)]
each_model = pytest.mark.parametrize(
    ("sloped", "partials"), list(itertools.product([False, True], PARTIALS))
)


def autocovariance(partials, size):
    """Of an autoregression with unit innovations, from its response to an impulse."""
    coefficients = np.empty(0)
    for partial in partials:
        coefficients = np.append(coefficients - partial * coefficients[::-1], partial)
    response = [*np.zeros(len(partials)), 1.0]
    for _ in range(2000):
        response.append(coefficients @ response[: -len(partials) - 1 : -1])
    return linalg.toeplitz(np.correlate(response, response, "full")[len(response) - 1 :][:size])


def example(sloped, partials):
    random = np.random.default_rng(0)
    times = np.cumsum(random.integers(1, 4, 14)) * 1.0
    values = 50 + times / 2 + 3 * random.normal(size=14)
    return values, RegressionModel(values, times, sloped, Noise(partials, 0.0), 0.0)


def regression(model, start, end):
    """The noise's covariance, the design about the middle, and the coefficients' prior variance."""
    times = model.times[start:end]
    design = np.column_stack([np.ones(end - start), times - (times[0] + times[-1]) / 2])
    variances = np.array([1, model.sloped / ((np.ptp(times) + 1) / 2) ** 2]) / model.prior.weight
    return autocovariance(model.noise.partials, end - start), design, np.diag(variances)


@each_model
def test_evidence_is_a_multivariate_t_density(sloped, partials):
    values, model = example(sloped, partials)
    mean = model.scale.centre + model.scale.unit * model.prior.mean
    for start, end in itertools.combinations(range(len(values) + 1), 2):
        noise, design, prior = regression(model, start, end)
        shape = model.scale.unit**2 * (noise + design @ prior @ design.T)
        dense = stats.multivariate_t(np.full(end - start, mean), shape, df=2)
        expected = pytest.approx(dense.logpdf(values[start:end]), abs=1e-9)
        assert model.evidence_from(start, np.array([end]))[0] == expected
        assert model.evidence_to(np.array([start]), end)[0] == expected


@each_model
def test_lines_are_the_posterior_of_generalised_least_squares(sloped, partials):
    _, model = example(sloped, partials)
    for start, end in [(0, 14), (3, 5), (6, 13)]:
        noise, design, prior = regression(model, start, end)
        offsets = model.standard[start:end] - model.prior.mean
        signal = design @ prior @ design.T
        inverse = np.linalg.inv(noise + signal)
        variance = (2 + offsets @ inverse @ offsets) / (end - start)
        mean, spread = model.lines(np.array([start]), np.array([end])).at(model.times[start:end])
        assert mean == pytest.approx(model.prior.mean + signal @ inverse @ offsets)
        assert spread == pytest.approx(variance * np.diag(signal - signal @ inverse @ signal))


def test_a_steep_long_line_keeps_its_noise():
    times = np.arange(100_000.0)
    values = 1e9 + 10 * times + np.random.default_rng(0).normal(size=len(times))
    model = RegressionModel(values, times, True, Noise((), 0.0), 0.0)
    start, end = 99_000, 99_050
    _, design, prior = regression(model, start, end)
    offsets = np.append(model.standard[start:end] - model.prior.mean, [0, 0])
    misfit = np.linalg.lstsq(np.vstack([design, np.linalg.inv(prior) ** 0.5]), offsets)[1][0]
    lines = model.lines(np.array([start]), np.array([end]))
    noise = lines.level_variances[0] * (end - start + model.prior.weight)
    assert noise == pytest.approx((2 + misfit) / (end - start), rel=1e-6)


def test_mixed_lines_have_the_moments_of_their_mixture():
    _, model = example(True, (0.8,))
    starts, ends = np.array([0, 0, 5, 0, 9]), np.array([14, 5, 14, 9, 14])
    chances = np.array([0.2, 0.5, 0.5, 0.3, 0.3])
    mean, variance = model.mixed(starts, ends, chances)
    for at, time in enumerate(model.times):
        weights = chances * (starts <= at) * (at < ends)
        means, variances = model.lines(starts, ends).at(time)
        assert mean[at] == pytest.approx(weights @ means)
        assert variance[at] == pytest.approx(weights @ (variances + (means - mean[at]) ** 2))


@pytest.mark.parametrize("partials", PARTIALS[1:])
def test_filters_whiten_and_partials_follow_from_correlations(partials):
    size = len(partials) + 1
    covariance, filters = autocovariance(partials, size), whitening_filters(partials)
    lower = np.array([np.pad(filters[k, k::-1], (0, size - k - 1)) for k in range(size)])
    assert lower @ covariance @ lower.T == pytest.approx(np.eye(size))
    assert partials_of(covariance[0, 1:] / covariance[0, 0]) == pytest.approx(partials)


def test_kalman_gains_are_ratios_of_profile_likelihoods():
    residuals, lengths = np.random.default_rng(0).normal(size=30).cumsum(), (12, 18)
    ages = np.concatenate([np.arange(length) for length in lengths])
    decays, shares = np.array([0.5, 0.99]), np.array([0.9, 0.2])
    gains = kalman_gains(residuals, ages, decays, shares)
    for decay, share, gain in zip(decays, shares, gains, strict=True):
        blocks = (linalg.toeplitz(decay ** np.arange(length)) for length in lengths)
        covariance = share * linalg.block_diag(*blocks) + (1 - share) * np.eye(30)
        ratio = residuals @ np.linalg.solve(covariance, residuals) / (residuals @ residuals)
        assert gain == pytest.approx(-(30 * np.log(ratio) + np.linalg.slogdet(covariance)[1]) / 2)


@pytest.mark.parametrize("coefficients", [[], [0.7], [1.0, -0.6]])
def test_the_order_and_coefficients_are_recovered(coefficients):
    residuals = arma(coefficients)(np.random.default_rng(0), 3000)
    noise = estimate_noise(residuals, np.array([0, 1000, 3000]), 30)
    assert -whitening_filters(noise.partials)[-1, 1:] == pytest.approx(coefficients, abs=0.04)


def test_the_jacobian_of_a_shock_is_the_slope_of_its_map():
    innovations = np.random.default_rng(0).standard_t(3, 200)
    at, nudged = np.abs(innovations).argmax(), innovations.copy()
    nudged[at] += 1e-6
    (before, jacobians, gain), (after, _, _) = (
        normalised_shocks(each, 1e-9, 3) for each in (innovations, nudged)
    )
    assert (after[at] - before[at]) / 1e-6 == pytest.approx(np.exp(jacobians[at]), rel=1e-4)
    assert gain > 0 > normalised_shocks(np.random.default_rng(0).normal(size=200), 1e-9, 3)[2]


def test_trend_reports_the_level_and_slope_of_each_segment_across_a_gap():
    times = np.arange(300)
    values = np.where(times < 150, 10 + times / 5, 60 - (times - 150) / 10)
    values = values + np.random.default_rng(0).normal(size=300)
    values[40:80] = np.nan
    result = segment(values, model="trend")
    assert positions(result) == [151]
    rows = [each.description for each in result.segments]
    assert [row["level"] for row in rows] == pytest.approx([10, 60], abs=0.5)
    assert [row["slope"] for row in rows] == pytest.approx([0.2, -0.1], abs=0.01)
    assert result.series.mean[[20, 200]] == pytest.approx([14, 55], abs=0.5)


def test_a_step_is_found_in_noise_that_gaussian_cuts_up():
    values = arma([0.9])(np.random.default_rng(0), 400) + 10 * (np.arange(400) >= 200)
    result = segment(values, model="autoregressive")
    assert positions(result) == [201]
    assert result.parameters["autoregression"] == pytest.approx([0.9], abs=0.06)
    assert len(segment(values, model="autoregressive", max_order=0).changes) > 5
