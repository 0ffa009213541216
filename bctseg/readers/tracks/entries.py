"""A track's chromosomes as records."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from bctseg.readers.origin import Entry, Origin, Span
from bctseg.readers.sentinels import declared_numbers
from bctseg.readers.tracks.intervals import Chromosome, Intervals, Track, joined, with_zeros
from bctseg.readers.tracks.stretch import Stretch
from bctseg.records import Record

_NO_END = 2**62


def track_entries(
    chromosomes: Iterator[Chromosome], track: Track, origin: Origin
) -> Iterator[Entry]:
    """An entry for each chromosome. It must be loaded before the next is asked for."""
    zeros = "; omitted positions are zeros" * track.zero_gaps
    origin.note(f"read as a track ({track.format}){zeros}")
    for chromosome in chromosomes:
        load = partial(_records, chromosome, track, origin)
        yield Entry(chromosome.name, chromosome.line, None, load_spans=load)


def _records(
    chromosome: Chromosome, track: Track, origin: Origin, spans: Sequence[Span]
) -> tuple[tuple[int, int], list[Record]]:
    """The first and last coordinates of the chromosome's rows, and a record for each span."""
    stretches = [
        Stretch(chromosome.name, (first or 1) - 1, min(last or _NO_END, _NO_END), track, origin)
        for first, last in spans
    ]
    start, end = None, 0
    for rows in _in_order(_masked(chromosome, origin), origin):
        if start is None:
            start = end = int(rows.starts[0])
        if track.zero_gaps:
            rows = with_zeros(rows, end, int(rows.ends[-1]))
        end = int(rows.ends[-1])
        for stretch in stretches:
            stretch.add(rows)
    return ((start or 0) + 1, end), [stretch.record() for stretch in stretches]


def _masked(chromosome: Chromosome, origin: Origin) -> Iterator[Intervals]:
    declared, count, first = declared_numbers(origin), 0, None
    for rows in chromosome.pieces:
        missing = np.isnan(rows.values) | np.isin(rows.values, declared)
        if missing.any():
            first = first or rows.line(int(missing.any(axis=1).argmax()))
            count += int(missing.sum())
            rows = rows._replace(values=np.where(missing, np.nan, rows.values))
        yield rows
    if count:
        origin.warn(f"{chromosome.name} has missing values ({count:,}); positions are kept", first)


def _in_order(pieces: Iterator[Intervals], origin: Origin) -> Iterator[Intervals]:
    """Refuse rows out of order, and end each where the next begins. None of the pieces is empty."""
    held: list[Intervals] = []
    for piece in pieces:
        rows = joined([*held, piece])
        for row in np.flatnonzero(rows.ends <= rows.starts)[:1]:
            raise origin.error("the interval does not end after its start; mend it", rows.line(row))
        for row in np.flatnonzero(np.diff(rows.starts) <= 0)[:1] + 1:
            cause = "starts before the row above; sort with sort -k1,1 -k2,2n"
            if rows.starts[row] == rows.starts[row - 1]:
                cause = "starts where the row above does; keep one value for each place"
            raise origin.error(f"this row {cause}", rows.line(row))
        overlaps = np.flatnonzero(rows.ends[:-1] > rows.starts[1:])
        if len(overlaps) and origin.first_time("overlaps"):
            origin.warn(
                "intervals overlap; each is taken to end where the next begins",
                rows.line(overlaps[0] + 1),
            )
        rows.ends[overlaps] = rows.starts[overlaps + 1]
        held = [rows.take(slice(-1, None))]
        if rows.size > 1:
            yield rows.take(slice(-1))
    yield from held
