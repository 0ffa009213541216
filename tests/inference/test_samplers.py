"""Each sampler against enumeration or the exact posterior."""

import numpy as np
import pytest

from bctseg.inference.dispatch import run_method
from bctseg.inference.mcmc.chains import Schedule
from bctseg.inference.prior import Prior
from bctseg.inference.recursion.exact import exact_posterior
from bctseg.inference.recursion.forward import solve
from bctseg.runtime import Runtime
from tests import naive
from tests.inference.cases import dense, enumerated, model_of

VALUES = [0, 0, 0, 0, 0, 1, 1, 2, 1, 1, naive.MISSING, 2, 2, 2, 2, 2, 0, 0]
PRIORS = [{}, {"cap": 1}, {"cap": 2}, {"known": 2}, {"min_length": 3}]


def assert_agrees(case, schedule):
    posterior = run_method(schedule.sampler, case.model, case.prior, schedule, Runtime())
    (number, locations), (true_number, true_locations) = (
        dense(posterior, case.prior.size),
        case.truth,
    )
    assert np.abs(number - true_number).sum() / 2 < 0.03
    assert np.abs(locations - true_locations).max() < 0.04
    draws = posterior.draws
    wanted = [case.joint[tuple(draws[i])] for i in range(len(draws))]
    assert draws.log_joint == pytest.approx(wanted, abs=1e-7)
    count = len(posterior.changes)
    best = max(value for changes, value in case.joint.items() if len(changes) == count)
    assert posterior.map_log_joint == pytest.approx(best)


@pytest.mark.parametrize("options", PRIORS, ids=str)
@pytest.mark.parametrize("schedule", [Schedule(iterations=1500), Schedule("metropolis", 4, 80_000)])
def test_samplers_of_short_records_match_enumeration(options, schedule):
    assert_agrees(enumerated(VALUES, 3, 1, **options), schedule)


@pytest.mark.parametrize("options", [{}, {"cap": 2}, {"known": 3}, {"min_length": 4}], ids=str)
def test_circles_match_enumeration(options):
    case = enumerated(VALUES[:-1], 3, 1, circular=True, **options)
    assert_agrees(case, Schedule(iterations=1000))


def with_run(length):
    values = np.random.default_rng(5).integers(4, size=6000)
    values[3000 : 3000 + length] = 0
    return model_of(values, 4, 2)


def test_a_short_blind_run_says_that_it_has_not_converged():
    model = with_run(60)
    posterior = run_method(
        "metropolis", model, Prior(model.size), Schedule("metropolis", 4, 300), Runtime()
    )
    assert not posterior.diagnostics.converged
    assert "not converged" in posterior.warnings[0]


def test_draws_reach_the_unlikely_starts_too():
    """With the likely starts cut to almost nothing, nearly every draw is a stray."""
    model = with_run(23)
    solved = solve(model, Prior(model.size), Runtime(), backward=False)
    solved.forward.reach[..., 0] = 2995
    solved.forward.reach[..., 1] = 2998
    draws = solved.draws(4000, np.random.default_rng(0))
    exact = exact_posterior(model, Prior(model.size), Runtime())
    sampled = np.bincount(draws.changes, minlength=model.size) / len(draws)
    assert np.abs(sampled - dense(exact, model.size)[1]).max() < 0.03
