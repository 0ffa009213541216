"""The posterior of any model whose evidence factorises over segments, at any length."""

from dataclasses import replace

import numpy as np

from bctseg.inference.mcmc.chains import Schedule
from bctseg.inference.mcmc.convergence import independent
from bctseg.inference.mcmc.summaries import summarise
from bctseg.inference.number import capped
from bctseg.inference.posterior import Posterior
from bctseg.inference.prior import Prior
from bctseg.inference.recursion.forward import solve
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime

LONGEST_WHOLE = 4096
"""In a line of up to this many positions each is a cell, which is quicker than refining."""
_DRAWS = 2000


def sample_posterior(
    model: SegmentModel, prior: Prior, schedule: Schedule, runtime: Runtime
) -> Posterior:
    """The recursion, over refined cells unless every position can be one, with draws from it."""
    if prior.circular or (prior.size > LONGEST_WHOLE and prior.most > 1):
        return capped(_over_cells(model, prior, schedule, runtime), prior)
    solved = solve(model, prior, runtime, backward=False)
    rng = np.random.default_rng(schedule.seed)
    draws = solved.draws(_length(schedule) * schedule.chains, rng)
    sample = independent(draws, schedule.chains, schedule.sampler)
    posterior = summarise(sample, prior.size, *solved.estimate())
    return capped(replace(posterior, number=solved.number, method="recursion-draws"), prior)


def _over_cells(
    model: SegmentModel, prior: Prior, schedule: Schedule, runtime: Runtime
) -> Posterior:
    """No probability comes from the draws, so only the omitted mass decides on convergence."""
    from bctseg.inference.cells.posterior import Sampling, on_line, posterior_of
    from bctseg.inference.cells.refine import COARSENESS, TOLERANCE

    rng = np.random.default_rng(schedule.seed)
    sampling = Sampling(schedule.chains, _length(schedule), bool(schedule.iterations), rng)
    if prior.circular:
        from bctseg.inference.cells.on_circle import on_circle

        summed = on_circle(model, prior, sampling, runtime, COARSENESS)
    else:
        summed = on_line(model, prior, sampling, runtime, COARSENESS)
    posterior = posterior_of(model, prior, summed, rng, runtime)
    assert posterior.draws is not None
    converged = summed.omitted <= TOLERANCE
    diagnostics = replace(
        independent(posterior.draws, schedule.chains, schedule.sampler).diagnostics,
        converged=converged,
        omitted_mass=summed.omitted,
    )
    posterior = replace(posterior, diagnostics=diagnostics, method="cells")
    if converged:
        return posterior
    complaint = (
        f"not converged: the omitted mass is {summed.omitted:.2f} (wanted {TOLERANCE} at most); "
        "check that stretch with exact --region"
    )
    return replace(posterior, warnings=[complaint], doubtful=min(summed.doubtful, prior.size - 1))


def _length(schedule: Schedule) -> int:
    return schedule.iterations or -(-_DRAWS // schedule.chains)
