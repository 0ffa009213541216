"""Users' text and our numbers as cells that break no table or terminal."""

import math
import re
from collections.abc import Iterable

NOT_AVAILABLE = "NA"

# Controls, line separators, marks that reorder text, and bytes of a file name that are not UTF-8.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
# A formula to a spreadsheet, a comment to most readers, or the start of a quoted cell.
_ACTIVE = re.compile(r'\s*[=+\-@#"]')
_SIGNED_NUMBER = re.compile(r"[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def printable(text: str) -> str:
    """Text on one line, with tabs and terminal escapes spelt out as in Python."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def inert(text: str) -> str:
    """A TSV cell that stays text: an apostrophe goes before what a spreadsheet would run."""
    text = printable(text)
    return "'" + text if _ACTIVE.match(text) and not _SIGNED_NUMBER.fullmatch(text) else text


def counted(count: int, noun: str, plural: str = "") -> str:
    """1 change, 2 changes."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def number(value: float) -> str:
    """Six significant digits below 1, and six decimals above, so that large offsets survive."""
    if not math.isfinite(value):
        return NOT_AVAILABLE
    if 1 <= abs(value) < 1e15:
        return f"{value:.6f}".rstrip("0").rstrip(".")
    return f"{value + 0.0:.6g}"


def cell(value: object) -> str:
    """Any value as a TSV cell. The items of a list are joined by commas."""
    if value is None:
        return NOT_AVAILABLE
    if isinstance(value, str):
        return inert(value)
    if isinstance(value, float):
        return number(value)
    if isinstance(value, list | tuple):
        return ",".join(map(cell, value))
    return str(value)


def header_line(columns: Iterable[str]) -> str:
    """The line that names a table's columns."""
    return "#" + "\t".join(map(printable, columns)) + "\n"


def row_line(values: Iterable[object]) -> str:
    """One row of a table."""
    return "\t".join(map(cell, values)) + "\n"
