"""Which column of a table holds the values, and which the labels."""

import re
from collections import Counter
from itertools import pairwise

from bctseg.readers.origin import Origin, listed, quoted
from bctseg.readers.tables.layout import Layout, folded, is_word
from bctseg.readers.tables.numbers import is_measure, is_number
from bctseg.readers.values import plain_spelling


def choose_columns(layout: Layout, margin: int, origin: Origin) -> tuple[list[int], int | None]:
    """The indices of values and labels. `margin` counts the empty columns left of the table."""
    options, label = origin.options, None
    if options.label_column is not None:
        label = _find(options.label_column, "--label-column", layout, margin, origin)
    found = [_find(each, "--column", layout, margin, origin) for each in options.columns]
    return list(dict.fromkeys(found)) or [_obvious(layout, label, margin, origin)], label


def _find(wanted: str | int, flag: str, layout: Layout, margin: int, origin: Origin) -> int:
    """A column by name, in any case, or by its number from 1."""
    text, names = str(wanted), layout.names or []
    if isinstance(wanted, str):
        matches = [n for n, name in enumerate(names) if name == text]
        matches = matches or [n for n, name in enumerate(names) if folded(name) == folded(text)]
        if len(matches) > 1:
            raise origin.error(f"several columns are called {quoted(text)}; give {flag} a number")
        if matches:
            return matches[0]
    if re.fullmatch(r"[0-9]{1,9}", text) and 1 <= int(text) - margin <= layout.width:
        return int(text) - margin - 1
    raise origin.error(f"{flag} {quoted(text)} is not a column; {_choices(layout, margin)}")


def _obvious(layout: Layout, label: int | None, margin: int, origin: Origin) -> int:
    """The only column that is not empty, a row count or a date."""
    others = [index for index in range(layout.width) if index != label] or [0]
    named = [n for n in others if layout.column(n) or (layout.names and layout.names[n])]
    candidates = named or others[:1]
    if len(candidates) == 1:
        return candidates[0]
    candidates = [index for index in candidates if not _is_axis(layout.column(index))]
    if origin.wants_numbers:
        candidates = [n for n in candidates if not all(map(is_word, layout.column(n) or ["1"]))]
    if len(candidates) != 1:
        raise origin.error(f"choose the values with --column; {_choices(layout, margin)}")
    [index] = candidates
    name = quoted(layout.names[index]) if layout.names else margin + index + 1
    origin.note(f"the values are those of column {name}")
    return index


def _is_axis(cells: list[str]) -> bool:
    """Dates, or whole numbers that rise in equal steps. The last cell may be a total."""
    cells = cells[:-1] if cells and is_word(cells[-1]) else cells
    wholes = [plain_spelling(cell) for cell in cells]
    if len(cells) > 2 and all(re.fullmatch(r"[0-9]{1,18}", whole) for whole in wholes):
        steps = Counter(int(second) - int(first) for first, second in pairwise(wholes))
        return min(steps) > 0 and max(steps.values()) >= 0.9 * steps.total()
    return bool(cells) and all(is_measure(cell) and not is_number(cell) for cell in cells)


def _choices(layout: Layout, margin: int) -> str:
    if layout.names:
        return f"the columns are {listed(layout.names, 30)}"
    return (
        f"there is no header, so give a number from {margin + 1} to {margin + layout.width} "
        f"(first row: {listed(layout.body[0][1], 10)})"
    )
