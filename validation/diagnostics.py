"""Effective sample size and R-hat against ArviZ."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bctseg.inference.mcmc.diagnostics import effective_size, r_hat
from validation.check import Check

ENGINE = "the diagnostics of every sampler, against ArviZ"


def checks(data: Path, quick: bool) -> Iterator[Check]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import arviz
    samples = list(_chains())
    for name, ours, theirs in (("ESS", effective_size, arviz.ess), ("R-hat", r_hat, arviz.rhat)):
        worst = np.max([abs(ours(draws) / theirs(draws) - 1) for draws in samples])
        measured = f"{worst:.1e} at worst, relative, on {len(samples)} sets of chains"
        yield Check(f"{name} against ArviZ", measured, "under 1e-9", worst < 1e-9)


def _chains() -> Iterator[np.ndarray]:
    """Autoregressions: quick, slow and alternating; in step or apart; real or whole."""
    random = np.random.default_rng(0)
    for length in (21, 200, 1001):
        for memory in (-0.7, 0.0, 0.8, 0.995):
            draws = random.normal(size=(4, length))
            for t in range(1, length):
                draws[:, t] += memory * draws[:, t - 1]
            yield from (draws, draws + np.arange(4)[:, None], np.round(draws / 2))
