"""What counts as converged."""

from pathlib import Path

import numpy as np

from bctseg.inference.draws import Draws
from bctseg.inference.mcmc.convergence import diagnose
from validation import diagnostics


def test_ess_and_r_hat_agree_with_arviz():
    found = list(diagnostics.checks(Path(), quick=True))
    assert [check.passed for check in found] == [True, True], found


def chain_near(place, seed, length=500):
    rng = np.random.default_rng(seed)
    places = np.column_stack([rng.integers(90, 110, length), place + rng.integers(20, size=length)])
    return Draws.of(list(places), rng.normal(size=length))


def test_chains_in_one_mode_have_converged():
    sample = diagnose([chain_near(5000, seed) for seed in range(4)], "informed", 0)
    assert sample.diagnostics.converged
    assert not sample.warnings


def test_chains_in_two_modes_are_reported_though_number_and_log_joint_agree():
    runs = [chain_near(place, seed) for seed, place in enumerate([5000, 5000, 5000, 9000])]
    sample = diagnose(runs, "informed", 0)
    assert not sample.diagnostics.converged
    assert "disagree" in sample.warnings[0]
    assert sample.doubtful >= 5000
