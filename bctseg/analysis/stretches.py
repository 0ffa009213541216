"""Records cut into segments, at given positions or as a saved result cut them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Codes, Ints
from bctseg.errors import DataError, UsageError
from bctseg.models.context_tree.index import scored_offsets
from bctseg.models.context_tree.prior import JEFFREYS
from bctseg.records import Record
from bctseg.results.types import RecordResult, Result, Segment
from bctseg.settings import Settings

_NAMELESS = "stdin"
_REMEDY = "give the input and the options that made it"


class CutRecord(NamedTuple):
    """A record with the segments that tile it, and the saved result that they came from, if any.

    `values[offsets]` are its scored symbols, which stand at the coordinates `positions`.
    If `joined`, the first and the last segment are one, across the origin of a circle.
    """

    record: Record
    segments: list[Segment]
    values: Codes
    offsets: Ints
    positions: Ints
    joined: bool
    saved: RecordResult | None

    @property
    def pseudocount(self) -> float:
        """The one that the saved result was found with."""
        saved = self.saved.parameters.get("pseudocount", JEFFREYS) if self.saved else JEFFREYS
        try:
            Settings.rows["pseudocount"].check(saved)
        except UsageError as error:
            raise DataError(f"the result for {self.record.id} is damaged: {error}") from None
        return float(saved)

    def offsets_in(self, segments: Sequence[Segment]) -> Ints:
        """The offsets of the scored symbols of these segments."""
        bounds = self.positions.searchsorted([(each.start, each.end + 1) for each in segments])
        return np.concatenate([self.offsets[:0], *(self.offsets[low:high] for low, high in bounds)])


def cut_at(record: Record, changes: Sequence[int], settings: Settings) -> CutRecord:
    """Each change is the first position of a new segment."""
    for position in changes:
        if not record.start <= position <= record.end:
            raise DataError(
                f"--at {position} lies outside {record.id}, which runs from {record.start:,} to "
                f"{record.end:,}; choose the record with --region"
            )
    starts = sorted({record.start, *changes}) if len(record) else []
    ends = [start - 1 for start in starts[1:]] + [record.end]
    segments = [Segment(start, end) for start, end in zip(starts, ends, strict=False)]
    return _cut(record, segments, settings, record.start in changes, None)


def cut_as_saved(
    records: Iterable[Record], result: Result, settings: Settings, regions: bool
) -> Iterator[CutRecord]:
    """The stretches that `result` covers. With `regions`, the records need not hold them all.

    Sub-ranges of one genome share an id, so a stretch goes with the first record that contains it.
    """
    waiting: dict[str, list[RecordResult]] = defaultdict(list)
    for saved in result.records:
        waiting[saved.id].append(saved)
    spans: dict[str, str] = {}
    found = False
    for record in records:
        name = record.id
        if len(waiting) == 1 and not found and _NAMELESS in (name, *waiting):
            (name,) = waiting  # A pipe has no file name to lend its record.
        spans[name] = f"{record.id} starts at {record.start:,} and ends at {record.end:,}"
        for saved in list(waiting.get(name, ())):
            if regions and saved.start <= record.end and record.start <= saved.end:
                found = True
                yield _cut_as(record, saved, result, settings)
            elif not regions and record.start <= saved.start and saved.end <= record.end:
                found = True
                waiting[name].remove(saved)
                yield _cut_as(record, saved, result, settings)
    if regions and waiting and not found:
        raise DataError("the result covers no part of --region")
    for saved in () if regions else chain.from_iterable(waiting.values()):
        if saved.id not in spans:
            raise DataError(f"the result has a record {saved.id!r} that the input lacks")
        span = f"{saved.start:,} to {saved.end:,}"
        raise DataError(f"{spans[saved.id]}, and in the result runs from {span}; {_REMEDY}")


def _cut_as(record: Record, saved: RecordResult, result: Result, settings: Settings) -> CutRecord:
    first, last = max(record.start, saved.start), min(record.end, saved.end)
    whole = (first, last) == (saved.start, saved.end)
    part = record.values[first - record.start : last - record.start + 1]
    segments = [
        Segment(max(each.start, first), min(each.end, last), each.description)
        for each in saved.segments
        if each.start <= last and first <= each.end
    ]
    starts = [change.position for change in saved.changes] + saved.parameters.get("at", [])
    cut = _cut(
        replace(record, values=part, start=first, labels=None),
        segments,
        settings if whole else settings.replace(circular=False),
        first in starts,
        saved,
    )
    made_with = result.parameters.get("depth"), bool(result.parameters.get("circular"))
    alike = whole and made_with == (settings.context_depth, settings.circular)
    if alike and list(record.alphabet or ()) == saved.alphabet and len(cut.offsets) != saved.scored:
        raise DataError(
            f"{record.id} has {len(cut.offsets):,} scored positions, and in the result "
            f"{saved.scored:,}; {_REMEDY}"
        )
    return cut


def _cut(
    record: Record,
    segments: list[Segment],
    settings: Settings,
    cut_at_origin: bool,
    saved: RecordResult | None,
) -> CutRecord:
    values, depth = record.values, settings.context_depth
    if settings.circular and len(values):
        values = np.concatenate([values.take(np.arange(-depth, 0), mode="wrap"), values])
    offsets = scored_offsets(values, depth)
    positions = offsets + (record.start - (len(values) - len(record)))
    joined = settings.circular and len(segments) > 1 and not cut_at_origin
    return CutRecord(record, segments, values, offsets, positions, joined, saved)
