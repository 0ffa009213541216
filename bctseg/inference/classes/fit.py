"""The posterior of classes: search, run chains from what was found, and summarise them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.classes.chain import ClassChain, changes_of
from bctseg.inference.classes.consensus import Consensus, consensus
from bctseg.inference.classes.moves import Sampler
from bctseg.inference.classes.paths import Path
from bctseg.inference.classes.prior import ClassPrior
from bctseg.inference.classes.search import Found, Search
from bctseg.inference.draws import Draws
from bctseg.inference.mcmc.chains import Schedule, run_chains
from bctseg.inference.mcmc.convergence import Sample
from bctseg.inference.mcmc.summaries import summarise
from bctseg.inference.posterior import Posterior
from bctseg.models.pooled import PooledModel
from bctseg.runtime import Runtime

SAMPLER = "classes"

_LONG = 200_000
"""Longer inputs get two searches, and shorter ones a search for each chain."""
_FEWEST_ITERATIONS, _MOST_ITERATIONS = 24, 5000
_MOST_PATHS, _MOST_RUNS_KEPT = 600, 1_000_000
_MOST_OVERRUN = 4


@dataclass(frozen=True, eq=False)
class ClassPosterior:
    """`records` holds the changes of each record, in its own scored positions.

    `class_number[k]` is P(k classes), and `paths` are some of the draws.
    """

    estimate: Consensus
    records: list[Posterior]
    class_number: Floats
    paths: list[Path]


def class_posterior(
    model: PooledModel, prior: ClassPrior, schedule: Schedule, runtime: Runtime
) -> ClassPosterior:
    """Sample the posterior. Work grows with the size, but slowly, unless `iterations` is given."""
    work = 4e9 * max(1.0, prior.size / 10_000) ** 0.35
    starts, caveats = _starts(model, prior, schedule, runtime, work)
    samplers = [Sampler(model, prior, random) for random in schedule.generators()]
    within_budget = int(work / schedule.chains / samplers[0].cost(starts[0].state))
    budget = min(max(within_budget, _FEWEST_ITERATIONS), _MOST_ITERATIONS)
    burn_in = schedule.burn_in
    if burn_in is None:
        burn_in = max(min(budget // 5, 100), (schedule.iterations or 0) // 10)
    kept = min(_MOST_PATHS, _MOST_RUNS_KEPT // len(starts[0].state.path.labels))
    room = 2 * max(4, kept // (2 * schedule.chains))
    chains = runtime.map(
        lambda at: ClassChain(samplers[at], starts[at % len(starts)].state.path, burn_in, room),
        range(schedule.chains),
    )

    def watched() -> list[Ints]:
        return [np.array([chain.class_counts for chain in chains])]

    named = replace(schedule, sampler=SAMPLER)
    sample = run_chains(
        chains, named, runtime, budget, burn_in, watched=watched, overrun=_MOST_OVERRUN
    )
    if caveats:
        doubted = replace(sample.diagnostics, converged=False)
        sample = replace(sample, diagnostics=doubted, warnings=sample.warnings + caveats)
    counts = np.array([chain.class_counts for chain in chains])
    paths = [path for chain in chains for path, _ in chain.paths]
    estimate = consensus(paths, _pivot(chains, counts), prior)
    log_joint = samplers[0].state_of(estimate.path).log_joint
    records = list(_by_record(sample, changes_of(estimate.path, prior.bounds), log_joint, prior))
    return ClassPosterior(estimate, records, np.bincount(counts.ravel()) / counts.size, paths)


def _starts(
    model: PooledModel, prior: ClassPrior, schedule: Schedule, runtime: Runtime, work: float
) -> tuple[list[Found], list[str]]:
    """What independent searches found, best first, less any with next to no posterior mass."""
    rough, count = model.rough(), 2 if prior.size > _LONG else max(schedule.chains, 2)
    streams = np.random.default_rng([schedule.seed, 1]).spawn(count)
    with runtime.reporter.task("looking for classes", count * work) as tick:
        searches = [Search(Sampler(rough, prior, random), work, tick) for random in streams]
        found = sorted(runtime.map(Search.run, searches), key=lambda one: -one.score)
    starts = [one for one in found if one.score > found[0].score - 10 - 3 * found[0].noise]
    if any(search.unfinished for search in searches):
        return starts, ["the search for classes stopped at its limit, and may have missed some"]
    if len(starts) == 1:
        advantage = found[0].score - found[1].score
        return starts, [
            f"the searches for classes ended {advantage:,.0f} nats apart; "
            "chains start from the best, but a better may exist"
        ]
    return starts, []


def _pivot(chains: Sequence[ClassChain], class_counts: Ints) -> Path:
    """The best path with the commonest number of classes, or as near to that as any has."""
    usual = np.bincount(class_counts.ravel()).argmax()
    kept = [pair for chain in chains for pair in chain.paths]
    return min(kept, key=lambda pair: (abs(pair[0].labels.max() + 1 - usual), -pair[1]))[0]


def _by_record(
    sample: Sample, estimate: Ints, log_joint: float, prior: ClassPrior
) -> Iterator[Posterior]:
    """The records were sampled together, so the first carries the warnings and traces of all."""
    draws, bounds = sample.draws, prior.bounds.tolist()
    holders = prior.bounds.searchsorted(draws.changes, "right") - 1
    order = np.argsort(holders, kind="stable")
    cuts = holders[order].searchsorted(np.arange(len(bounds)))
    for record in range(prior.records):
        start, end = bounds[record : record + 2]
        own = order[cuts[record] : cuts[record + 1]]
        counts = np.bincount(draws.owners[own], minlength=len(draws))
        part = Sample(
            Draws(counts, draws.changes[own] - start, draws.log_joint),
            replace(sample.diagnostics, traces=[]) if record else sample.diagnostics,
            [] if record else sample.warnings,
        )
        changes = estimate[slice(*estimate.searchsorted((start, end)))] - start
        yield replace(summarise(part, end - start, changes, log_joint), draws=None)
