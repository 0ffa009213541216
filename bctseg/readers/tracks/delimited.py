"""Tracks with a row to a line: bedGraph, BED, samtools depth and CNVkit's .cnr."""

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.readers.origin import Origin, listed
from bctseg.readers.streams import decode
from bctseg.readers.tables.numbers import Column, parse_numbers
from bctseg.readers.tracks.intervals import Intervals, as_coordinates, whole_lines
from bctseg.readers.tracks.recognition import REMARK, Columns, cells_of


def delimited_pieces(
    blocks: Iterator[bytes], columns: Columns, origin: Origin
) -> Iterator[tuple[str, Intervals]]:
    """Consecutive rows of one chromosome, a block at a time."""
    mark = columns.separator or r" \t"
    same_name = re.compile(rf"( *[^{mark}\n]+[{mark}]).*\n(?:\1.*\n)*+|.*\n")
    line = 1
    for block in whole_lines(blocks, origin):
        text = decode(block)[0]
        while line < columns.first_line and text:
            text, line = text[text.index("\n") + 1 :], line + 1
        for match in same_name.finditer(text):
            rows = match[0].split("\n")[:-1]
            if not REMARK.match(rows[0]) and rows[0].strip(mark.replace(r"\t", "\t") + ' "'):
                lines = np.arange(line, line + len(rows))
                numbers = _quickly(match[0], rows, columns)
                if numbers is None:
                    numbers = _cell_by_cell(rows, lines, columns, origin)
                name = cells_of(rows[0], columns.separator)[0]
                if not name:
                    raise origin.error("the row names no chromosome; fill it in", line)
                if name.lower() == "total" and len(rows) == 1:
                    origin.warn(f"skipped the row {name!r}, which is no chromosome", line)
                else:
                    yield name, _intervals(numbers, lines, columns, origin)
            line += len(rows)


def _wanted(columns: Columns) -> list[int]:
    return [1, *[2] * columns.has_ends, *columns.values]


def _quickly(text: str, rows: list[str], columns: Columns) -> Floats | None:
    """The numbers of full rows of plain, finite numbers; otherwise None."""
    mark = columns.separator
    cells = text.count(mark) + len(rows) if mark else len(text.split())
    if cells != columns.width * len(rows):
        return None
    for kind in (np.int64, np.float64):  # Whole numbers parse in half the time.
        with suppress(ValueError, OverflowError):
            numbers = np.loadtxt(
                rows, kind, delimiter=mark, usecols=_wanted(columns), comments=None, ndmin=2
            ).astype(np.float64)
            return None if np.isinf(numbers).any() else numbers
    return None


def _cell_by_cell(rows: list[str], lines: Ints, columns: Columns, origin: Origin) -> Floats:
    """Reads missing values and a spreadsheet's spellings, and names the line of any fault."""
    wanted, numbers = _wanted(columns), lines.tolist()
    table = [cells_of(row, columns.separator) for row in rows]
    for line, cells in zip(numbers, table, strict=True):
        if len(cells) < columns.width or any(cells[columns.width :]):
            raise origin.error(
                f"{len(cells)} cells where the track has {columns.width}: {listed(cells)}; "
                "mend the row, or make the file again if it was cut short",
                line,
            )
    by_column = (Column([row[n] for row in table], numbers, columns.separator) for n in wanted)
    return np.column_stack([parse_numbers(column, origin) for column in by_column])


def _intervals(numbers: Floats, lines: Ints, columns: Columns, origin: Origin) -> Intervals:
    starts = as_coordinates(numbers[:, 0], columns.base, lines, origin) - columns.base
    ends = as_coordinates(numbers[:, 1], 0, lines, origin) if columns.has_ends else starts + 1
    return Intervals(starts, ends, numbers[:, 1 + columns.has_ends :], lines)
