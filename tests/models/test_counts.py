"""Negative-binomial segments, against quadrature."""

import itertools

import numpy as np
import pytest
from scipy import integrate, special, stats

from bctseg.errors import DataError
from bctseg.models.counts.model import CountModel, CountNoise, _log_gammas
from bctseg.models.numeric.scale import Scale
from tests.models.helpers import positions, segment
from validation._noise import counts

VALUES = np.array([0, 3, 0, 0, 12, 7, 1, 30.0])


def model_of(size, hurdle):
    return CountModel(VALUES, np.arange(8.0), CountNoise(size, hurdle), Scale(0, 1, 0, 0))


def expectation(model, values, function=lambda mean: 1.0):
    """The integral of the likelihood times a function of the expected count, over the prior."""
    size, hurdle = model.noise
    drawn = values[values > 0] - 1 if hurdle else values

    def integrand(log_odds):
        theta, rest = special.expit(log_odds), special.expit(-log_odds)
        prior = theta ** model.prior[0] * rest ** model.prior[1] / special.beta(*model.prior)
        return prior * stats.nbinom.pmf(drawn, size, rest).prod() * function(size * theta / rest)

    grid = np.linspace(-60, 60, 601)
    return integrate.trapezoid([integrand(each) for each in grid], grid)


@pytest.mark.parametrize(("size", "hurdle"), list(itertools.product([0.3, 5.0], [False, True])))
def test_evidence_is_the_integral_of_the_likelihood(size, hurdle):
    model = model_of(size, hurdle)
    for start, end in [(0, 8), (2, 4), (4, 5), (1, 7)]:
        values = VALUES[start:end]
        zeros = np.count_nonzero(values == 0)
        shares = special.beta(zeros + 0.5, len(values) - zeros + 0.5) / np.pi if hurdle else 1
        expected = pytest.approx(np.log(shares * expectation(model, values)), abs=1e-7)
        assert model.evidence_from(start, np.array([end]))[0] == expected
        assert model.evidence_to(np.array([start]), end)[0] == expected


@pytest.mark.parametrize("hurdle", [False, True])
def test_the_level_is_the_posterior_of_the_mean(hurdle):
    model, shares = model_of(5.0, hurdle), stats.beta(5.5, 3.5)
    first, second = (
        expectation(model, VALUES, lambda mean, power=power: (mean + hurdle) ** power)
        / expectation(model, VALUES)
        * (shares.moment(power) if hurdle else 1)
        for power in (1, 2)
    )
    mean, variance = model.levels(np.array([0]), np.array([8]))
    assert (mean[0], variance[0]) == pytest.approx((first, second - first**2))


def test_log_gamma_keeps_its_digits():
    arguments = np.geomspace(1e-4, 1e13, 500)
    assert _log_gammas(arguments) == pytest.approx(special.gammaln(arguments), rel=1e-13, abs=1e-12)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (counts(0.05, 1e6), counts(1, 1e6)),
        (counts(5, 1), counts(30, 1)),
        (counts(20, 10, 0.5), counts(60, 10, 0.5)),
        (counts(20, 10, 0.9), counts(20, 10, 0.2)),
    ],
    ids=["rare", "dispersed", "mean among zeros", "share of zeros"],
)
def test_one_change_is_found_and_none_on_either_side(before, after):
    random, right = np.random.default_rng(0), 0
    for _ in range(10):
        parts = before(random, 100), after(random, 100)
        found = [positions(segment(x, "exact", model="counts")) for x in (np.hstack(parts), *parts)]
        right += found == [pytest.approx([101], abs=10), [], []]
    assert right >= 8


@pytest.mark.parametrize(
    ("value", "fault"), [(-1, "negative"), (0.5, "not whole"), (1e15, "large")]
)
def test_what_is_not_a_count_is_refused(value, fault):
    with pytest.raises(DataError, match=f"{fault}.*use --model auto"):
        segment([1, 2, value, 4], model="counts")
