"""Sampling the posterior of any model whose evidence factorises over segments."""

from dataclasses import replace

import numpy as np

from bctseg.inference.mcmc.chains import Schedule
from bctseg.inference.mcmc.convergence import diagnose
from bctseg.inference.mcmc.summaries import summarise
from bctseg.inference.number import FIRST_CAP, capped
from bctseg.inference.posterior import Posterior
from bctseg.inference.prior import Prior
from bctseg.inference.recursion.forward import ForwardBackward, solve
from bctseg.inference.recursion.tables import pass_cost
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime

WHOLE_RECORD_COST = 6e9
"""A record whose recursion takes fewer nanoseconds than this is redrawn whole, and exactly."""
_DENSE_ALLOWANCE = 2.5
"""A higher cap may cost this many times more, since windows mix worst among dense changes."""
_INDEPENDENT_DRAWS = 2000


def sample_posterior(
    model: SegmentModel, prior: Prior, schedule: Schedule, runtime: Runtime
) -> Posterior:
    """Independent draws from the recursion if that is affordable, else the window sampler."""

    def affordable(cap: int) -> bool:
        short = pass_cost(model, min(cap, FIRST_CAP)) < WHOLE_RECORD_COST
        return cap < 2 or (short and pass_cost(model, cap) < _DENSE_ALLOWANCE * WHOLE_RECORD_COST)

    if not prior.circular and (solved := solve(model, prior, runtime, affordable, backward=False)):
        return capped(_independent(solved, schedule), prior)

    from bctseg.inference.windows.posterior import windowed_posterior

    return capped(
        replace(windowed_posterior(model, prior, schedule, runtime), method="windows"), prior
    )


def _independent(solved: ForwardBackward, schedule: Schedule) -> Posterior:
    """Each iteration forgets the last, so nothing needs burning off. The number is exact."""
    length = schedule.iterations or -(-_INDEPENDENT_DRAWS // schedule.chains)
    draws = solved.draws(length * schedule.chains, np.random.default_rng(schedule.seed))
    runs = [draws.selected(slice(at, at + length)) for at in range(0, len(draws), length)]
    sample = diagnose(runs, schedule.sampler, 0, independent=True)
    posterior = summarise(sample, solved.prior.size, *solved.estimate())
    return replace(posterior, number=solved.number, method="recursion-draws")
