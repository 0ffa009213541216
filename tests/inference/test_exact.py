"""The recursions against enumeration, and against their own slow twin."""

import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from bctseg.errors import DataError
from bctseg.inference.prior import Prior
from bctseg.inference.recursion.exact import exact_posterior
from bctseg.inference.recursion.tables import first_row, recurse
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime
from tests import naive
from tests.inference.cases import dense, enumerated, every_range, model_of


@st.composite
def short_cases(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    symbols, depth = draw(st.sampled_from([2, 3])), draw(st.integers(0, 2))
    values = np.repeat(rng.integers(symbols, size=20), rng.integers(1, 6, size=20))
    values = values[: draw(st.integers(7, 14))]
    if draw(st.booleans()):
        values = np.insert(values, rng.integers(len(values)), naive.MISSING)
    number = draw(st.sampled_from([{}, {"cap": 1}, {"cap": 3}, {"known": 1}, {"known": 2}]))
    options = {"min_length": draw(st.sampled_from([1, 3])), "circular": draw(st.booleans())}
    case = enumerated(values, symbols, depth, **number, **options)
    assume(case.joint and case.prior.most > case.prior.circular)
    return case


@given(short_cases())
def test_exact_matches_enumeration(case):
    posterior = exact_posterior(case.model, case.prior, Runtime())
    for found, wanted in zip(dense(posterior, case.prior.size), case.truth, strict=True):
        assert found == pytest.approx(wanted, abs=2e-9)
    count = len(posterior.changes)
    assert case.truth[0][count] == pytest.approx(case.truth[0].max())
    best = max(value for changes, value in case.joint.items() if len(changes) == count)
    assert posterior.map_log_joint == pytest.approx(best)
    assert case.joint[tuple(posterior.changes)] == pytest.approx(best)
    numbers = 1 if case.prior.known else len(posterior.number) - case.prior.circular
    total = np.logaddexp.reduce(list(case.joint.values()))
    assert posterior.log_evidence == pytest.approx(total - math.log(numbers))


@given(short_cases())
def test_an_interval_states_the_chance_of_a_change_inside_it(case):
    posterior, size = exact_posterior(case.model, case.prior, Runtime()), case.prior.size
    chances = naive.probabilities(case.joint)
    for change, (lower, upper, stated) in zip(posterior.changes, posterior.intervals, strict=True):
        inside = {(lower + step) % size for step in range((upper - lower) % size + 1)}
        assert change in inside
        assert stated == pytest.approx(sum(p for c, p in chances.items() if inside & set(c)))
        assert case.prior.known != 1 or stated >= 0.95 - 1e-9


def changing(seed, lengths, symbols=4, sharpness=0.3):
    rng = np.random.default_rng(seed)
    shares = rng.dirichlet(np.full(symbols, sharpness), len(lengths))
    return np.concatenate(
        [rng.choice(symbols, n, p=p) for n, p in zip(lengths, shares, strict=True)]
    )


class InLogs(SegmentModel):
    """A model with nothing but the two required methods."""

    def __init__(self, model):
        self.size, self.evidence_from = model.size, model.evidence_from
        self.evidence_to = model.evidence_to

    evidence_from = evidence_to = None


@pytest.mark.parametrize("min_length", [1, 45])
@pytest.mark.parametrize("wrap", [lambda model: model, InLogs])
def test_tiles_and_skipping_lose_nothing(min_length, wrap):
    model = model_of(changing(1, [300, 20, 500, 200]), 4, 2)
    prior = Prior(model.size, min_length=min_length)
    first, _ = first_row(model, prior, False)
    table = recurse(wrap(model), prior, first, 5, lambda amount: None)
    edges = np.arange(model.size + 1)
    scores = every_range(model) + prior.log_weights(edges[:, None] - edges)
    sums = peaks = first
    for row in range(1, 5):
        sums, peaks = np.logaddexp.reduce(sums + scores, axis=1), (peaks + scores).max(axis=1)
        assert table.sums[row] == pytest.approx(sums, abs=1e-8)
        assert table.viterbi[row] == pytest.approx(peaks, abs=1e-8)


def test_the_automatic_cap_rises_until_it_does_not_matter():
    model = model_of(np.repeat(np.arange(40) % 4, 25), 4, 0)
    auto = exact_posterior(model, Prior(model.size), Runtime())
    high = exact_posterior(model, Prior(model.size, cap=300), Runtime())
    assert set(auto.changes) >= set(range(25, 1000, 25))
    assert auto.number[-1] < 1e-3
    assert auto.number == pytest.approx(high.number[: len(auto.number)], abs=1e-4)
    assert not auto.warnings


def test_a_crowded_cap_warns():
    model = model_of(np.repeat([0, 1, 2, 3], 50), 4, 0)
    assert "--max-changes 2" in exact_posterior(model, Prior(200, cap=2), Runtime()).warnings[0]


def test_an_interval_stays_local_when_another_change_comes_and_goes():
    values = np.concatenate(
        [changing(3, [600], 2, 200), np.zeros(9, int), changing(4, [600], 2, 200)]
    )
    model = model_of(np.append(values, np.full(100, 2)), 3, 0)
    posterior = exact_posterior(model, Prior(model.size), Runtime())
    assert 0.001 < 1 - posterior.number[1] < 0.5
    assert posterior.intervals[0].upper - posterior.intervals[0].lower < 5


def test_a_long_record_is_refused_with_its_cost_and_a_pointer():
    model = model_of(changing(0, [2_000_000], sharpness=50), 4, 1)
    with pytest.raises(DataError, match=r"would take hours.*use bctseg fit"):
        exact_posterior(model, Prior(model.size), Runtime())
