"""Tables that have empty margins or run along rows, brought into one shape."""

from collections.abc import Callable, Iterator
from itertools import islice

from bctseg.options import MAX_ALPHABET
from bctseg.readers.origin import Origin, quoted
from bctseg.readers.tables.numbers import is_measure
from bctseg.readers.tables.rows import Row

Rows = Callable[[], Iterator[Row]]

_SAMPLE = 1000
_LONG_ROW = 8
_MOST_LONG_ROWS = 5


def upright(rows: Rows, origin: Origin) -> tuple[Rows, list[Row], int]:
    """Rows with one position each, a sample of the filled ones, and the empty columns cut left."""
    sample = _sample(rows)
    if not sample:
        raise origin.error("there are no records")
    if turned := _turned(rows, sample, origin):
        return (lambda: iter(turned)), _sample(lambda: iter(turned)), 0
    filled = {index for _, cells in sample for index, cell in enumerate(cells) if cell}
    left, right = min(filled), max(filled) + 1
    if left == 0 and all(len(cells) <= right for _, cells in sample):
        return rows, sample, 0

    def trimmed() -> Iterator[Row]:
        for line, cells in rows():
            if any(cells[:left]) or any(cells[right:]):
                raise origin.error("this row has a cell outside the table's columns", line)
            yield line, cells[left:right] if any(cells) else []

    return trimmed, _sample(trimmed), left


def _sample(rows: Rows) -> list[Row]:
    return list(islice((row for row in rows() if any(row[1])), _SAMPLE))


def _turned(rows: Rows, sample: list[Row], origin: Origin) -> list[Row] | None:
    """The rows of a series that runs from left to right, or None for an upright table."""
    counts = [sum(map(bool, cells)) for _, cells in sample]
    widest = max(counts)
    start = next(n for n, count in enumerate(counts) if 2 * count > widest)
    wide = sample[start:]
    line, first = wide[0]
    options = origin.options
    asked = set(options.for_tables) - {"sheet"}
    if len(wide) == 1 and widest > 1 and (start == 0 or widest >= _LONG_ROW):
        if _is_header(first) and (options.column in first or origin.alphabet is None):
            raise origin.error("the table has a header and no rows", line)
        turned = [(line, [cell]) for cell in _closed(first)]
    elif widest < _LONG_ROW or start > _MOST_LONG_ROWS:
        return None
    elif len(wide) <= _MOST_LONG_ROWS and _are_named(wide, origin):
        across = zip(*(cells for _, cells in wide), strict=True)
        turned = [(wide[-1][0], list(cells)) for cells in across]
    elif not asked and _are_wrapped(wide, origin):
        origin.warn("the rows are read as one series, left to right; for a column, give --column")
        turned = [(n, [cell]) for n, cells in rows() if n >= line for cell in _closed(cells)]
    else:
        return None
    for number, cells in sample[:start]:
        origin.note(f"skipped {quoted(' '.join(cells).strip())} above the data", number)
    return turned


def _closed(cells: list[str]) -> list[str]:
    """A separator at the end of a row opens no further cell."""
    return cells if cells and cells[-1] else cells[:-1]


def _is_header(cells: list[str]) -> bool:
    names = set(cells)
    return len(names) == len(cells) and not any(map(is_measure, names)) and max(map(len, names)) > 1


def _are_named(rows: list[Row], origin: Origin) -> bool:
    """Long rows that each start with their name, or one that counts over one of values."""
    top = rows[0][1]
    if len({len(cells) for _, cells in rows}) > 1 or origin.options.column in top[1:]:
        return False
    named = all(not is_measure(cells[0]) and cells[0] not in cells[1:] for _, cells in rows)
    counted = len(rows) == 2 and len(set(top)) == len(top) and all(map(str.isdigit, top[1:]))
    return (named and (len(rows) == 2 or all(map(is_measure, top[1:])))) or counted


def _are_wrapped(rows: list[Row], origin: Origin) -> bool:
    """One series broken into lines: no header, and symbols throughout or a short last line."""
    first, last = rows[0][1], rows[-1][1]
    if origin.wants_numbers:
        return len(last) < len(first) and all(map(is_measure, filter(None, first)))
    distinct = {cell for _, cells in rows for cell in cells}
    return len(set(first)) < len(first) and len(distinct) <= MAX_ALPHABET
