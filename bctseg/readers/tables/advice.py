"""Warnings for a table that is read row by row, though another column speaks against that."""

import re
import shlex
from collections import Counter
from itertools import groupby, pairwise

from bctseg.readers.origin import Origin, quoted
from bctseg.readers.tables.across import is_period
from bctseg.readers.tables.arrangement import LongTable
from bctseg.readers.tables.columns import Chosen
from bctseg.readers.tables.dates import readings
from bctseg.readers.tables.layout import Layout, is_word
from bctseg.readers.tables.numbers import Column

_Named = tuple[str, Column]

_MOST_COLUMNS = 6
_FEWEST_ROWS = 10
_SAMPLE = 5000
_WHOLE = re.compile(r"[0-9]{1,18}")
_GROUP_NAME = re.compile(
    r"chr.*|.*\bid|.*_id|site|station|group|subject|sample|sensor|store|series|\d+", re.IGNORECASE
)
_POSITION_NAME = re.compile(r"pos|position|start|chromstart|bp|coordinate", re.IGNORECASE)


def telling_columns(layout: Layout, chosen: Chosen) -> list[int]:
    """The first few columns beside the values, where tables put their keys."""
    unused = [n for n in range(layout.width) if n not in chosen.values and layout.column(n)]
    keys = [n for n in unused[:50] if _may_be_key(layout.column(n)[0])]
    return keys[:_MOST_COLUMNS]


def _may_be_key(cell: str) -> bool:
    return is_word(cell) or is_period(cell) or bool(_WHOLE.fullmatch(cell))


def advise(others: list[_Named], table: LongTable, origin: Origin) -> None:
    """Name the option for a table that looks grouped, gapped or out of time order."""
    if table.groups is not None or len(table.values[0][1].cells) < _FEWEST_ROWS:
        return
    for name, column in others:
        if _are_groups(
            name, column.cells, [each.cells for _, each in others if each is not column]
        ):
            origin.warn(
                f"column {quoted(name)} seems to tell several series apart, and they are read as "
                f"one; for a record each, give --group-column {shlex.quote(name)}"
            )
            return
    if table.labels is not None or table.positions is not None:
        return
    for name, column in others:
        if _is_out_of_time_order(column.cells):
            origin.warn(
                f"the dates of column {quoted(name)} are not in order, and the rows are read as "
                f"they stand; for time order, give --label-column {shlex.quote(name)}"
            )
            return
        if (gap := _first_gap(name, column.cells)) is not None:
            origin.warn(
                f"column {quoted(name)} has gaps, and positions count rows; for its coordinates, "
                f"give --position-column {shlex.quote(name)}",
                column.line(gap),
            )
            return


def _are_groups(name: str, cells: list[str], others: list[list[str]]) -> bool:
    """A few names in blocks or in turn, or any few under which another column repeats."""
    counts = Counter(cells)
    if not 2 <= len(counts) - ("" in counts) <= len(cells) / 4:
        return False
    if not (is_word(cells[0]) or _GROUP_NAME.fullmatch(name)):
        return False
    for other in others:
        distinct = len(set(other))
        if not is_word(other[0]) and distinct == len(other) and _is_sorted(other):
            return name.lower().startswith("chr")  # One axis runs through all the rows.
        in_pairs = len(set(zip(cells, other, strict=True))) == len(cells) > distinct
        first = [cell for cell, group in zip(other, cells, strict=True) if group == cells[0]]
        if in_pairs and (_is_sorted(first) or is_period(first[0])):
            return True
    if not is_word(cells[0]) and name.isdigit():
        return False
    in_blocks = sum(1 for _ in groupby(cells)) == len(counts)
    return in_blocks or cells[len(counts) :] == cells[: -len(counts)]


def _is_sorted(cells: list[str]) -> bool:
    """Whole numbers that rise, or dates in any order."""
    if all(map(_WHOLE.fullmatch, cells)):
        return all(int(first) < int(second) for first, second in pairwise(cells))
    return is_period(cells[0])


def _is_out_of_time_order(cells: list[str]) -> bool:
    cells = cells[:_SAMPLE]
    if not is_period(cells[0]):
        return False
    times = [[time for time in each if time is not None] for each in readings(cells).values()]
    if cells[0].isdigit():  # Only a steady fall tells years from other numbers.
        return any(each == sorted(set(each), reverse=True) for each in times)
    return bool(times) and all(each != sorted(each) for each in times)


def _first_gap(name: str, cells: list[str]) -> int | None:
    """The row after a jump in rising whole numbers."""
    if not all(map(_WHOLE.fullmatch, cells)) or (len(cells[0]) in (6, 8) and readings(cells[:99])):
        return None
    steps = [int(second) - int(first) for first, second in pairwise(cells)]
    [(usual, times)] = Counter(steps).most_common(1)
    if min(steps) <= 0 or not (2 * times > len(steps) or _POSITION_NAME.fullmatch(name)):
        return None
    usual = usual if 2 * times > len(steps) else min(steps)
    return next((row for row, step in enumerate(steps, 1) if step > usual), None)
