"""A table's chosen column, as a record."""

from array import array
from collections.abc import Iterator

from bctseg.readers.origin import Origin, listed, quoted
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
from bctseg.readers.tables.shapes import upright
from bctseg.readers.values import column_record, side_by_side
from bctseg.records import Record

_SUMMARIES = ("total", "totals", "grand total", "sum", "mean", "average")


def table_record(lines: list[str], origin: Origin) -> Record:
    """Read a table in any of its usual shapes."""
    if separator := declared_separator(lines[0]):
        lines = ["", *lines[1:]]
    separator = separator or find_separator(lines, origin)
    rows, sample, margin = upright(lambda: split_rows(lines, separator, origin), origin)
    layout = find_layout(sample, _comment_above(lines, sample[0][0], separator), origin)
    if not layout.body:
        raise origin.error("the table has a header and no rows", layout.header_line)
    if layout.titles:
        tell = origin.warn if layout.width == 1 else origin.note
        line, cells = layout.titles[0]
        more = f" and {len(layout.titles) - 1} more" if len(layout.titles) > 1 else ""
        tell(f"skipped {quoted(' '.join(cells).strip())}{more} above the data", line)
    indices, label = choose_columns(layout, margin, origin)
    columns, labels = _collect(_body(rows(), layout, separator, origin), indices, label, separator)
    _check_comments(lines, columns[0], origin)
    for index, column in zip(indices, columns, strict=True):
        if layout.names and layout.names[index]:
            _check_header(layout, index, column, origin)
    names = [(layout.names and layout.names[n]) or str(margin + n + 1) for n in indices]
    records = [column_record(origin.default_id, column, origin, labels) for column in columns]
    return side_by_side(records, names)


def _comment_above(lines: list[str], line: int, separator: str | None) -> Row | None:
    if line < 2 or not is_comment(lines[line - 2]):
        return None
    return line - 1, split_line(lines[line - 2].lstrip("# "), separator)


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


def _collect(
    rows: Iterator[Row], indices: list[int], label: int | None, separator: str | None
) -> tuple[list[Column], list[str] | None]:
    cells: dict[int, list[str]] = {index: [] for index in indices}
    labels, lines = [], array("q")
    for line, row in rows:
        for index in indices:
            cells[index].append(row[index])
        lines.append(line)
        if label is not None:
            labels.append(row[label])
    columns = [Column(cells[index], lines, separator) for index in indices]
    return columns, None if label is None else labels


def _check_comments(lines: list[str], column: Column, origin: Origin) -> None:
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
