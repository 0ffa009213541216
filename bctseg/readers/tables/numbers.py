"""Cells as numbers, however a spreadsheet spelt them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bctseg.arrays import Floats
from bctseg.errors import DataError
from bctseg.readers.origin import Origin, quoted

# In lower case. The second set could be symbols (none, low, high), but never numbers.
NO_VALUE = frozenset(["", "na", "n/a", "n.a.", "nan", "null", "<na>", "#n/a", "#na", "\\n", "?"])
NO_NUMBER = NO_VALUE | {"none", "missing", "-nan", "-", "--", "–", "—", ".", "..", "#nv"}
NO_NUMBER |= {
    "#div/0!",
    "#value!",
    "#num!",
    "#ref!",
    "#null!",
    "#name?",
    "**",
    "***",
    "****",
    "*****",
}

_NUMBER = re.compile(
    r"(?P<open>\()?(?P<sign>[-+−–]?)(?P<before>[$€£¥]?)\s?(?P<late_sign>-?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,]|[\s'’](?=[0-9]{3}(?![0-9])))*)(?P<power>[eE][-+−]?[0-9]+)?"
    r"\s?(?P<after>[%$€£¥]?)(?(open)\))"
)
_SURELY_DECIMAL = re.compile(r"[.,](?:[0-9]{1,2}(?![0-9])|[0-9]{4})")
_INFINITE = re.compile(r"[-+−]?(inf|infinity|∞)", re.IGNORECASE)
_SPELLINGS = {
    ".": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(,[0-9]{2,3})*,[0-9]{3})(\.[0-9]*)?"),
    ",": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(\.[0-9]{3})+)(,[0-9]*)?"),
}
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_DATE = re.compile(
    rf"\d{{4}}([-/. ]?[qwm]|[-/. ])\d\d?([-/.]\d.*)?|\d\d?[-/.:]\d\d?\b.*"
    rf"|\d{{1,4}}[-/. ]+{_MONTH}([-/., ]+\d.*)?|{_MONTH}[-/. ]+\d.*",
    re.IGNORECASE,
)
_LONGEST_WHOLE = 30


@dataclass(frozen=True)
class Column:
    """Trimmed cells, the line of each, and the separator of the table that they stood in."""

    cells: list[str]
    lines: Sequence[int] | None = None
    separator: str | None = None

    def take(self, rows: Sequence[int]) -> "Column":
        lines = None if self.lines is None else [self.lines[row] for row in rows]
        return Column([self.cells[row] for row in rows], lines, self.separator)

    def line(self, index: int) -> int | None:
        return None if self.lines is None else self.lines[index]

    def error(self, index: int, cause: str, origin: Origin) -> DataError:
        """A complaint about one cell."""
        cell = quoted(self.cells[index])
        if self.lines is None:
            return origin.error(f"{cell} at position {index + 1} {cause}")
        return origin.error(f"{cell} {cause}", self.lines[index])


def is_number(cell: str) -> bool:
    """Whether `cell` is a number in some convention."""
    match = _NUMBER.fullmatch(cell)
    return bool(_decimal_marks(match) if match else _INFINITE.fullmatch(cell))


def is_measure(cell: str) -> bool:
    """Whether `cell` is a number or a date, and so not a column's name."""
    return is_number(cell) or bool(_DATE.fullmatch(cell))


def parse_numbers(column: Column, origin: Origin) -> Floats:
    """Finite numbers, with NaN where a cell is missing."""
    cells = column.cells
    for index in range(min(len(cells), 3)):
        if len(cells[index]) > _LONGEST_WHOLE and cells[index].isdigit():
            raise column.error(index, "is a run of digits; put one number on each line", origin)
    values = _parse_plain(column)
    if values is None:
        values = _parse_formatted(column, origin)
    for index in np.flatnonzero(np.isinf(values))[:1]:
        raise column.error(index, "is infinite; replace it with a finite number or NA", origin)
    return values


def _parse_plain(column: Column) -> Floats | None:
    """The quick way, for bare numbers with one mark that cannot stand between thousands."""
    cells, joined = column.cells, " ".join(column.cells)
    doubtful = "," in joined or ("." in joined and column.separator == ";")
    if "_" in joined or (doubtful and not _SURELY_DECIMAL.search(joined)):
        return None
    if "," in joined:
        if "." in joined:
            return None
        cells = [cell.replace(",", ".") for cell in cells]
    try:
        return np.array([np.nan if cell.lower() in NO_NUMBER else float(cell) for cell in cells])
    except ValueError:
        return None


def _decimal_marks(match: re.Match[str]) -> str:
    """The decimal marks under which these digits make sense."""
    digits = _digits(match)
    return "".join(mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(digits))


def _digits(match: re.Match[str]) -> str:
    digits = match["digits"]
    return "".join(digits.replace("'", "").replace("’", "").split())


def _parse_formatted(column: Column, origin: Origin) -> Floats:
    """Decimal commas, grouped thousands, units. One convention must explain the whole column."""
    values = np.full(len(column.cells), np.nan)
    spelt: dict[int, str] = {}
    marks, unit, doubtful = ".,", None, None
    for index, cell in enumerate(column.cells):
        if cell.lower() in NO_NUMBER:
            continue
        match = _NUMBER.fullmatch(cell)
        if match is None and _INFINITE.fullmatch(cell):
            values[index] = np.inf
            continue
        if match is None or not (possible := _decimal_marks(match)):
            raise column.error(index, "is not a number; correct it, or write NA", origin)
        marks = "".join(mark for mark in marks if mark in possible)
        if not marks:
            raise column.error(index, "has another decimal mark than the numbers above", origin)
        if unit not in (None, match["before"] + match["after"]):
            raise column.error(index, "has another unit than the numbers above", origin)
        unit, digits = match["before"] + match["after"], _digits(match)
        if doubtful is None and not digits.isdigit():
            doubtful = index
        negative = match["open"] or match["late_sign"] or match["sign"] not in ("", "+")
        spelt[index] = ("-" if negative else "") + digits + (match["power"] or "").replace("−", "-")
    if len(marks) == 2 and doubtful is not None:
        marks = _settle_mark(column, doubtful, origin)
    plain = str.maketrans({",": None} if marks[0] == "." else {".": None, ",": "."})
    values[list(spelt)] = [float(text.translate(plain)) for text in spelt.values()]
    return values


def _settle_mark(column: Column, index: int, origin: Origin) -> str:
    """Every mark is followed by three digits, as in 1,234: only the separator can tell."""
    cell = column.cells[index]
    if "," in cell and column.separator not in (",", ";"):
        cause = "may have a decimal comma or a comma between thousands; write 1.234 or 1234"
        raise column.error(index, cause, origin)
    mark = "," if "," in cell and column.separator == ";" else "."
    if "," in cell or column.separator == ";":
        role = "a decimal mark" if mark in cell else "a mark between thousands"
        origin.warn(
            f"{quoted(cell)} can be read in two ways; it is taken to have {role}",
            column.line(index),
        )
    return mark
