"""Segmenting a record of numbers."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bctseg.analysis.assemble import assemble
from bctseg.analysis.changes.findings import Finding, findings, log_bayes_factors
from bctseg.analysis.changes.numbers import Observed, number_contrasts
from bctseg.analysis.posterior import described_posterior, prior_from, without_change
from bctseg.analysis.series import describe, level_track, observed, series_of
from bctseg.arrays import Floats, Ints
from bctseg.inference.draws import Draws
from bctseg.inference.levels import thinned
from bctseg.inference.posterior import Posterior, Track
from bctseg.inference.prior import Prior
from bctseg.models.base import Numbers
from bctseg.models.declaration import NoChange, Setup
from bctseg.models.numeric.base import LevelModel
from bctseg.models.numeric.joint import JointModel
from bctseg.models.numeric.scale import Scale
from bctseg.records import Record
from bctseg.results.types import RecordResult
from bctseg.runtime import Runtime
from bctseg.settings import Settings

_NOTABLE_CORRELATION = 0.3
_BLURRED = (
    "the values span over 1e12 times their noise, so small changes cannot be seen; "
    "if the extreme ones stand for missing values, write NA"
)


def segment_numbers(
    record: Record, settings: Settings, command: str, runtime: Runtime
) -> RecordResult:
    """The result of `fit` or `exact` for one record."""
    data, declaration = observed(record), settings.declaration
    declaration.check_data(record, settings)
    if not len(data.values):
        why = "all values are missing" if len(record) else "empty record"
        return assemble(record, data.offsets, without_change(0.0, settings, command, why), [{}])
    try:
        setup = built(data, settings)
        scale = setup.scale or Scale.of(data.values)
        posterior, draws = fitted(setup, settings, command, runtime)
        if draws is not None:
            posterior = replace(posterior, track=level_track(setup.model, draws))
    except NoChange as reason:
        setup, scale = Setup(None), Scale.of(data.values)
        posterior = replace(
            without_change(0.0, settings, command, str(reason)),
            track=unchanging_track(scale, len(data.values)),
            descriptions=[dict(declaration.blank)],
        )
    pairs = zip(describe(data.values, posterior.changes), posterior.descriptions or (), strict=True)
    found = compared(
        {None: Observed(data, setup, posterior.changes)},
        setup,
        posterior.changes,
        settings,
        runtime,
    )
    descriptions = [usual | own for usual, own in pairs]
    result = assemble(record, data.offsets, posterior, descriptions, findings=found)
    caveats = [_BLURRED] if scale.blurred else []
    if len(posterior.changes) >= 2 and not declaration.allows_drift:
        caveats += drift_warnings(data.values)
    return replace(
        result,
        series=posterior.track and series_of(record, data.offsets, scale, posterior.track),
        parameters=dict(setup.parameters),
        warnings=result.warnings + caveats,
    )


def built(data: Numbers, settings: Settings) -> Setup:
    """The model of the values. Raises `NoChange` if they cannot hold one."""
    if not len(data.values):
        raise NoChange("all values are missing")
    if len(data.values) == 1:
        raise NoChange("too short to hold a change (1 value)")
    if data.values.min() == data.values.max() and not settings.changes:
        raise NoChange("all values are the same")
    return settings.declaration.build(data, settings)


def fitted(
    setup: Setup, settings: Settings, command: str, runtime: Runtime
) -> tuple[Posterior, Draws | None]:
    """The posterior, and draws to average the levels over if the method has left that undone."""
    model, prior = setup.model, _prior(setup, settings)
    lone = not isinstance(model, JointModel)  # Several variables are described one by one.
    posterior = described_posterior(model, prior, settings, command, runtime, describing=lone)
    posterior = _shifted(posterior, setup.log_jacobian)
    if posterior.track is None and posterior.draws is not None and isinstance(model, LevelModel):
        return posterior, thinned(posterior.draws, model.size)
    return posterior, None


def _prior(setup: Setup, settings: Settings) -> Prior:
    rate = setup.parameters.get("change_rate")
    return prior_from(settings, setup.model.size, spaced=False, rate=rate)


def compared(
    variables: Mapping[str | None, Observed],
    setup: Setup,
    changes: Ints,
    settings: Settings,
    runtime: Runtime,
) -> list[Finding]:
    """The finding of each change. `setup` is that of all the variables together."""
    if not len(changes):
        return []
    factors = log_bayes_factors(setup.model, _prior(setup, settings), changes, settings, runtime)
    if factors is None:  # Such a model's own levels leave out its dependence.
        variables = {
            name: each._replace(setup=each.setup._replace(model=None))
            for name, each in variables.items()
        }
    return findings(number_contrasts(variables), factors)


def unchanging_track(scale: Scale, size: int) -> Track:
    """The level of values that have no model: their mean."""
    return Track(np.full(size, scale.mean), np.full(size, scale.variance / max(size - 1, 1)))


def _shifted(posterior: Posterior, nats: float) -> Posterior:
    names = ("map_log_joint", "log_evidence", "log_evidence_no_change")
    logs = {name: getattr(posterior, name) for name in names}
    return replace(posterior, **{name: log + nats for name, log in logs.items() if log is not None})


def drift_warnings(values: Floats) -> list[str]:
    """Models of independent noise explain drift by changes, which users should know."""
    # Without dependence, values two apart differ as much as neighbours do. The largest steps are
    # clipped, since changes make them.
    standard = Scale.of(values).standard(values)
    near, far = np.abs(np.diff(standard)), np.abs(standard[2:] - standard[:-2])
    limit = np.quantile(far, 0.8)
    near_spread, far_spread = (np.mean(np.minimum(steps, limit) ** 2) for steps in (near, far))
    if far_spread <= near_spread * (1 + max(_NOTABLE_CORRELATION, 5 / math.sqrt(len(standard)))):
        return []
    return [
        "neighbouring values are correlated, so some changes may be only drift; "
        "--model auto allows for that"
    ]
