"""From a posterior over scored positions to a result in the input's coordinates."""

from collections.abc import Mapping, Sequence

import numpy as np

from bctseg.analysis.changes.findings import Finding
from bctseg.arrays import Ints
from bctseg.inference.posterior import Posterior
from bctseg.readers.alphabets import PROTEIN
from bctseg.records import MISSING, Record
from bctseg.results.states import state_text
from bctseg.results.types import Change, Composition, Labels, Locations, RecordResult, Segment

_Columns = Mapping[str, int | float | None]

_COMPOSITION_BINS = 1000
_NARROWEST_BIN = 10
_MOST_LABELS = 2000
_MOST_STATES = 20_000
_NUCLEOTIDES = (set("ACGT"), set("ACGU"), set("SW"))


def assemble(
    record: Record,
    offsets: Ints,
    posterior: Posterior,
    descriptions: Sequence[_Columns],
    circular: bool = False,
    findings: Sequence[Finding] = (),
) -> RecordResult:
    """`offsets[t]` is where scored position t stands in `record.values`.

    There is a finding for each change, and a description for each segment. On a circle,
    description i is of the segment that starts at change i, and one that crosses the origin
    becomes the first and the last row.
    """

    def coordinate(scored: int) -> int:
        return int(record.coordinates(offsets[scored]))

    changes = [
        _change(record, coordinate(at), coordinate(lower), coordinate(upper), chance, finding)
        for at, (lower, upper, chance), finding in zip(
            posterior.changes, posterior.intervals, findings, strict=True
        )
    ]
    if circular and changes:
        turn = np.argsort([change.position for change in changes])
        changes = [changes[i] for i in turn]
        descriptions = [descriptions[i] for i in (turn[-1], *turn)]
    places = record.coordinates(offsets[posterior.places])
    order = np.argsort(places) if circular else slice(None)
    warnings = list(posterior.warnings)
    if posterior.doubtful is not None:
        fault = "most is omitted" if posterior.method == "cells" else "the chains disagree most"
        warnings.append(f"{fault} near {coordinate(posterior.doubtful)}")
    return RecordResult(
        record.id,
        record.start,
        record.end - record.start + 1,
        len(offsets),
        None if record.alphabet is None else list(record.alphabet),
        segments_of(record, [change.position for change in changes], descriptions),
        changes,
        posterior.number.tolist(),
        Locations(places[order], posterior.probabilities[order]),
        posterior.map_log_joint,
        posterior.log_evidence,
        posterior.log_evidence_no_change,
        diagnostics=posterior.diagnostics,
        composition=composition_of(record),
        labels=_labels(record),
        warnings=warnings,
        method=posterior.method,
        window=record.window,
        states=_states(record),
    )


def _change(
    record: Record, position: int, lower: int, upper: int, probability: float, finding: Finding
) -> Change:
    if record.window:  # Averaging hid where the change lies within the windows on either side.
        lower = max(lower - record.window // 2, record.start + 1)
        upper = min(upper + record.window // 2, record.end)
    label, lower_label, upper_label = map(record.label_at, (position, lower, upper))
    return Change(
        position, lower, upper, probability, label, lower_label, upper_label, None, *finding
    )


def segments_of(
    record: Record, positions: Sequence[int], descriptions: Sequence[_Columns]
) -> list[Segment]:
    """The segments that tile a record. Those of symbols get frequencies, and those of DNA `gc`."""
    starts, stops = [record.start, *positions], [*positions, record.end + 1]
    return [
        _segment(record, start, stop - 1, description)
        for start, stop, description in zip(starts, stops, descriptions, strict=True)
        if stop > start
    ]


def _segment(record: Record, start: int, end: int, description: _Columns) -> Segment:
    labels = record.label_at(start), record.label_at(end)
    if record.alphabet is None:
        return Segment(start, end, dict(description), None, None, *labels)
    values = record.values[record.offset_of(start) : record.offset_of(end + 1)]
    counts = np.bincount(values, minlength=MISSING)[: len(record.alphabet)]
    frequencies = counts / max(1, counts.sum())
    described = dict(description)
    if set(record.alphabet) in _NUCLEOTIDES:
        strong = [symbol in "GCS" for symbol in record.alphabet]
        described.setdefault("gc", float(frequencies[strong].sum()) if counts.any() else None)
    return Segment(start, end, described, frequencies.tolist(), None, *labels)


def composition_of(record: Record, bins: int = _COMPOSITION_BINS) -> Composition | None:
    """Symbol frequencies along a record, for figures."""
    if not record.alphabet or not len(record) or record.edges is not None:
        return None
    width = max(_NARROWEST_BIN, -(-len(record) // bins))
    grid = np.pad(record.values, (0, -len(record) % width), constant_values=MISSING)
    grid = grid.reshape(-1, width)
    counts = np.stack([(grid == code).sum(axis=1) for code in range(len(record.alphabet))], axis=1)
    return Composition(width, counts / np.maximum(1, counts.sum(axis=1, keepdims=True)))


def _states(record: Record) -> str | None:
    """Not for residues, whose order no one reads off a figure."""
    if not record.alphabet or not 0 < len(record) <= _MOST_STATES or record.edges is not None:
        return None
    residues = set(record.alphabet) in (*_NUCLEOTIDES, set("RY"), set(PROTEIN.symbols))
    return None if residues else state_text(record.values)


def _labels(record: Record) -> Labels | None:
    if record.labels is None:
        return None
    kept = np.linspace(0, len(record) - 1, min(len(record), _MOST_LABELS)).round().astype(int)
    return Labels(record.coordinates(kept).tolist(), [record.labels[at] for at in kept])
