"""The tables with a row for each position. They can be long, so they are built by column."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.results.rounding import as_saved
from bctseg.results.text import NOT_AVAILABLE, inert
from bctseg.results.types import RecordResult

TRACK_COLUMNS = {
    "locations": ("position", "probability"),
    "series": ("position", "value", "mean", "sd", "residual", "probability"),
}

_SLICE = 1 << 14


def change_probabilities(record: RecordResult, width: int = 1) -> tuple[Ints, Ints, Floats]:
    """The first and last position of each bin that may hold a change, and the sum within it.

    Bins are counted from coordinate 1, so that those of different regions line up.
    """
    if record.locations is None or not len(record.locations.position):
        return np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)
    positions = record.locations.position
    probabilities = as_saved("probability", record.locations.probability)
    if width == 1:
        return positions, positions, probabilities
    bins, members = np.unique((positions - 1) // width, return_inverse=True)
    first = np.maximum(bins * width + 1, record.start)
    last = np.minimum((bins + 1) * width, record.end)
    return first, last, np.bincount(members, probabilities).astype(np.float64)


def track_lines(record: RecordResult, table: str, bin_width: int) -> Iterator[str]:
    """The TSV rows of `locations` or `series`."""
    positions, _, probabilities = change_probabilities(record, bin_width)
    if table == "locations":
        yield from column_lines(inert(record.id), "%d\t%.6g", [positions, probabilities])
        return
    for variable in record.each_variable:
        if (series := variable.series) is None:
            continue
        change = np.zeros(len(series.position))
        _, here, there = np.intersect1d(series.position, positions, return_indices=True)
        change[here] = probabilities[there]
        with np.errstate(all="ignore"):
            residual = series.value - series.mean
        columns = [series.position, series.value, series.mean, series.sd, residual, change]
        lines = column_lines(inert(record.id), "%d\t%.15g\t%.12g\t%.6g\t%.6g\t%.6g", columns)
        ending = f"\t{inert(variable.name)}\n" if record.variables else "\n"
        yield from (block.replace("\n", ending) for block in lines)


def column_lines(name: str, template: str, columns: list[Any]) -> Iterator[str]:
    """Blocks of rows: `name`, then the columns through a printf template."""
    for start in range(0, len(columns[0]), _SLICE):
        parts = [_finite_or_nan(column[start : start + _SLICE]).tolist() for column in columns]
        rows = "\n".join(map(template.__mod__, zip(*parts, strict=True)))
        yield f"{name}\t" + rows.replace("nan", NOT_AVAILABLE).replace("\n", f"\n{name}\t") + "\n"


def _finite_or_nan(column: Any) -> Any:
    return np.where(np.isfinite(column), column, np.nan) if column.dtype.kind == "f" else column
