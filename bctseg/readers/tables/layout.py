"""Where a table's data begin, and what its columns are called."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from bctseg.readers.origin import Origin, listed
from bctseg.readers.tables.numbers import NO_NUMBER, NO_VALUE, is_measure, is_number
from bctseg.readers.tables.rows import Row, usual_width
from bctseg.readers.values import plain_spelling

_MOST_TITLES = 50
_USUAL_NAMES = frozenset(["value", "values", "symbol", "symbols", "state", "event", "data", "v1"])


@dataclass(frozen=True)
class Layout:
    """`body` samples the rows of data. `guessed` marks a header that could be a rare symbol.

    `aliases` holds the further names that several header rows give to each column.
    """

    names: list[str] | None
    header_line: int | None
    width: int
    body: list[Row]
    titles: list[Row]
    guessed: bool = False
    commented: bool = False
    aliases: Sequence[Sequence[str]] = ()

    def column(self, index: int) -> list[str]:
        """The sampled cells of a column that are not missing."""
        return _known(self.body, index)


def find_layout(rows: list[Row], comments: list[Row], origin: Origin) -> Layout:
    """Read the top of a table. `comments` are the # lines above it: one may be a header."""
    width = usual_width(rows[min(len(rows) // 2, _MOST_TITLES) :])
    later = rows[min(len(rows) // 2, _MOST_TITLES) :][:200]
    if sum(len(cells) == width for _, cells in later) < 0.4 * len(later):
        raise origin.error(
            "this is not FASTA, GenBank or EMBL, and its lines have too different "
            "numbers of cells for a table"
        )
    measured = [index for index in range(min(width, 200)) if _mostly_measures(_known(later, index))]
    if stacked := _stacked_header(rows, measured, width, origin):
        return stacked
    at = _named_header(rows, width, origin)
    guessed = False
    if at is None and measured:
        at = _header_over_measures(rows, measured, width, origin)
    elif at is None:
        at, guessed = _header_over_words(rows, width, origin)
    if at is None:
        start = next((n for n, row in enumerate(rows) if not _is_title(row, width, measured)), 0)
        line, names = _commented_header(comments, width, origin) or (None, None)
        return Layout(names, line, width, rows[start:], rows[:start], commented=True)
    line, names = rows[at]
    body, titles = rows[at + 1 :], rows[:at]
    if len(body) > 1 and _is_units(body[0][1], measured):
        titles, body = [*titles, body[0]], body[1:]
    if len(names) == width - 1 and all(len(cells) == width for _, cells in body[:20]):
        names = ["", *names] if any(cells[-1] for _, cells in body) else names  # R's row names
    width = max(width, len(names))
    return Layout(names + [""] * (width - len(names)), line, width, body, titles, guessed)


def _known(rows: list[Row], index: int) -> list[str]:
    cells = (row[index] for _, row in rows if index < len(row))
    return [cell for cell in cells if cell.lower() not in NO_VALUE]


def _mostly_measures(cells: list[str]) -> bool:
    cells = [cell for cell in cells if cell.lower() not in NO_NUMBER]
    return bool(cells) and sum(map(is_measure, cells)) >= 0.8 * len(cells) - 0.4


def is_word(cell: str) -> bool:
    """Whether a cell is neither missing, nor a number, nor a date."""
    return cell.lower() not in NO_NUMBER and not is_measure(cell)


def _is_title(row: Row, width: int, measured: list[int]) -> bool:
    """A line of prose, which a spreadsheet may have padded with empty cells."""
    cells = row[1]
    if width == 1 or not any(map(is_word, cells)):
        return False
    if any(cells[1:]):
        return len(cells) != width and is_word(cells[0])
    return 0 in measured or len(cells) != width


def _is_units(cells: list[str], measured: list[int]) -> bool:
    under = [cells[index] for index in measured if index < len(cells) and cells[index]]
    bracketed = any(re.fullmatch(r"[(\[].*[)\]]", cell) for cell in under)
    worded = any(map(is_word, under)) and not any(map(is_measure, under))
    # A dash stands for no unit; it would be a missing value if the row had its date or number.
    unnamed = len(under) < len(measured) or not cells[0]
    dashed = any(cells) and unnamed and set(cells) <= {"", *"-–—"}
    return dashed or (worded and (len(measured) > 1 or bracketed))


def _asked(origin: Origin) -> list[str | int]:
    options = origin.options
    others = (options.label_column, options.group_column, options.position_column)
    return [*options.columns, *(name for name in others if name is not None)]


def _wanted_names(origin: Origin) -> set[str]:
    return {folded(n) for n in _asked(origin) if isinstance(n, str) and not is_number(n)}


def _commented_header(comments: list[Row], width: int, origin: Origin) -> Row | None:
    """The comment with the names asked for, or else the last that is not a rule or units."""
    worded = [row for row in reversed(comments) if any(map(str.isalnum, "".join(row[1])))]
    wanted = _wanted_names(origin)
    for line, cells in worded if wanted else []:
        if len(cells) == width and wanted <= set(map(folded, cells)):
            return line, cells
    nearest = next((row for row in worded if not _is_bracketed(row[1])), None)
    return nearest if nearest and len(nearest[1]) == width else None


def _is_bracketed(cells: list[str]) -> bool:
    return all(re.fullmatch(r"[(\[].*[)\]]|-?", cell) for cell in cells)


def _stacked_header(
    rows: list[Row], measured: list[int], width: int, origin: Origin
) -> Layout | None:
    """Several full rows of names above the numbers, as pandas and data loggers write them."""
    if width == 1 or not measured:
        return None
    top = rows[:_MOST_TITLES]
    start = next((n for n, (_, cells) in enumerate(top) if _is_data(cells, measured)), 0)
    first = start
    while first and len(top[first - 1][1]) == width:
        first -= 1
    while first < start and not any(top[first][1][1:]):  # A title, padded with empty cells.
        first += 1
    stack = [cells for _, cells in top[first:start]]
    if len(stack) < 2 or any(is_measure(cell) for cells in stack for cell in cells):
        return None
    if not all(any(map(is_word, cells)) for cells in stack) or _are_labelled(stack, rows[start:]):
        return None
    filled = [
        _merged_cells(cells) if n + 1 < len(stack) else cells for n, cells in enumerate(stack)
    ]
    aliases = [
        [*filter(None, own), *(" ".join(filter(None, under[:n])) for n in range(2, len(under) + 1))]
        for own, under in zip(zip(*stack, strict=True), zip(*filled, strict=True), strict=True)
    ]
    wanted = _wanted_names(origin)
    if not wanted <= {folded(name) for each in aliases for name in each}:
        return None
    usual = _header_over_measures(rows, measured, width, origin)
    distinct = [cells for cells in stack if all(cells[1:]) and len(set(cells)) == width]
    # Best is the row with the names asked for, then the one that would be a lone header.
    distinct.sort(
        key=lambda cells: (
            -len(wanted & set(map(folded, cells))),
            usual is None or cells is not rows[usual][1],
        )
    )
    names = distinct[0] if distinct else [each[-1] if each else "" for each in aliases]
    skipped = [row for row in top[:start] if row[1] is not names]
    line = next((line for line, cells in top if cells is names), top[first][0])
    if len(skipped) == start:
        skipped.pop(first)
    return Layout(names, line, width, rows[start:], skipped, aliases=aliases)


def _is_data(cells: list[str], measured: list[int]) -> bool:
    under = [cells[index] for index in measured if index < len(cells)]
    return any(map(is_measure, under)) and not any(map(is_word, under))


def _are_labelled(stack: list[list[str]], body: list[Row]) -> bool:
    """Whether the last row has a name like those of the data, and only lacks its values."""
    cells = stack[-1]
    words = [index for index, cell in enumerate(cells) if is_word(cell)]
    return all(any(map(is_word, _known(body[:20], index))) for index in words)


def _merged_cells(cells: list[str]) -> list[str]:
    """A name that spans columns is saved in the first of them. The rows' own heading spans none."""
    filled = cells[:2]
    for cell in cells[2:]:
        filled.append(cell or filled[-1])
    return filled


def _named_header(rows: list[Row], width: int, origin: Origin) -> int | None:
    """The first row that has the names asked for. A number past the last column is a name."""
    wanted = _wanted_names(origin)
    beyond = set(map(str, _asked(origin))) - {str(number) for number in range(width + 1)}
    if not wanted and beyond & set(rows[0][1]):
        return 0
    for at, (_, cells) in enumerate(rows[:_MOST_TITLES] if wanted else []):
        if wanted <= set(map(folded, cells)):
            following = rows[at + 1][1] if at + 1 < len(rows) else cells
            if sum(map(bool, cells)) > 1 or sum(map(bool, following)) <= 1:
                return at
    return None


def _header_over_measures(
    rows: list[Row], measured: list[int], width: int, origin: Origin
) -> int | None:
    """The last row above the numbers, or the one before it if that gives units."""
    found: list[int] = []
    for at, row in enumerate(rows[:_MOST_TITLES]):
        line, cells = row
        shifted = ["", *cells] if len(cells) == width - 1 and width > 1 else cells
        under = [shifted[index] for index in measured if index < len(shifted)]
        words, numbers = any(map(is_word, under)), any(map(is_measure, under))
        if _is_title(row, width, measured) and not (shifted is not cells and _all_quiet(cells)):
            continue
        if width == 1 and origin.alphabet and origin.alphabet.code(cells[0]) is not None:
            break
        if not found and width > 1 and cells == ["", *map(str, range(width - 1))]:
            return at  # pandas numbers the columns that have no names.
        if not found and _names_other_columns(shifted, rows[at + 1 :], measured):
            return at
        numbers = numbers or bool(re.match(r"[-<>~]?\.?\d", cells[0]))
        under_name = found and found[-1] == at - 1 and not _has_prose(rows[at - 1][1])
        if not words or (found and numbers) or (under_name and re.search(r" -?[\d.,]+$", cells[0])):
            break
        if numbers:
            origin.warn(f"{listed(cells, 3)} is taken as the header, not as data", line)
        found.append(at)
    full = [at for at in found if len(rows[at][1]) >= width] or found
    if len(full) > 1 and _is_units(rows[full[-1]][1], measured):
        above = rows[full[-2]]
        if all(above[1]) and above[0] + 1 == rows[full[-1]][0] and not _has_prose(above[1]):
            return full[-2]
    return full[-1] if full else None


def _names_other_columns(cells: list[str], below: list[Row], measured: list[int]) -> bool:
    """A header that leaves the row numbers unnamed, as pandas and R do, over columns of words."""
    if measured != [0] or len(cells) < 2 or cells[0] or not all(map(is_word, cells[1:])):
        return False
    return all(cells[index] not in _known(below, index) for index in range(1, len(cells)))


def _all_quiet(cells: list[str]) -> bool:
    return all(cells) and not _has_prose(cells)


def _has_prose(cells: list[str]) -> bool:
    return any(" " in cell or ":" in cell for cell in cells)


def _header_over_words(rows: list[Row], width: int, origin: Origin) -> tuple[int | None, bool]:
    """A row whose cells never recur in columns where others do; and whether that is a guess."""
    alphabet = origin.alphabet
    columns = [[cell.casefold() for cell in _known(rows, index)] for index in range(min(width, 50))]
    telling = [n for n, cells in enumerate(columns) if len(set(cells)) <= 0.8 * len(cells)]
    found = None
    for at, row in enumerate(rows[: min(5, len(rows) - 1)]):
        line, cells = row
        if _is_title(row, width, []) or (width > 1 and not any(cells[1:])):
            continue
        if width == 1 and cells[0].lower() in NO_VALUE:
            break
        if alphabet and any(alphabet.code(plain_spelling(cell)) is not None for cell in cells):
            break
        unique = [n < len(cells) and columns[n].count(cells[n].casefold()) == 1 for n in telling]
        usual = any(cell.lower() in _USUAL_NAMES for cell in cells)
        if not all(unique) or not (unique or usual or alphabet):
            break
        if found is not None and width == 1:
            above = rows[found]
            if not _has_prose(above[1]) and above[0] + 1 == line and not usual:
                break
        if width == 1 and len(cells[0]) == 1 and cells[0] not in "xy" and not alphabet:
            break
        found = at
        if width > 1:
            break
    if found is None:
        return None, False
    cells = rows[found][1]
    characters = all(len(cell) == 1 for cell in _known(rows[found + 1 :], 0))
    evident = any(cell.lower() in _USUAL_NAMES for cell in cells) or len(telling) > 1
    return found, not (evident or (characters and len(cells[0]) > 1))


def folded(name: str) -> str:
    """A column's name as it is compared."""
    return " ".join(name.casefold().split())
