"""A long table's columns as records: one for each group, in order of position or time."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Ints
from bctseg.readers.origin import Origin, quoted
from bctseg.readers.tables.numbers import Column, is_measure, is_number, parse_numbers
from bctseg.readers.tables.time_order import in_time_order
from bctseg.readers.tables.totals import ends_in_total
from bctseg.readers.values import column_record, side_by_side
from bctseg.records import Record

_LARGEST_POSITION = 2**53  # Beyond it, floats skip whole numbers.


class LongTable(NamedTuple):
    """Columns of equal length. `stub` is the first, which names the rows, if it holds no values."""

    id: str
    values: list[tuple[str, Column]]
    labels: Column | None = None
    groups: Column | None = None
    positions: Column | None = None
    stub: Column | None = None


def arranged_records(table: LongTable, origin: Origin) -> list[Record]:
    """Groups come in the order of their first rows, and share one alphabet."""
    size = len(table.values[0][1].cells)
    groups = {table.id: _without_total(list(range(size)), table, origin)}
    if table.groups is not None:
        groups = _grouped(groups[table.id], table.groups, origin)
        groups = {id: _without_total(rows, table, origin) for id, rows in groups.items()}
    members, places = list(groups.values()), None
    if table.positions is not None:
        members, places = _by_position(members, table.positions, origin)
    elif table.labels is not None and size:
        members = in_time_order(members, table.labels, origin)
    order = [row for rows in members for row in rows]
    labels = None if table.labels is None else table.labels.take(order).cells
    columns = [column_record(table.id, c.take(order), origin, labels) for _, c in table.values]
    # Only now, since reading the values may show that they are numbers after all.
    if table.positions is not None and places is not None:
        _check_repeats(members, places, table.positions, origin)
    whole = side_by_side(columns, [name for name, _ in table.values])
    records, first = [], 0
    for id, rows in zip(groups, members, strict=True):
        part = slice(first, first := first + len(rows))
        record = replace(whole, id=id, values=whole.values[part], labels=labels and labels[part])
        records.append(record if places is None else _placed(record, places[rows]))
    return records


def _without_total(rows: list[int], table: LongTable, origin: Origin) -> list[int]:
    stub = table.positions or table.labels or table.stub
    for _, column in table.values:
        if rows and ends_in_total(rows, column, stub, origin):
            origin.warn(
                f"{quoted(column.cells[rows[-1]])} is the sum of the values before it, "
                "and is left out as a total",
                column.line(rows[-1]),
            )
            return rows[:-1]
    return rows


def _grouped(rows: list[int], names: Column, origin: Origin) -> dict[str, list[int]]:
    """A spreadsheet may name a group only in its first row."""
    groups: dict[str, list[int]] = {}
    unnamed = [row for row in rows if not names.cells[row]]
    if unnamed:
        named = [names.cells[row] for row in rows if names.cells[row]]
        if unnamed[0] == rows[0] or len(set(named)) < len(named):
            raise names.error(unnamed[0], "names no group for --group-column; fill it in", origin)
        origin.note("rows with no group belong to that of the row above", names.line(unnamed[0]))
    name = ""
    for row in rows:
        name = names.cells[row] or name
        groups.setdefault(name, []).append(row)
    if len(groups) == len(rows) > 1:
        raise origin.error("each row has a group of its own; check --group-column")
    spellings: dict[str, str] = {}
    for name, members in groups.items():
        key = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        if spellings.setdefault(key, name) != name:
            origin.warn(
                f"{quoted(name)} and {quoted(spellings[key])} are read as two groups; "
                "if they are one, spell them alike",
                names.line(members[0]),
            )
    return groups


def _by_position(
    groups: Sequence[list[int]], column: Column, origin: Origin
) -> tuple[list[list[int]], Ints]:
    """The rows of each group in order, and the position of every row."""
    rows = [row for group in groups for row in group]
    used = column.take(rows)
    if used.cells and is_measure(used.cells[0]) and not is_number(used.cells[0]):
        raise used.error(0, "is not a position; give dates to --label-column", origin)
    numbers = parse_numbers(used, origin)
    whole = (numbers >= 0) & (numbers <= _LARGEST_POSITION) & (numbers == np.floor(numbers))
    if not whole.all():
        cause = "is not a position: a whole number from 0; mend it, or use --label-column"
        raise used.error(int(whole.argmin()), cause, origin)
    places = np.zeros(len(column.cells), np.int64)
    places[rows] = numbers
    ordered = [np.array(group)[places[group].argsort(kind="stable")].tolist() for group in groups]
    if ordered != list(groups):
        origin.note("the rows are put in the order of their positions")
    return ordered, places


def _check_repeats(groups: list[list[int]], places: Ints, column: Column, origin: Origin) -> None:
    """A few numbers may share a position. Symbols cannot be averaged."""
    repeats = [rows[n + 1] for rows in groups for n in np.flatnonzero(np.diff(places[rows]) == 0)]
    many = 3 * len(repeats) > sum(map(len, groups))
    if repeats and (many or not origin.wants_numbers or origin.bins):
        cause = "is a position that repeats; if there are several series, give --group-column"
        raise column.error(repeats[0], cause, origin)
    if repeats:
        origin.warn(
            f"values that share a position are averaged ({len(repeats):,} repeats); "
            "if there are several series, give --group-column",
            column.line(repeats[0]),
        )


def _placed(record: Record, positions: Ints) -> Record:
    """The record at these sorted positions."""
    distinct, firsts = np.unique(positions, return_index=True)
    if len(distinct) < len(positions):
        known = ~np.isnan(record.values)
        sums = np.add.reduceat(np.where(known, record.values, 0), firsts)
        with np.errstate(invalid="ignore"):
            means = sums / np.add.reduceat(known.astype(np.int64), firsts)
        labels = record.labels and [record.labels[first] for first in firsts]
        record = replace(record, values=means, labels=labels)
    return replace(record, start=int(distinct[0]), edges=np.append(distinct, distinct[-1] + 1))
