"""What tables and figures rely on in a loaded record, beyond the types of its fields."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from bctseg.results.states import ABSENT, CHARACTERS
from bctseg.results.types import RecordResult, Tree

_ROUNDING = 1e-6


def faults(record: RecordResult) -> Iterator[str]:
    """The ways in which a record contradicts itself."""
    if record.start < 0 or not 0 <= record.scored <= record.length:
        yield "its start, length and scored count disagree"
    yield from _position_faults(record)
    yield from _probability_faults(record)
    yield from _alphabet_faults(record)
    yield from _island_faults(record)
    yield from _contrast_faults(record)


def _contrast_faults(record: RecordResult) -> Iterator[str]:
    for contrast in (each for change in record.changes for each in change.contrasts or []):
        if (contrast.symbol is None) == (contrast.quantity is None):
            yield "a contrast must name either a symbol or a quantity"
        if not np.isfinite([contrast.before, contrast.after, contrast.share]).all():
            yield "a contrast lacks a number"


def _position_faults(record: RecordResult) -> Iterator[str]:
    def inside(positions: Any) -> bool:
        offsets = np.asarray(positions, dtype=np.int64) - record.start
        return offsets.ndim == 1 and bool(((offsets >= 0) & (offsets < record.length)).all())

    if not inside([p for c in record.changes for p in (c.position, c.lower, c.upper)]):
        yield "a change lies outside it"
    if not inside([p for s in record.segments if record.length for p in (s.start, s.end)]):
        yield "a segment lies outside it"
    if record.length and any(segment.length < 1 for segment in record.segments):
        yield "a segment ends before it starts"
    parts = [(name, getattr(record, name)) for name in ("locations", "series", "labels")]
    for name, columns in parts + [("series", each.series) for each in record.variables or []]:
        if columns is not None:
            if len({np.shape(column) for column in vars(columns).values()}) > 1:
                yield f"the lists of its {name} differ in length"
            if not inside(columns.position):
                yield f"a position of its {name} lies outside it"
            if (np.diff(columns.position) <= 0).any():
                yield f"the positions of its {name} are out of order"


def _probability_faults(record: RecordResult) -> Iterator[str]:
    groups: dict[str, Any] = {
        "number": record.number or [],
        "class_number": record.class_number or [],
        "changes": [change.probability for change in record.changes],
        "locations": record.locations.probability if record.locations else [],
        "classes": [group.share for group in record.classes or []],
    }
    for name, values in groups.items():
        values = np.asarray(values, dtype=np.float64)
        if not ((values >= -_ROUNDING) & (values <= 1 + _ROUNDING)).all():
            yield f"a probability of its {name} is not between 0 and 1"
    if record.number == []:
        yield "its number is empty"


def _island_faults(record: RecordResult) -> Iterator[str]:
    islands, strands, track = record.islands or [], record.strands or [], record.island_probability
    if len({part is None for part in (record.host, record.islands, record.strands, track)}) > 1:
        yield "it has only part of a result of islands"
    if track is None:
        return
    if {column.shape for column in vars(track).values()} != {(len(track.start),)}:
        yield "the lists of its island_probability differ in length"
    places = [*track.start, *track.end, *(p for s in strands for p in (s.start, s.end))]
    places += [p for island in islands for p in (island.start, island.end)]
    if not all(record.start <= place <= record.end for place in places):
        yield "an island, a strand or a probability lies outside it"
    if not all(0 <= p <= 1 for p in [*track.probability, *(i.probability for i in islands)]):
        yield "a probability of its islands is not between 0 and 1"
    if any(
        not i.length == len(i.sequence) == (i.end - i.start) % record.length + 1 for i in islands
    ):
        yield "the ends, length and sequence of an island disagree"
    if any(strand.strand not in ("+", "-") for strand in strands):
        yield "a strand is neither + nor -"


def _alphabet_faults(record: RecordResult) -> Iterator[str]:
    size = len(record.alphabet or [])
    if any(len(row) != size for row in _rows_by_symbol(record)):
        yield "a list of frequencies or counts does not match its alphabet"
    if (states := record.states) is not None and (
        len(states) != record.length or not size or not set(states) <= {ABSENT, *CHARACTERS[:size]}
    ):
        yield "its states do not match its length and alphabet"
    if (composition := record.composition) is not None:
        shape = composition.frequencies.shape
        if composition.width < 1 or (shape[0] and shape[1:] != (size,)):
            yield "its composition does not match its alphabet"


def _rows_by_symbol(record: RecordResult) -> Iterator[Sequence[float]]:
    parts: list[Any] = [*record.segments, *(record.classes or [])]
    for part in parts:
        if part.frequencies is not None:
            yield part.frequencies
        yield from _tree_rows(part.trees or [])


def _tree_rows(trees: Iterable[Tree]) -> Iterator[Sequence[float]]:
    for tree in trees:
        if tree.stationary is not None:
            yield tree.stationary
        for leaf in tree.contexts:
            yield leaf.counts
            yield leaf.probabilities
