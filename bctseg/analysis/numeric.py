"""Segmenting a record of numbers."""

import math
from dataclasses import replace

import numpy as np

from bctseg.analysis.assemble import assemble
from bctseg.analysis.numeric_fits import Fitted, Job, fit_model, unchanging
from bctseg.analysis.posterior import without_change
from bctseg.analysis.series import describe, observed, refuse, series_of
from bctseg.arrays import Floats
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
    seen = observed(record)
    _check_support(record, settings.family)
    if not len(seen.values):
        why = "all values are missing" if len(record) else "empty record"
        return assemble(record, seen.offsets, without_change(0.0, settings, command, why), [{}])
    job = Job(seen, settings, command, runtime)
    if len(seen.values) == 1:
        fitted = unchanging(job, "too short to hold a change (1 value)")
    elif seen.values.min() == seen.values.max() and not settings.changes:
        fitted = unchanging(job, "all values are the same")
    else:
        fitted = fit_model(job)
    changes = fitted.posterior.changes
    descriptions = describe(seen.values, changes)
    if settings.model == "moving-sum":
        for description, order in zip(descriptions, fitted.orders, strict=True):
            description["order"] = order
    result = assemble(record, seen.offsets, fitted.posterior, descriptions)
    caveats = [_BLURRED] if fitted.scale.blurred else []
    return replace(
        result,
        log_evidence_no_change=fitted.log_evidence_no_change,
        series=series_of(record, seen.offsets, fitted.scale, fitted.track),
        parameters=fitted.parameters,
        warnings=result.warnings + caveats + _dependence_warnings(seen.values, fitted, settings),
    )


def _check_support(record: Record, family: str | None) -> None:
    values = record.values
    if family == "gamma":
        refuse(record, values <= 0, "is not positive, as --family gamma needs")
    elif family == "negative-binomial":
        refuse(record, values < 0, "is negative, but --family negative-binomial needs counts")
        fractional = np.floor(values) < values
        refuse(record, fractional, "is not whole, but --family negative-binomial needs counts")


def _dependence_warnings(values: Floats, fitted: Fitted, settings: Settings) -> list[str]:
    """Models of independent noise explain drift by changes, which users should know."""
    if settings.model == "moving-sum" or len(fitted.posterior.changes) < 2:
        return []
    # Without dependence, values two apart differ as much as neighbours do. The largest steps are
    # clipped, since changes make them.
    standard = fitted.scale.standard(values)
    near, far = np.abs(np.diff(standard)), np.abs(standard[2:] - standard[:-2])
    limit = np.quantile(far, 0.8)
    near_spread, far_spread = (np.mean(np.minimum(steps, limit) ** 2) for steps in (near, far))
    if far_spread <= near_spread * (1 + max(_NOTABLE_CORRELATION, 5 / math.sqrt(len(values)))):
        return []
    return [
        "neighbouring values are correlated, so some changes may be only drift; "
        "--model moving-sum allows for that"
    ]
