"""Which column of a table holds the values, and which the labels."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from bctseg.options import flag
from bctseg.readers.origin import Origin, listed, quoted
from bctseg.readers.tables.across import is_period
from bctseg.readers.tables.layout import Layout, folded, is_word
from bctseg.readers.tables.numbers import is_measure, is_number
from bctseg.readers.values import plain_spelling


class Chosen(NamedTuple):
    """The indices of the columns that the options name."""

    values: list[int]
    label: int | None
    group: int | None
    position: int | None


def choose_columns(layout: Layout, margin: int, origin: Origin) -> Chosen:
    """`margin` counts the empty columns left of the table."""
    first_row = (layout.body[0][1] + [""] * layout.width)[: layout.width]

    def find(wanted: str | int, flag: str) -> int:
        return find_column(wanted, flag, layout.names, first_row, origin, margin, layout.aliases)

    label, group, position = (
        None if (wanted := getattr(origin.options, name)) is None else find(wanted, flag(name))
        for name in ("label_column", "group_column", "position_column")
    )
    values = list(dict.fromkeys(find(each, "--column") for each in origin.options.columns))
    values = values or [_obvious(layout, (label, group, position), margin, origin)]
    return Chosen(values, label, group, position)


def find_column(
    wanted: str | int,
    flag: str,
    names: list[str] | None,
    first_row: list[str],
    origin: Origin,
    margin: int = 0,
    aliases: Sequence[Sequence[str]] = (),
) -> int:
    """A column by name, in any case, or by its number from 1."""
    text = str(wanted)
    if isinstance(wanted, str):
        matches = [n for n, name in enumerate(names or []) if name == text]
        matches = matches or [
            n for n, name in enumerate(names or []) if folded(name) == folded(text)
        ]
        matches = matches or [
            n for n, own in enumerate(aliases) if folded(text) in map(folded, own)
        ]
        if len(matches) > 1:
            full = f", or one of {listed(aliases[n][-1] for n in matches)}" if aliases else ""
            raise origin.error(
                f"several columns are called {quoted(text)}; give {flag} a number{full}"
            )
        if matches:
            return matches[0]
    if re.fullmatch(r"[0-9]{1,9}", text) and 1 <= int(text) - margin <= len(first_row):
        return int(text) - margin - 1
    raise origin.error(
        f"{flag} {quoted(text)} is not a column; {_choices(names, first_row, margin)}"
    )


def _obvious(layout: Layout, taken: tuple[int | None, ...], margin: int, origin: Origin) -> int:
    """The only column that is not empty, a row count or a date."""
    others = [index for index in range(layout.width) if index not in taken] or [0]
    named = [n for n in others if layout.column(n) or (layout.names and layout.names[n])]
    candidates = named or others[:1]
    if len(candidates) == 1:
        return candidates[0]
    candidates = [n for n in candidates if not _is_axis(_of_first_group(layout, n, taken[1]))]
    if origin.wants_numbers:
        candidates = [n for n in candidates if not all(map(is_word, layout.column(n) or ["1"]))]
    if len(candidates) != 1:
        across = sum(map(is_period, layout.names or [])) > layout.width / 2
        choices = _choices(layout.names, layout.body[0][1], margin)
        rows = " (or with --row, if a series runs across a row)" * across
        raise origin.error(f"choose the values with --column{rows}; {choices}")
    [index] = candidates
    name = quoted(layout.names[index]) if layout.names else margin + index + 1
    origin.note(f"the values are those of column {name}")
    return index


def _of_first_group(layout: Layout, index: int, group: int | None) -> list[str]:
    if group is None:
        return layout.column(index)
    rows = [cells for _, cells in layout.body if len(cells) > max(index, group)]
    return [cells[index] for cells in rows if cells[group] == rows[0][group]]


def _is_axis(cells: list[str]) -> bool:
    """Dates, or whole numbers that rise in equal steps. The last cell may be a total."""
    cells = cells[:-1] if cells and is_word(cells[-1]) else cells
    wholes = [plain_spelling(cell) for cell in cells]
    if len(cells) > 2 and all(re.fullmatch(r"[0-9]{1,18}", whole) for whole in wholes):
        steps = Counter(int(second) - int(first) for first, second in pairwise(wholes))
        if set(steps) == {-1}:
            return is_period(cells[0])  # Years, newest first.
        return min(steps) > 0 and max(steps.values()) >= 0.9 * steps.total()
    return bool(cells) and all(is_measure(cell) and not is_number(cell) for cell in cells)


def _choices(names: list[str] | None, first_row: list[str], margin: int) -> str:
    if names:
        return f"the columns are {listed(names, 30)}"
    return (
        f"there is no header, so give a number from {margin + 1} to {margin + len(first_row)} "
        f"(first row: {listed(first_row, 10)})"
    )
