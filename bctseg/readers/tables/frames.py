"""The columns and the index of a data frame, or of a dict of columns."""

import re
from collections.abc import Mapping
from numbers import Integral
from typing import Any

from bctseg.readers.origin import Origin, listed
from bctseg.readers.tables.layout import folded


def is_frame(data: Any) -> bool:
    # A Series offers its labels as attributes, and one may be "columns".
    return isinstance(data, Mapping) or (hasattr(data, "columns") and getattr(data, "ndim", 2) == 2)


def frame_columns(frame: Any, origin: Origin) -> tuple[list[tuple[str, Any]], list[Any]]:
    """The named columns of values, then those of labels, groups and positions or None."""
    names = list(frame if isinstance(frame, Mapping) else frame.columns)
    options = origin.options
    keys = [
        None if (given := getattr(options, name)) is None else _find(given, name, names, origin)
        for name in ("label_column", "group_column", "position_column")
    ]
    others = [place for place in range(len(names)) if place not in keys]
    # A column under two header rows has a tuple for its name.
    wanted = [options.column] if options.column in names else options.columns
    if options.columns:
        others = list(dict.fromkeys(_find(each, "column", names, origin) for each in wanted))
    elif len(others) != 1:
        raise origin.error(f"choose a column among {listed(map(str, names), 30)}")

    def column(place: int) -> Any:
        return frame.iloc[:, place] if hasattr(frame, "iloc") else frame[names[place]]

    columns = [(str(names[place]), column(place)) for place in others]
    return columns, [None if key is None else column(key) for key in keys]


def index_labels(series: Any) -> list[str] | None:
    """A pandas index as text, unless it only counts the rows from 0."""
    index: Any = getattr(series, "index", None)
    if not hasattr(index, "nlevels"):
        return None
    counts_rows = index.dtype.kind in "iu" and index.equals(type(index)(range(len(index))))
    if counts_rows and index.name is None:
        return None
    # astype drops the time of day where all are at midnight.
    levels = (index.get_level_values(level).astype(str) for level in range(index.nlevels))
    return [" ".join(map(str, parts)) for parts in zip(*levels, strict=True)]


def _find(wanted: Any, keyword: str, names: list[Any], origin: Origin) -> int:
    """A column by its number from 1, or by name in any case."""
    text = str(wanted)
    matches = [place for place, name in enumerate(names) if str(name) == text]
    matches = matches or [n for n, name in enumerate(names) if folded(str(name)) == folded(text)]
    is_place = re.fullmatch(r"[0-9]{1,9}", text) and 1 <= int(text) <= len(names)
    if is_place and (isinstance(wanted, Integral) or not matches):
        if matches and int(text) - 1 not in matches:
            origin.warn(
                f"{keyword}={text} counts from 1, as in a file; "
                f"for the column named {text}, give {keyword}={text!r}"
            )
        return int(text) - 1
    if len(matches) > 1:
        raise origin.error(f"several columns are called {text!r}; give {keyword} a number")
    if not matches:
        raise origin.error(
            f"{keyword}={wanted!r} is not a column; give a number from 1 to {len(names)}, "
            f"or choose a column among {listed(map(str, names), 30)}"
        )
    return matches[0]
