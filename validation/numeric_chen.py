"""Chen's (2021) comparison of Gibbs with Metropolis-within-Gibbs, on his five designs.

He gave each sampler the same time. Here each gets the same estimated work, so the figures repeat.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bctseg.inference.mcmc.chen import ChenChain
from bctseg.inference.prior import Prior
from bctseg.models.gaussian.model import GaussianModel
from bctseg.models.numeric.scale import NormalPrior, Scale
from bctseg.settings import Settings
from validation.check import Check

ENGINE = "Chen's two samplers, against a recursion written here"
DESIGNS = (
    (50, (2, 4)),
    (20_000, (2, 4)),
    (100, (4, 6, 2)),
    (100, (4, 6, 2, 4)),
    (60, (4, 6, 2, 4)),
)
_RUNS = 5
_WORK = 3e8
"""Rough nanoseconds for each run."""


def checks(data: Path, quick: bool) -> Iterator[Check]:
    for size, means in DESIGNS[:1] if quick else DESIGNS:
        changes = [30, 60] if len(means) == 3 else np.arange(1, len(means)) * size // len(means)
        levels = np.repeat(means, np.diff([0, *changes, size]))
        values = levels + np.random.default_rng(size + len(means)).normal(size=size)
        settings = Settings("gaussian", sigma=1, prior_sd=1, prior_mean=float(np.mean(means)))
        scale = Scale.of(values)
        model = GaussianModel(values, scale, NormalPrior.of(scale, settings))
        exact = exact_marginals(model, len(changes))
        name = f"Chen: n = {size:,}, k = {len(changes)}"
        gibbs, shown = _runs(model, exact, gibbs=True)
        # As he found, blind proposals can stay in a wrong mode for a whole run.
        blind, beside = _runs(model, exact, gibbs=False)
        # With one change there is no such mode.
        both = len(changes) == 1
        yield Check(
            name,
            f"gibbs: {shown}; metropolis: {beside}",
            f"median Wasserstein under 0.1 for {'both' if both else 'gibbs'}",
            bool(gibbs < 0.1 and (blind < 0.1 or not both)),
        )


def exact_marginals(model: GaussianModel, count: int) -> np.ndarray:
    """Row j is the posterior of the place of change j."""
    size, inner = model.size, np.arange(1, model.size)
    before, after = [model.evidence_from(0, inner)], [model.evidence_to(inner, size)]
    for _ in range(count - 1):
        table = np.full((size - 1, size - 1), -np.inf)
        for j in range(1, size - 1):
            table[j, :j] = model.evidence_to(inner[:j], int(inner[j]))
        before.append(np.logaddexp.reduce(table + before[-1], axis=1))
        after.append(np.logaddexp.reduce(table.T + after[-1], axis=1))
    logs = np.array(before) + np.array(after[::-1])
    return np.exp(logs - np.logaddexp.reduce(logs, axis=1, keepdims=True))


def batch_means(draws: np.ndarray) -> tuple[float, float]:
    """Effective sample size and Monte Carlo error of the mean, by overlapping batch means."""
    count = len(draws)
    width, passed = int(count ** (2 / 3)), np.append(0, np.cumsum(draws - draws.mean()))
    batches = (passed[width:] - passed[:-width]) / width
    variance = count * width / ((count - width) * (count - width + 1)) * (batches**2).sum()
    return count * draws.var() / variance if variance else np.nan, np.sqrt(variance / count)


def _runs(model: GaussianModel, exact: np.ndarray, gibbs: bool) -> tuple[float, str]:
    """The median Wasserstein distance over several runs, and their figures as text."""
    rows = np.array([_run(model, exact, gibbs, seed) for seed in range(_RUNS)])
    distance, size, error, draws = np.nanmedian(rows, axis=0)
    return distance, (
        f"Wasserstein {distance:.3f} (worst of {_RUNS} runs {rows[:, 0].max():.3f}), "
        f"ESS {size:,.0f}, MCSE {error:.3f} in {draws:,.0f} draws"
    )


def _run(model: GaussianModel, exact: np.ndarray, gibbs: bool, seed: int) -> list[float]:
    """The worst distance, ESS and MCSE over the changes, and the number of draws."""
    count, size = len(exact), model.size
    prior = Prior(size, spaced=False, known=count)
    chain = ChenChain(model, prior, gibbs, np.random.default_rng(seed))
    iterations = int(_WORK / chain.cost)
    chain.advance(iterations // 10)
    drawn = chain.advance(iterations).changes.reshape(iterations, count).T
    shares = np.array([np.bincount(places, minlength=size)[1:] for places in drawn]) / iterations
    distance = np.abs(np.cumsum(shares - exact, axis=1)).sum(axis=1).max()
    sizes, errors = np.array([batch_means(places) for places in drawn]).T
    return [distance, np.fmin.reduce(sizes), errors.max(), iterations]
