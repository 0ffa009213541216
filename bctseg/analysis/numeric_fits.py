"""Each numeric model, joined to its prior and to the inference that suits it.

Kernels are imported where they are used, so that a run loads only its own.
"""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from bctseg.analysis.posterior import infer, prior_from, without_change
from bctseg.analysis.series import Observed
from bctseg.errors import DataError
from bctseg.inference.levels import Track, independent_track, thinned
from bctseg.inference.mcmc.chains import Schedule
from bctseg.inference.mcmc.summaries import best_draw, summarise
from bctseg.inference.number import cap_warnings, padded
from bctseg.inference.posterior import Posterior
from bctseg.inference.prior import Prior
from bctseg.models.gaussian.model import GaussianModel
from bctseg.models.moving_sum.normal import MovingSumModel
from bctseg.models.moving_sum.orders import (
    DEFAULT_MAX_ORDER,
    DEFAULT_ORDER_DECAY,
    Orders,
    log_order_prior,
)
from bctseg.models.numeric.base import LevelModel
from bctseg.models.numeric.scale import NormalPrior, Scale
from bctseg.runtime import Runtime
from bctseg.settings import Settings

_ONE_PRIOR_FOR_ALL_ORDERS = {"max_order", "order_decay", "prior_weight", "prior_rate"}
_EXPECTED_CHANGES = {"moving-sum": 1.0, "gaussian": 0.25}
"""The first is the paper's. At 1, the Gaussian model often finds a change in plain noise."""
_SHORT = 50
"""A shorter series gets the rate of one this long."""
_EXACT_DRAWS = 4000
_ESTIMATES = 30
"""How many estimates of a segment's evidence are averaged to name its order."""


class Job(NamedTuple):
    """What is asked, of at least one value."""

    seen: Observed
    settings: Settings
    command: str
    runtime: Runtime


@dataclass(frozen=True, eq=False)
class Fitted:
    """A model's answer. `track` is in the units of `scale`; only moving sums have `orders`."""

    posterior: Posterior
    scale: Scale
    track: Track
    log_evidence_no_change: float | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    orders: list[int] = field(default_factory=lambda: [0])


def fit_model(job: Job) -> Fitted:
    """Run the model that the settings name, on at least two values."""
    if job.settings.model == "gaussian":
        return _gaussian(job)
    if job.settings.model == "barry-hartigan":
        return _barry_hartigan(job)
    return _normal_sums(job) if job.settings.family in (None, "normal") else _latent_sums(job)


def unchanging(job: Job, why: str) -> Fitted:
    """No change, at the mean of the values, for a record that no model can judge."""
    size, scale = len(job.seen.values), Scale.of(job.seen.values)
    track = Track(np.full(size, scale.mean), np.full(size, scale.variance / max(size - 1, 1)))
    return Fitted(without_change(0.0, job.settings, job.command, why), scale, track)


def _with_levels(model: LevelModel, scale: Scale, posterior: Posterior) -> Fitted:
    assert posterior.draws is not None
    draws = thinned(posterior.draws, model.size, model.sweep_cost)
    track = independent_track(draws, model.size, model.levels)
    return Fitted(posterior, scale, track, model.evidence(0, model.size))


def _inferred(job: Job, model: LevelModel, prior: Prior) -> Posterior:
    return infer(model, prior, job.settings, job.command, job.runtime, _EXACT_DRAWS)


def _change_prior(job: Job) -> tuple[Prior, dict[str, Any]]:
    """All placements of a number of changes are equally likely. Also, the options chosen.

    A uniform number would not do: one value alone fits as a segment about as well as it does
    within another, and plain noise would dissolve into hundreds of changes.
    """
    settings, size = job.settings, len(job.seen.values)
    if settings.changes is not None:
        return prior_from(settings, size, spaced=False), {}
    rate = float(settings.change_rate or _EXPECTED_CHANGES[settings.model] / max(size, _SHORT))
    return prior_from(settings, size, spaced=False, rate=rate), {"change_rate": rate}


def _gaussian(job: Job) -> Fitted:
    values, settings = job.seen.values, job.settings
    scale = Scale.of(values)
    model = GaussianModel(values, scale, NormalPrior.of(scale, settings))
    prior, chosen = _change_prior(job)
    if settings.sampler != "informed" and prior.known and prior.known <= prior.room:
        from bctseg.inference.mcmc.chen import chen_posterior

        posterior = chen_posterior(model, prior, Schedule.of(settings), job.runtime)
    else:
        posterior = _inferred(job, model, prior)
    parameters = model.prior.parameters(scale) | chosen
    return replace(_with_levels(model, scale, posterior), parameters=parameters)


def _barry_hartigan(job: Job) -> Fitted:
    from bctseg.models.barry_hartigan.model import DEFAULT_P0, DEFAULT_W0, BarryHartigan

    values, settings = job.seen.values, job.settings
    scale = Scale.of(values)
    p0, w0 = float(settings.p0 or DEFAULT_P0), float(settings.w0 or DEFAULT_W0)
    model = BarryHartigan(values, scale, p0, w0)
    if model.most_blocks == 1:
        return unchanging(job, f"too short to hold a change ({model.size} values; it takes 6)")
    if job.command == "exact":
        from bctseg.inference.partitions.exact import exact_partitions

        posterior, track = exact_partitions(model, job.runtime)
    else:
        from bctseg.inference.partitions.chain import sample_partitions

        posterior, track = sample_partitions(model, Schedule.of(settings), job.runtime)
    unchanged = model.log_joint_of(np.empty(0, np.int64))
    return Fitted(posterior, scale, track, unchanged, {"p0": p0, "w0": w0})


def _geometric_orders(settings: Settings) -> tuple[np.ndarray, dict[str, Any]]:
    """The paper's prior on the order, and the options that would give it."""
    max_order = DEFAULT_MAX_ORDER if settings.max_order is None else int(settings.max_order)
    decay = float(settings.order_decay or DEFAULT_ORDER_DECAY)
    return log_order_prior(max_order, decay), {"max_order": max_order, "order_decay": decay}


def _normal_sums(job: Job) -> Fitted:
    values, (prior, chosen) = job.seen.values, _change_prior(job)
    scale = Scale.of(values)
    normal = NormalPrior.of(scale, job.settings)
    chosen |= normal.parameters(scale)
    if _ONE_PRIOR_FOR_ALL_ORDERS & set(job.settings.given()):
        log_orders, options = _geometric_orders(job.settings)
        orders, chosen = Orders.alike(normal, log_orders), chosen | options
    else:
        orders = Orders.fitted(normal, scale.standard(values))
        chosen = {name: chosen[name] for name in chosen if name not in _ONE_PRIOR_FOR_ALL_ORDERS}
    model = MovingSumModel(values, job.seen.run_starts, scale, normal, orders)
    fitted = _with_levels(model, scale, _inferred(job, model, prior))
    likeliest = model.likeliest_orders(*prior.ranges(fitted.posterior.changes))
    return replace(fitted, parameters=chosen, orders=likeliest.tolist())


def _latent_sums(job: Job) -> Fitted:
    from bctseg.inference.mcmc.jump_chain import sample_jumps
    from bctseg.models.moving_sum.latent_sum import LatentSums, order_evidence
    from bctseg.models.moving_sum.non_negative import LARGEST_TOTAL, IndependentModel

    if job.settings.family != "gamma" and (job.seen.values / LARGEST_TOTAL).sum() > 1:
        raise DataError(f"the counts add up to over {LARGEST_TOTAL:g}; use --family gamma")
    (prior, chosen), (log_orders, options) = _change_prior(job), _geometric_orders(job.settings)
    plain = IndependentModel(job.seen.values, job.settings)
    chosen = plain.parameters() | chosen | options
    if len(log_orders) == 1 or not prior.room or (prior.known or 0) > prior.room:
        fitted = _with_levels(plain, plain.scale, _inferred(job, plain, prior))
        return replace(fitted, parameters=chosen, orders=[0] * (len(fitted.posterior.changes) + 1))

    model, schedule = (
        LatentSums.of(plain, job.seen.run_starts, log_orders),
        Schedule.of(job.settings),
    )
    sample = sample_jumps(model, plain, prior, schedule, job.runtime)
    changes, random = best_draw(sample.draws)[0], np.random.default_rng(schedule.seed)
    ranges = [*zip(*prior.ranges(changes), strict=True), (0, prior.size)]
    terms = np.array([order_evidence(model, *edges, _ESTIMATES, random) for edges in ranges])
    *evidence, unchanged = np.logaddexp.reduce(terms, axis=1).tolist()
    posterior = summarise(sample, prior.size, changes, sum(evidence) + prior.log_places(changes))
    warnings = posterior.warnings + cap_warnings(posterior.number, prior)
    posterior = replace(posterior, number=padded(posterior.number, prior), warnings=warnings)
    orders = terms[:-1].argmax(axis=1)

    def levels(starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        middles = np.searchsorted(changes, (starts + ends) // 2, "right")
        return plain.levels_at(starts, ends, orders[middles])

    track = independent_track(thinned(sample.draws, prior.size), prior.size, levels)
    return Fitted(posterior, plain.scale, track, unchanged, chosen, orders.tolist())
