"""Rows in the order of their dates."""

import re
from itertools import pairwise

from bctseg.readers.origin import Origin, quoted
from bctseg.readers.tables.dates import UNSURE, YEAR_FIRST, Moments, readings
from bctseg.readers.tables.numbers import Column

_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_BARE = re.compile(r"[0-9]{1,19}(\.[0-9]+)?")
_TIME_NAME = re.compile(r"date|year|timestamp|^time$", re.IGNORECASE)


def in_time_order(groups: list[list[int]], labels: Column, origin: Origin) -> list[list[int]]:
    """The rows of each group, earliest first. They stay as they are unless the labels are dates."""
    cells = labels.cells
    if all(_ISO.match(cells[rows[0]]) and _rise_as_text(rows, cells) for rows in groups):
        return groups
    found = _readings_of(cells, str(origin.options.label_column))
    orders = {way: [_order(rows, found[way]) for rows in groups] for way in found}
    if not orders:
        return groups
    # A file is far more likely to be sorted, either way, than to seem so by chance.
    monotone = [way for way in orders if all(map(_is_monotone, orders[way], groups))]
    ways = monotone or [way for way in orders if way != YEAR_FIRST or len(orders) == 1]
    order = orders[ways[0]]
    doubt = f"day and month cannot be told apart in dates such as {quoted(cells[groups[0][0]])}"
    if ways == [UNSURE] and not monotone:
        origin.warn("the labels have no full year, so the rows keep their order; write YYYY-MM-DD")
        return groups
    if any(orders[way] != order for way in ways):
        origin.warn(f"{doubt}, so the rows keep their order; write them as YYYY-MM-DD")
        return groups
    if len(orders.keys() - {YEAR_FIRST}) > 1:
        if len(ways) > 1:
            origin.note(f"{doubt}; the order in time is the same either way")
        else:
            origin.warn(f"{doubt}; they are read {ways[0]}, since the rows are then in sequence")
    if order != groups:
        _report(found[ways[0]], order, bool(monotone), labels, origin)
    return order


def _readings_of(cells: list[str], name: str) -> dict[str, Moments]:
    """Bare numbers may be codes, so they are times only by their name or by their sequence."""
    if not all(map(_BARE.fullmatch, cells)):
        return readings(cells)
    numbers, found = list(map(float, cells)), readings(cells)
    distinct = len(set(numbers)) == len(numbers)
    if _TIME_NAME.search(name):  # Excel's days and Unix's seconds are in order as numbers.
        return found or ({"": list(numbers)} if distinct else {})
    consecutive = distinct and max(numbers) - min(numbers) == len(numbers) - 1
    return found if consecutive or numbers == sorted(numbers, reverse=True) else {}


def _rise_as_text(rows: list[int], cells: list[str]) -> bool:
    return all(cells[first] <= cells[second] for first, second in pairwise(rows))


def _order(rows: list[int], moments: Moments) -> list[int]:
    """A row with no date keeps its neighbours, if the rest are in sequence."""
    times = [time for row in rows if (time := moments[row]) is not None]
    if times == sorted(times):
        return rows
    if times == sorted(times, reverse=True):
        return rows[::-1]
    return sorted(rows, key=lambda row: moments[row] or 0.0)


def _is_monotone(order: list[int], rows: list[int]) -> bool:
    return order in (rows, rows[::-1])


def _report(
    moments: Moments, order: list[list[int]], reverse: bool, labels: Column, origin: Origin
) -> None:
    if reverse:
        origin.note("the rows run from newest to oldest; positions count from the oldest")
        return
    for row in (row for rows in order for row in rows if moments[row] is None):
        raise labels.error(
            row, "is not a date, so the rows cannot be put in order; mend it", origin
        )
    origin.note("the rows are put in the order of their dates; positions count from the oldest")
    for first, second in (pair for rows in order for pair in pairwise(rows)):
        if moments[first] == moments[second]:
            origin.warn(
                f"the date {quoted(labels.cells[second])} repeats; if the table holds several "
                "series, name their column with --group-column",
                labels.line(second),
            )
            return
