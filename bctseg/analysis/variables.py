"""Segmenting a record of several numeric variables."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bctseg.analysis.assemble import assemble
from bctseg.analysis.changes.numbers import Observed
from bctseg.analysis.numeric import built, compared, drift_warnings, fitted, unchanging_track
from bctseg.analysis.posterior import without_change
from bctseg.analysis.series import describe, level_track, observed, series_of
from bctseg.arrays import Floats, Ints
from bctseg.errors import blaming
from bctseg.inference.draws import Draws
from bctseg.models.base import Numbers
from bctseg.models.declaration import Description, NoChange, Setup, with_change_rate
from bctseg.models.numeric.joint import JointModel, Marginal
from bctseg.models.numeric.scale import Scale
from bctseg.records import Record
from bctseg.results.types import RecordResult, Variable
from bctseg.runtime import Runtime
from bctseg.settings import Settings

_DECISIVE = 0.99  # Jeffreys' grade. Below it, some of many steady variables would be named too.


class _Column(NamedTuple):
    """A variable as a record of its own. One that cannot change has no model, and says `why`."""

    record: Record
    data: Numbers
    setup: Setup
    marginal: Marginal
    why: str = ""


def segment_variables(
    record: Record, settings: Settings, command: str, runtime: Runtime
) -> RecordResult:
    """The result of `fit` or `exact`. A position is scored if any variable has a value there."""
    offsets = np.flatnonzero(~np.isnan(record.values).all(axis=1))
    columns = {
        name: _column(replace(record, values=values, variables=None), name, offsets, settings)
        for name, values in zip(record.variables or (), record.values.T, strict=True)
    }
    active = {name: column for name, column in columns.items() if not column.why}
    caveats = [f"{name}: {column.why}" for name, column in columns.items() if column.why]
    setup, draws, changed = Setup(None), None, {}
    if active:
        model = JointModel([column.marginal for column in active.values()])
        jacobian = sum(column.setup.log_jacobian for column in active.values())
        setup = with_change_rate(Setup(model, log_jacobian=jacobian), settings)
        posterior, draws = fitted(setup, settings, command, runtime)
        changed = dict(zip(active, model.changed(posterior.changes).T, strict=True))
    else:
        posterior = without_change(0.0, settings, command, "no variable can change")

    edges = np.concatenate([[0], posterior.changes, [len(offsets)]]).astype(np.int64)
    descriptions: list[Description] = [{} for _ in edges[1:]]
    for name, column in columns.items():
        chances = changed.get(name, np.zeros(len(posterior.changes)))
        rows = _described(column, edges, chances, settings, runtime)
        for description, row in zip(descriptions, rows, strict=True):
            description |= {f"{name}_{key}": value for key, value in row.items()}
        if not column.why and np.sum(chances > 0.5) >= 2 and not settings.declaration.allows_drift:
            caveats += [f"{name}: {text}" for text in drift_warnings(column.data.values)]
    seen: dict[str | None, Observed] = {
        name: Observed(column.data, column.setup, column.marginal.before[posterior.changes])
        for name, column in active.items()
    }
    found = compared(seen, setup, posterior.changes, settings, runtime)
    result = assemble(record, offsets, posterior, descriptions, findings=found)
    return replace(
        result,
        changes=[
            replace(change, variables=_likely({name: row[k] for name, row in changed.items()}))
            for k, change in enumerate(result.changes)
        ],
        variables=[_variable(name, column, draws) for name, column in columns.items()],
        parameters=dict(setup.parameters),
        warnings=result.warnings + caveats,
    )


def _column(record: Record, name: str, offsets: Ints, settings: Settings) -> _Column:
    with blaming(name):
        data, setup, why = observed(record), Setup(None), ""
        settings.declaration.check_data(record, settings)
        try:
            setup = built(data, settings)
        except NoChange as reason:
            why = str(reason)
    before = np.append(0, np.cumsum(~np.isnan(record.values[offsets])))
    return _Column(record, data, setup, Marginal(setup.model, before), why)


def _described(
    column: _Column, edges: Ints, chances: Floats, settings: Settings, runtime: Runtime
) -> list[Description]:
    """What a lone variable would say of each segment, and whether it `changed` at the start."""
    declaration = settings.declaration
    starts, ends, filled = column.marginal.ranges(edges[:-1], edges[1:])
    rows: list[Description] = [
        {"mean": None, "sd": None, **declaration.blank, "changed": chance}
        for chance in [None, *chances.tolist()]
    ]
    parts = [describe(column.data.values, starts[1:])] if len(starts) else []
    if not column.why:
        parts.append(declaration.describe(column.setup.model, starts, ends, runtime))
    for part in parts:
        for place, description in zip(np.flatnonzero(filled), part, strict=True):
            rows[place] |= description
    return rows


def _likely(chances: dict[str, float]) -> list[str]:
    """Those that surely changed; failing that, those that probably did; or the likeliest."""
    for least in (_DECISIVE, 0.5):
        if likely := [name for name, chance in chances.items() if chance > least]:
            return likely
    return [max(chances, key=chances.__getitem__)]


def _variable(name: str, column: _Column, draws: Draws | None) -> Variable:
    data, setup, series = column.data, column.setup, None
    if len(data.values):
        scale = setup.scale or Scale.of(data.values)
        if column.why or draws is None:
            track = unchanging_track(scale, len(data.values))
        else:
            track = level_track(setup.model, draws, column.marginal.before)
        series = series_of(column.record, data.offsets, scale, track)
    own = {key: value for key, value in setup.parameters.items() if key != "change_rate"}
    return Variable(name, series, own)
