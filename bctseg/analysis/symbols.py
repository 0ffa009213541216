"""Segmenting a record of symbols."""

from dataclasses import replace

import numpy as np

from bctseg.analysis.assemble import assemble
from bctseg.analysis.changes.findings import findings, flanks, log_bayes_factors
from bctseg.analysis.changes.symbols import symbol_contrasts
from bctseg.analysis.posterior import described_posterior, symbol_prior, without_change
from bctseg.arrays import Codes, Ints
from bctseg.models.base import Symbols
from bctseg.models.context_tree.index import scored_offsets
from bctseg.models.context_tree.rotation import least_rotation
from bctseg.records import Record
from bctseg.results.types import RecordResult
from bctseg.runtime import Runtime
from bctseg.settings import Settings

_MUCH_UNSCORED = 0.1


def segment_symbols(
    record: Record, settings: Settings, command: str, runtime: Runtime
) -> RecordResult:
    """The result of `fit` or `exact` for one record."""
    assert record.alphabet is not None
    depth = settings.context_depth
    if settings.circular and len(record):
        values, offsets, places = _two_laps(record.values, depth)
    else:
        values = record.values
        offsets = places = scored_offsets(values, depth)
    caveats = unscored_warnings(len(record) - (0 if settings.circular else depth), len(places))
    if not len(places) or len(record.alphabet) < 2:
        why = "holds only one kind of symbol" if len(places) else why_unscored(record, depth)
        nothing = without_change(0.0, settings, command, why)
        return assemble(record, places, nothing, [settings.declaration.blank])
    data = Symbols(values, offsets, record.alphabet)
    setup = settings.declaration.build(data, settings)
    prior = symbol_prior(settings, len(places), len(record.alphabet))
    posterior = described_posterior(setup.model, prior, settings, command, runtime)
    found = findings(
        symbol_contrasts(
            data, flanks(posterior.changes, prior.size, prior.circular), settings, runtime
        ),
        log_bayes_factors(setup.model, prior, posterior.changes, settings, runtime),
    )
    result = assemble(
        record, places, posterior, posterior.descriptions or (), settings.circular, found
    )
    return replace(result, parameters=dict(setup.parameters), warnings=caveats + result.warnings)


def unscored_warnings(possible: int, scored: int) -> list[str]:
    """A warning if missing symbols keep over a tenth of the `possible` positions from scoring."""
    if possible - scored <= _MUCH_UNSCORED * possible:
        return []
    return [
        f"missing symbols leave {1 - scored / possible:.0%} of the record unscored: "
        "each also costs the --depth positions after it"
    ]


def why_unscored(record: Record, depth: int) -> str:
    """Why a record has no scored position."""
    if not len(record):
        return "empty record"
    if len(record) <= depth:
        return f"too short to score: {len(record)} symbols at --depth {depth}"
    return f"nothing to score: --depth {depth} needs {depth + 1} known symbols in a row"


def _two_laps(values: Codes, depth: int) -> tuple[Codes, Ints, Ints]:
    """A circle laid out twice, its scored offsets, and where those of one lap stand in `values`.

    It starts from the least rotation, so that even the sampling error turns with the sequence.
    """
    size = len(values)
    origin = least_rotation(values)
    laps = np.resize(np.roll(values, depth - origin), depth + 2 * size)
    offsets = scored_offsets(laps, depth)
    return laps, offsets, (offsets[: len(offsets) // 2] - depth + origin) % size
