"""`--row`: a series that runs from left to right, under a row of years or dates."""

import re
from collections.abc import Iterator

from bctseg.readers.origin import Origin, listed, quoted
from bctseg.readers.tables.arrangement import LongTable
from bctseg.readers.tables.layout import folded, is_word
from bctseg.readers.tables.numbers import Column, is_measure, is_number
from bctseg.readers.tables.rows import Row

# 1960, and as R, the World Bank and the FAO spell it: X1960, 1960 [YR1960], Y1960.
_YEAR = re.compile(r"(?:X|Y|YR|FY ?)?([12]\d{3})(?:\.0| \[YR\d{4}\])?")
_TOP = 50


def is_period(cell: str) -> bool:
    """Whether a column's name is a year or a date."""
    return bool(_YEAR.fullmatch(cell)) or (is_measure(cell) and not is_number(cell))


def named_row(rows: Iterator[Row], separator: str | None, origin: Origin) -> LongTable:
    """The row that has the name in one of its cells, labelled by the header if there is one."""
    name = str(origin.options.row)
    top: list[Row] = []
    found: list[Row] = []
    for line, cells in rows:
        if any(cells) and len(top) < _TOP:
            top.append((line, cells))
        # A number names a row only from its first cell; further on it would be a value.
        if folded(name) in map(folded, cells[:1] if is_number(name) else cells):
            found.append((line, cells))
    line, cells = _only(found, top, name, origin)
    header = _header([row for row in top if row[0] < line], len(cells))
    periods = [index for index, cell in enumerate(header) if is_period(cell)]
    if len(periods) < 2:
        periods = _after_names(cells, header, name, origin)
    elif skipped := [cell for cell in header[periods[0] :] if cell and not is_period(cell)]:
        origin.warn(f"skipped columns that are not dates: {listed(skipped)}")
    if any(cells[len(header) :]) and header:
        raise origin.error(f"{len(cells)} cells where the header has {len(header)}; mend it", line)
    cells = cells + [""] * (len(header) - len(cells))
    lines = [line] * len(periods)
    labels = [year[1] if (year := _YEAR.fullmatch(each)) else each for each in header]
    return LongTable(
        next(cell for cell in cells if folded(cell) == folded(name)),
        [(name, Column([cells[index] for index in periods], lines, separator))],
        Column([labels[index] for index in periods], lines) if header else None,
    )


def _only(found: list[Row], top: list[Row], name: str, origin: Origin) -> Row:
    if len(found) > 1:  # A title may repeat the name.
        widest = max(len(cells) for _, cells in found)
        full = [row for row in found if len(row[1]) == widest and sum(map(bool, row[1])) > 2]
        found = [row for row in full if name in row[1]] or full or found
    if len(found) > 1:
        own = [cell for cell in found[0][1] if is_word(cell) and cell not in found[1][1]]
        remedy = f"name a cell that only one has, such as {quoted(own[0])}" if own else "keep one"
        raise origin.error(
            f"{len(found):,} rows are called {quoted(name)}, the next at line {found[1][0]}; "
            + remedy,
            found[0][0],
        )
    if not found:
        names = (next(filter(None, cells)) for _, cells in top)
        raise origin.error(
            f"--row {quoted(name)} is not a row; they begin with {listed(names, 12)}"
        )
    return found[0]


def _header(above: list[Row], width: int) -> list[str]:
    """The first full row, unless it is a series like the rest."""
    full = [cells for _, cells in above if 2 * sum(map(bool, cells)) > width]
    for cells in full:
        periods = [cell for cell in cells if is_period(cell)]
        if 2 * len(periods) > sum(map(bool, cells)) and len(set(periods)) == len(periods):
            return cells
    if not full:
        return []
    numbers = [int(cell) for cell in full[0][1:] if re.fullmatch(r"\d{1,18}", cell)]
    counting = len(numbers) > width / 2 and numbers == sorted(set(numbers))
    return full[0] if counting or not any(map(is_number, full[0])) else []


def _after_names(cells: list[str], header: list[str], name: str, origin: Origin) -> list[int]:
    """The places of the values, where no dates mark them."""
    first = list(map(folded, cells)).index(folded(name)) + 1
    stop = max(index for row in (cells, header) for index, cell in enumerate(row) if cell) + 1
    if any(map(is_number, cells[first:])):
        while is_word(cells[first]):
            first += 1
    if first >= stop:
        raise origin.error(f"the row {quoted(name)} has no values after its name; see --column")
    return list(range(first, stop))
