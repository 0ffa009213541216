"""Each sampler against enumeration or the exact posterior."""

import numpy as np
import pytest

from bctseg.inference import fit
from bctseg.inference.dispatch import run_method
from bctseg.inference.mcmc.chains import Schedule
from bctseg.inference.prior import Prior
from bctseg.inference.recursion.exact import exact_posterior
from bctseg.inference.recursion.forward import solve
from bctseg.inference.windows import plan
from bctseg.runtime import Runtime
from tests import naive
from tests.inference.cases import dense, enumerated, model_of

VALUES = [0, 0, 0, 0, 0, 1, 1, 2, 1, 1, naive.MISSING, 2, 2, 2, 2, 2, 0, 0]
PRIORS = [{}, {"cap": 1}, {"cap": 2}, {"known": 2}, {"min_length": 3}]


@pytest.fixture
def in_windows(monkeypatch):
    """Treat any record as a long one, with windows narrow enough to cut it."""
    monkeypatch.setattr(fit, "solve", lambda *args, **options: None)
    monkeypatch.setattr(plan, "FINEST", 4)
    monkeypatch.setattr(plan, "_outdone", lambda fine, coarse: False)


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


@pytest.mark.parametrize("options", PRIORS, ids=str)
def test_windows_match_enumeration(options, in_windows):
    assert_agrees(enumerated(VALUES, 3, 1, **options), Schedule(iterations=800))


@pytest.mark.parametrize("options", [{}, {"cap": 2}, {"known": 3}, {"min_length": 4}], ids=str)
def test_circles_match_enumeration(options, in_windows):
    case = enumerated(VALUES[:-1], 3, 1, circular=True, **options)
    assert_agrees(case, Schedule(iterations=1000))


def test_windows_that_are_seldom_visited_keep_their_due(in_windows, monkeypatch):
    tiling = plan.Tiling
    monkeypatch.setattr(plan, "Tiling", lambda at, full, empty, b: tiling(at, full, empty / 4, b))
    assert_agrees(enumerated(VALUES, 3, 1), Schedule(iterations=1500))


def island(length):
    values = np.random.default_rng(5).integers(4, size=6000)
    values[3000 : 3000 + length] = 0
    return model_of(values, 4, 2)


@pytest.mark.parametrize("windows", [False, True])
def test_an_island_comes_and_goes(windows, monkeypatch):
    model = island(23)
    exact = exact_posterior(model, Prior(model.size), Runtime())
    assert exact.number[1] < 0.01 < 0.1 < min(exact.number[0], exact.number[2])
    monkeypatch.setattr(fit, "WHOLE_RECORD_COST", 0 if windows else 1e12)
    sampled = fit.sample_posterior(model, Prior(model.size), Schedule(), Runtime())
    assert sampled.diagnostics.converged
    assert np.mean(sampled.draws.counts == 0) == pytest.approx(exact.number[0], abs=0.05)


def test_threads_change_nothing(monkeypatch):
    monkeypatch.setattr(fit, "WHOLE_RECORD_COST", 0)
    rng = np.random.default_rng(2)
    shares = ([0.25] * 4, [0.3, 0.2, 0.2, 0.3], [0.25] * 4)
    values = np.concatenate([rng.choice(4, 30_000, p=p) for p in shares])
    runs = [
        fit.sample_posterior(
            model_of(values, 4, 3), Prior(89_997), Schedule(iterations=30), Runtime(j)
        )
        for j in (1, 3)
    ]
    assert len(runs[0].changes) == 2
    assert runs[0].draws.changes.tolist() == runs[1].draws.changes.tolist()
    assert runs[0].draws.log_joint.tolist() == runs[1].draws.log_joint.tolist()
    assert runs[0].map_log_joint == runs[1].map_log_joint


def test_a_short_blind_run_says_that_it_has_not_converged():
    model = island(60)
    posterior = run_method(
        "metropolis", model, Prior(model.size), Schedule("metropolis", 4, 300), Runtime()
    )
    assert not posterior.diagnostics.converged
    assert "not converged" in posterior.warnings[0]


def test_draws_reach_the_unlikely_starts_too():
    """With the likely starts cut to almost nothing, nearly every draw is a stray."""
    model = island(23)
    solved = solve(model, Prior(model.size), Runtime(), lambda cap: True, backward=False)
    solved.forward.reach[..., 0] = 2995
    solved.forward.reach[..., 1] = 2998
    draws = solved.draws(4000, np.random.default_rng(0))
    exact = exact_posterior(model, Prior(model.size), Runtime())
    sampled = np.bincount(draws.changes, minlength=model.size) / len(draws)
    assert np.abs(sampled - dense(exact, model.size)[1]).max() < 0.03
