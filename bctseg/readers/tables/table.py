"""A table's chosen columns, as records."""

import re
from array import array
from collections.abc import Iterator, Sequence
from itertools import takewhile

from bctseg.readers.origin import Origin, listed, quoted
from bctseg.readers.tables.across import named_row
from bctseg.readers.tables.advice import advise, telling_columns
from bctseg.readers.tables.arrangement import LongTable, arranged_records
from bctseg.readers.tables.columns import choose_columns
from bctseg.readers.tables.layout import Layout, find_layout
from bctseg.readers.tables.numbers import NO_NUMBER, Column, is_measure
from bctseg.readers.tables.rows import (
    SPACES,
    Row,
    declared_separator,
    find_separator,
    is_comment,
    split_line,
    split_rows,
)
from bctseg.readers.tables.shapes import Rows, upright
from bctseg.records import Record

_SUMMARIES = ("total", "totals", "grand total", "sum", "mean", "average")
_COMMENT_MARK = re.compile(r"^[# ]+((columns?|fields|header|format) ?: *)?", re.IGNORECASE)


def table_records(lines: list[str], origin: Origin) -> list[Record]:
    """Read a table of text in any of its usual shapes."""
    if separator := declared_separator(lines[0]):
        lines = ["", *lines[1:]]
    lines = _with_bare_comments(lines)
    separator = separator or find_separator(lines, origin)
    return grid_records(lambda: split_rows(lines, separator, origin), origin, separator, lines)


def _with_bare_comments(lines: list[str]) -> list[str]:
    """A lone # may be a symbol, but not among the opening comments, or between them and numbers."""
    top = list(takewhile(lambda line: line[:1] in ("", "#"), lines))
    last = max((n for n, line in enumerate(top) if is_comment(line)), default=0)
    if any(map(is_comment, top)) and re.search(r"\d|,", "".join(lines[len(top) :][:2])):
        last = len(top)
    return ["# -" if line.strip() == "#" else line for line in top[:last]] + lines[last:]


def grid_records(
    rows: Rows, origin: Origin, separator: str | None = None, lines: Sequence[str] = ()
) -> list[Record]:
    """Read rows of cells. `lines` is the text that they came from, with its comments."""
    if origin.options.row is not None:
        return arranged_records(named_row(rows(), separator, origin), origin)
    rows, sample, margin = upright(rows, origin)
    layout = find_layout(sample, _comments_above(lines, sample[0][0], separator), origin)
    if not layout.body:
        raise origin.error("the table has a header and no rows", layout.header_line)
    if layout.titles:
        tell = origin.warn if layout.width == 1 else origin.note
        line, cells = layout.titles[0]
        more = f" and {len(layout.titles) - 1} more" if len(layout.titles) > 1 else ""
        tell(f"skipped {quoted(' '.join(cells).strip())}{more} above the data", line)
    body = _body(rows(), layout, separator, origin)
    return body_records(body, layout, origin, margin, separator, lines)


def body_records(
    body: Iterator[Row],
    layout: Layout,
    origin: Origin,
    margin: int = 0,
    separator: str | None = None,
    lines: Sequence[str] = (),
) -> list[Record]:
    """Read the rows of data, each of the layout's width."""
    chosen = choose_columns(layout, margin, origin)
    telling = telling_columns(layout, chosen)
    named = [index for index in chosen[1:] if isinstance(index, int)]
    columns = _collect(body, {0, *chosen.values, *named, *telling}, separator)
    _check_comments(lines, columns[0], origin)
    for index in chosen.values:
        if layout.names and layout.names[index]:
            _check_header(layout, index, columns[index], origin)
    names = {n: (layout.names and layout.names[n]) or str(margin + n + 1) for n in columns}
    keys = [*chosen[1:], None if 0 in chosen.values else 0]
    table = LongTable(
        origin.default_id,
        [(names[index], columns[index]) for index in chosen.values],
        *(columns[index] if isinstance(index, int) else None for index in keys),
    )
    records = arranged_records(table, origin)
    advise([(names[index], columns[index]) for index in telling], table, origin)
    return records


def _comments_above(lines: Sequence[str], line: int, separator: str | None) -> list[Row]:
    """Their cells, without the # or a heading such as "Columns:"."""
    return [
        (number, split_line(_COMMENT_MARK.sub("", text), separator))
        for number, text in enumerate(lines[: line - 1], 1)
        if is_comment(text)
    ]


def _body(rows: Iterator[Row], layout: Layout, sep: str | None, origin: Origin) -> Iterator[Row]:
    """The rows of data, each of the table's width."""
    width = layout.width
    above = len(layout.titles) + (layout.names is not None and not layout.commented)
    while above:
        above -= any(next(rows)[1])
    if sum(bool(layout.column(n) or (layout.names and layout.names[n])) for n in range(width)) <= 1:
        rows = _with_gaps(rows, layout, origin)
    else:
        rows = _without_footer((row for row in rows if any(row[1])), layout, origin)
    for line, cells in rows:
        if len(cells) != width:
            if any(cells[width:]) or (sep == SPACES and any(cells)):
                raise origin.error(
                    f"{len(cells)} cells where the table has {width}: {listed(cells)}; "
                    "quote cells that hold the separator, and write NA for a missing one",
                    line,
                )
            cells = cells + [""] * (width - len(cells))
        yield line, cells


def _with_gaps(rows: Iterator[Row], layout: Layout, origin: Origin) -> Iterator[Row]:
    """In a lone column a blank line is an empty cell, unless lines are double-spaced."""
    lines = [line for line, _ in layout.body]
    spaced = len(lines) > 2 and lines == list(range(lines[0], lines[-1] + 1, 2))
    blanks: list[Row] = []
    started, first_gap, gaps = layout.names is not None and not layout.commented, None, 0
    for row in rows:
        if not row[1] or (len(row[1]) > 1 and not any(row[1])):
            blanks.append(row)
            continue
        if blanks:
            blanks = (blanks[1::2] if spaced else blanks) if started else []
            gaps += len(blanks)
            first_gap = first_gap or (blanks[0][0] if blanks else None)
            yield from blanks
            blanks = []
        started = True
        yield row
    if gaps:
        origin.warn(
            f"blank lines in a lone column count as missing values ({gaps:,} here); "
            "delete them if they hold no position",
            first_gap,
        )


def _without_footer(rows: Iterator[Row], layout: Layout, origin: Origin) -> Iterator[Row]:
    """Drop totals and remarks under the data. A remark amid the data is refused."""
    firsts = layout.column(0)
    measured = sum(map(is_measure, firsts)) > 0.7 * len(firsts)
    held: list[Row] = []
    for row in rows:
        cells = row[1]
        first = cells[0]
        odd = not first[:1].isdigit() and first.lower() not in NO_NUMBER and not is_measure(first)
        if odd and (measured or len(cells) == 1 or first.lower().rstrip(":") in _SUMMARIES):
            held.append(row)
            continue
        for line, remark in held:
            if not any(remark[1:]) and (measured or " " in remark[0]):
                raise origin.error(f"{quoted(remark[0])} is not a row of the table", line)
            yield line, remark
        held = []
        yield row
    for line, cells in held:
        summary = cells[0].lower().rstrip(":") in _SUMMARIES
        if summary or not any(cells[1:]) or len(cells) != layout.width:
            origin.warn(f"skipped {quoted(' '.join(cells).strip())} under the data", line)
        else:
            yield line, cells


def _collect(rows: Iterator[Row], indices: set[int], separator: str | None) -> dict[int, Column]:
    cells: dict[int, list[str]] = {index: [] for index in indices}
    lines = array("q")
    for line, row in rows:
        for index, column in cells.items():
            column.append(row[index])
        lines.append(line)
    return {index: Column(column, lines, separator) for index, column in cells.items()}


def _check_comments(lines: Sequence[str], column: Column, origin: Origin) -> None:
    """A symbol or a label that starts with # would vanish as a comment, so say so."""
    first = column.lines[0] if column.lines else 0
    inner = [n for n, line in enumerate(lines, 1) if line[:1] == "#" and n > first]
    inner = [n for n in inner if is_comment(lines[n - 1]) and not lines[n - 1].startswith("# ")]
    if inner:
        origin.warn(f"lines that start with # are skipped ({len(inner):,}); quote data", inner[0])


def _check_header(layout: Layout, index: int, column: Column, origin: Origin) -> None:
    name = (layout.names or [])[index]
    if layout.guessed:
        origin.warn(
            f"{quoted(name)} is taken as a header; confirm that with --column, "
            "or list it in --alphabet if it is a symbol",
            layout.header_line,
        )
    if not is_measure(name) and 0 < column.cells.count(name) <= len(column.cells) // 20 + 1:
        raise column.error(column.cells.index(name), "repeats the header; remove it", origin)
