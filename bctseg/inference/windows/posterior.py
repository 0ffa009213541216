"""Search, burn in while learning where to look, then sample with that knowledge frozen."""

import numpy as np

from bctseg.arrays import Ints
from bctseg.inference.draws import Draws
from bctseg.inference.mcmc.chains import Schedule, advance_all, run_chains
from bctseg.inference.mcmc.climb import point_estimate
from bctseg.inference.mcmc.summaries import summarise
from bctseg.inference.mcmc.target import Target
from bctseg.inference.posterior import Posterior
from bctseg.inference.prior import Prior
from bctseg.inference.windows.attention import Attention, Sightings
from bctseg.inference.windows.chain import WindowChain
from bctseg.inference.windows.opening import search_circle
from bctseg.inference.windows.plan import Plan
from bctseg.inference.windows.search import scattered_starts, search
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime

# The budget is in estimated nanoseconds, never measured ones, so that results repeat.
_LEAST_BUDGET = 12e9
_BUDGET_FOR_A_POSITION = 9_000
_SPARE = 1e-4
_BURN_IN_SHARE = 0.2
_BURN_IN = (3, 90)
_LEAST_KEPT = 8
_LEADS_FADE = 0.6
_SEEN_EARLIER = 0.1
_SEEN_LATELY = 0.87
"""With the faded earlier sightings, a sure change then weighs about one."""
_ENOUGH_DRAWS = 30


def windowed_posterior(
    model: SegmentModel, prior: Prior, schedule: Schedule, runtime: Runtime
) -> Posterior:
    """The posterior of a record of any length, or of a circle."""
    target, rngs = Target(model, prior), schedule.generators()
    found = (search_circle if prior.circular else search)(target, runtime)
    budget = max(_LEAST_BUDGET, _BUDGET_FOR_A_POSITION * prior.size)

    def plan_for(seen: Sightings, typical: Ints, drawn: bool = False) -> Plan:
        attention = Attention(Sightings.joined(seen, leads), prior.size, prior.circular, drawn)
        return Plan(target, attention, typical, _SPARE * budget)

    leads, starts = found.leads, scattered_starts(target, found, rngs)
    seen = Sightings.of(np.concatenate([found.best, *starts]), 1 / (len(starts) + 1))
    plan = plan_for(seen, found.best)
    chains = [
        WindowChain(target, plan, start, target.log_joint(start, runtime), rng)
        for start, rng in zip(starts, rngs, strict=True)
    ]
    burn_in = schedule.burn_in
    if burn_in is None:
        burn_in = int(np.clip(_BURN_IN_SHARE * budget / plan.cost / len(chains), *_BURN_IN))
    with runtime.reporter.task("burning in", burn_in * len(chains)) as tick:
        for iterations in filter(None, (burn_in // 3, burn_in - burn_in // 3)):
            draws = Draws.joined(advance_all(chains, iterations, runtime, tick))
            # What was seen earlier stays on offer, since chains may just not have met it lately.
            earlier = Sightings(seen.places, seen.weights * _SEEN_EARLIER)
            leads = Sightings.joined(Sightings(leads.places, leads.weights * _LEADS_FADE), earlier)
            seen = Sightings.of(draws.changes, _SEEN_LATELY / len(draws))
            plan = plan_for(seen, chains[0].changes, len(draws) >= _ENOUGH_DRAWS)
            for chain in chains:
                chain.plan = plan
    kept = max(_LEAST_KEPT, int(budget / plan.cost / len(chains)))
    sample = run_chains(chains, schedule, runtime, kept, burn_in, burnt=True)
    with runtime.reporter.task("refining the estimate"):
        estimate = point_estimate(target, sample.draws, runtime, found.best)
    return summarise(sample, prior.size, *estimate, prior.circular)
