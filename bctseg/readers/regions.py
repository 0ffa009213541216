"""`--region`, in the syntax of samtools."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from bctseg.errors import DataError, UsageError
from bctseg.readers.origin import Span, listed, quoted
from bctseg.records import Record
from bctseg.runtime import Reporter

_COORDINATE = r"[0-9][0-9,]{0,24}(?:\.[0-9]{1,9})?(?:[kKmMgG]|[eE][0-9])?"
_SPAN = re.compile(rf"(?P<first>{_COORDINATE})?(?:-(?P<last>{_COORDINATE})?)?")
_BRACED = re.compile(r"\{(.*)\}(?::(.*))?", re.DOTALL)


@dataclass(frozen=True)
class Region:
    """A stretch of a record, 1-based and inclusive. `None` leaves an end open."""

    text: str
    id: str
    first: int | None = None
    last: int | None = None

    def within(self, id: str, start: int, end: int) -> tuple[int, int] | None:
        """The part of a record that it covers, or None if it names another record.

        The part is empty if the region lies outside the record. An id may itself hold a colon.
        """
        if id == self.text:
            return start, end
        if id != self.id:
            return None
        return max(self.first or start, start), min(self.last or end, end)


def parse_region(text: str) -> Region:
    """ID, ID:FROM, ID:FROM-TO or ID:-TO, with {ID} for an id that looks like a region."""
    if not isinstance(text, str) or not text:
        raise UsageError(f"--region must be ID or ID:FROM-TO, not {text!r}")
    braced = _BRACED.fullmatch(text)
    id, span = (braced[1], braced[2] or "") if braced else text.rpartition(":")[::2]
    match = _SPAN.fullmatch(span)
    if not id or match is None:
        return Region(text, text)
    first, last = (_coordinate(match[end]) for end in ("first", "last"))
    if first == 0 or last == 0:
        raise UsageError(f"--region {quoted(text)}: positions count from 1")
    if first and last and first > last:
        raise UsageError(f"--region {quoted(text)} ends before it starts")
    return Region(text, id, first, last)


def _coordinate(text: str | None) -> int | None:
    if text is None:
        return None
    for suffix, power in (("k", "e3"), ("m", "e6"), ("g", "e9")):
        text = text.lower().replace(suffix, power)
    value = Decimal(text.replace(",", ""))
    if value != int(value):
        raise UsageError(f"--region needs whole positions, not {text}")
    return int(value)


class Selection:
    """The regions asked for, met as the records go by. With none, every record is whole."""

    def __init__(self, texts: Sequence[str], reporter: Reporter) -> None:
        texts = [texts] if isinstance(texts, str) else texts or ()
        self._regions = list(dict.fromkeys(map(parse_region, texts)))
        self._by_id: dict[str, list[Region]] = {}
        for region in self._regions:
            for id in {region.id, region.text}:
                self._by_id.setdefault(id, []).append(region)
        self._found: dict[Region, str] = {}
        self._met: set[Region] = set()
        self._missed: dict[Region, list[str]] = {}
        self._reporter = reporter

    def wants(self, id: str) -> bool:
        return not self._regions or id in self._by_id

    def spans(self, id: str) -> list[Span]:
        """What is asked of the record of this id, before its extent is known."""
        regions = self._by_id.get(id, [Region(id, id)])
        return [(None, None) if id == each.text else (each.first, each.last) for each in regions]

    def cut(self, record: Record, sub_range: bool = False) -> Iterator[Record]:
        """The regions of `record`, in the order given. Its id may recur if it is a `sub_range`."""
        for _, first, last in self.parts(record.id, record.start, record.end, sub_range):
            yield _stretch(record, first, last)

    def parts(
        self, id: str, start: int, end: int, sub_range: bool = False
    ) -> Iterator[tuple[int, int, int]]:
        """For each of its `spans` that meets a record: its place among them, and their overlap."""
        if not self._regions:
            yield 0, start, end
        for place, region in enumerate(self._by_id.get(id, ())):
            name = f"--region {quoted(region.text)}"
            if self._found.setdefault(region, id) != id:
                raise DataError(f"{name} fits two records; put the id in braces: {{ID}}:FROM-TO")
            first, last = region.within(id, start, end) or (1, 0)
            # What looks like coordinates may be part of the id.
            asked = Region(region.text, id) if id == region.text else region
            if first > last and (asked.first or asked.last):
                if not sub_range and start == 1:
                    raise DataError(f"{name} lies outside the record, which ends at {end:,}")
                self._missed.setdefault(region, []).append(f"{start:,}-{end:,}")
                continue
            self._met.add(region)
            if asked.first and asked.first < first:
                self._reporter.warn(f"{name} is cut at the record's start, {start:,}")
            if asked.last and asked.last > last:
                self._reporter.warn(f"{name} is cut at the record's end, {end:,}")
            yield place, first, last

    def check_found(self, ids: Sequence[str]) -> None:
        """Refuse a region that named none of `ids`, or that missed every sub-range of its id."""
        for region in self._regions:
            if region not in self._found:
                raise no_such_record(region, ids)
            if region not in self._met:
                raise DataError(
                    f"--region {quoted(region.text)} lies outside the record, which covers "
                    f"{listed(self._missed[region])}; give the genome's coordinates"
                )


def _stretch(record: Record, first: int, last: int) -> Record:
    if (first, last) == (record.start, record.end):
        return record
    part = slice(record.offset_of(first), record.offset_of(last + 1))
    labels = None if record.labels is None else record.labels[part]
    values = record.values[part].copy()
    edges = None
    if record.edges is not None and len(values):
        edges = np.append(record.edges[part], last + 1)
        first = int(edges[0])
    return replace(record, values=values, start=first, labels=labels, circular=False, edges=edges)


def no_such_record(region: Region, ids: Sequence[str]) -> DataError:
    """The complaint about a region that names none of `ids`."""
    return DataError(
        f"--region {quoted(region.text)} names no record; write ID or ID:FROM-TO, "
        f"where the ids are {listed(ids)}"
    )
