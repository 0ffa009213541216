"""BED and bedGraph: 0-based, half-open, sorted within a record, and without a header."""

from collections.abc import Iterator

import numpy as np

from bctseg.errors import UsageError
from bctseg.results.text import printable
from bctseg.results.tracks import change_probabilities, column_lines
from bctseg.results.types import RecordResult

# The first and last position, 1-based and inclusive, and the cells that follow them.
_Feature = tuple[int, int, str]


def bed_lines(record: RecordResult, table: str, bin_width: int, circular: bool) -> Iterator[str]:
    """One record's rows. Its id gets no apostrophe, since it must match the sequence file."""
    name = printable(record.id)
    if table == "locations":
        first, last, probabilities = change_probabilities(record, bin_width)
        yield from column_lines(name, "%d\t%d\t%.6g", [first - 1, last, probabilities])
    elif table == "series":
        if record.variables:
            raise UsageError("a bedGraph holds one variable; write --table series as TSV")
        if record.series is not None:
            # A level lasts until the next value, which in a track is a bin further on.
            edges = np.append(record.series.position - 1, record.end).clip(0)
            known = np.isfinite(record.series.mean) & (np.diff(edges) > 0)
            columns = [edges[:-1][known], edges[1:][known], record.series.mean[known]]
            yield from column_lines(name, "%d\t%d\t%.12g", columns)
    elif record.length:
        features = _segments(record, circular) if table == "segments" else _changes(record)
        for start, end, cells in sorted(_cut_at_origin(features, record)):
            yield f"{name}\t{max(start - 1, 0)}\t{end}\t{cells}\n"


def _segments(record: RecordResult, circular: bool) -> Iterator[_Feature]:
    # A circle has as many segments as changes, so a further row is the rest of the first.
    distinct = len(record.changes) if circular and record.changes else len(record.segments)
    for place, segment in enumerate(record.segments):
        group = segment.description.get("class")
        name = f"segment_{place % distinct + 1}" if group is None else str(group)
        yield segment.start, segment.end, name


def _changes(record: RecordResult) -> Iterator[_Feature]:
    for count, change in enumerate(record.changes, 1):
        yield change.lower, change.upper, f"change_{count}\t{round(1000 * change.probability)}"


def _cut_at_origin(features: Iterator[_Feature], record: RecordResult) -> Iterator[_Feature]:
    for start, end, cells in features:
        if start <= end:
            yield start, end, cells
        else:
            yield start, record.end, cells
            yield record.start, end, cells
