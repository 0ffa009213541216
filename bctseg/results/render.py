"""A stream of records as the text of any format."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from bctseg.results import json_writer
from bctseg.results.bed import bed_lines
from bctseg.results.bed_order import sorted_bed
from bctseg.results.choices import TREE_TABLES, Layout, reads_symbols
from bctseg.results.island_formats import island_text
from bctseg.results.tables import NUMERIC_CONTRASTS, ROW_TABLES, Row
from bctseg.results.text import header_line, row_line
from bctseg.results.tracks import TRACK_COLUMNS, track_lines
from bctseg.results.types import RecordResult
from bctseg.version import __version__


@dataclass(frozen=True)
class ResultStream:
    """A `Result` whose records may be still to come.

    `labelled` promises a column of labels. With `ids_recur`, several records may share an id.
    """

    command: str
    parameters: dict[str, Any]
    records: Iterable[RecordResult]
    labelled: bool = False
    bctseg: str = __version__
    ids_recur: bool = False


def render(
    result: ResultStream, layout: Layout, warn: Callable[[str], None] = warnings.warn
) -> Iterator[str]:
    """Text, as soon as each record is there. An empty piece marks the end of a record.

    Nothing comes before the first record does, so bad input leaves no header behind.
    """
    if layout.format == "json":
        return _json(result)
    table = layout.table_for(result.command, result.parameters)
    if result.command == "islands":
        circles = bool(result.parameters.get("circular"))
        return island_text(result.records, layout.format, table, circles, warn)
    width = layout.bin_width or 1
    if layout.format == "bed":
        circular = bool(result.parameters.get("circular"))
        lines = partial(bed_lines, table=table, bin_width=width, circular=circular)
        bedgraph = table in TRACK_COLUMNS
        return sorted_bed(
            result.records, lines, warn, ids_recur=result.ids_recur, bedgraph=bedgraph
        )
    if table in TRACK_COLUMNS:
        return _track(result, table, width)
    return _rows(result, table, layout.wide)


def _json(result: ResultStream) -> Iterator[str]:
    opening = json_writer.opening(result.command, result.parameters, result.bctseg)
    for record in result.records:
        yield opening
        yield from json_writer.record_pieces(record, first=bool(opening))
        yield ""
        opening = ""
    yield opening + json_writer.CLOSING


def _track(result: ResultStream, table: str, bin_width: int) -> Iterator[str]:
    header = header_line(columns := ["record", *TRACK_COLUMNS[table]])
    for record in result.records:
        if header:
            named = table == "series" and record.variables
            yield header_line([*columns, "variable"]) if named else header
            header = ""
        yield from track_lines(record, table, bin_width)
        yield ""
    yield header


def _rows(result: ResultStream, name: str, wide: bool) -> Iterator[str]:
    """Rows wait for a record that shows every column, so that the one header suits them all."""
    numeric = name == "contrasts" and not reads_symbols(result.parameters)
    table = NUMERIC_CONTRASTS if numeric else ROW_TABLES[name]
    columns = dict.fromkeys(["record", *table.columns])
    records = iter(result.records)
    waiting: list[Row] = []

    def rows_of(record: RecordResult) -> Iterator[Row]:
        rows = table.rows(record)
        if wide and table.wide:
            rows = (row | more for row, more in zip(rows, table.wide(record), strict=True))
        return ({"record": record.id} | row for row in rows)

    if name in ("changes", "contrasts") and result.labelled:
        columns["label"] = None
    if name in TREE_TABLES and result.parameters.get("classes") is not None:
        columns["class"] = None
    for record in records:
        if name == "changes" and record.labels is not None:
            columns["label"] = None
        if name == "changes" and record.variables:
            columns["variables"] = None
        rows = list(rows_of(record))
        for row in rows:
            columns |= dict.fromkeys(row)
        waiting += rows
        if _shows_every_column(record, rows, name, result):
            break
    if wide and name == "changes":
        labels = ["lower_label", "upper_label"] if "label" in columns else []
        columns |= dict.fromkeys(["log_bayes_factor", *labels])
    yield header_line(columns)
    yield from (row_line(map(row.get, columns)) for row in waiting)
    yield ""
    for record in records:
        yield from (row_line(map(row.get, columns)) for row in rows_of(record))
        yield ""


def _shows_every_column(
    record: RecordResult, rows: list[Row], table: str, result: ResultStream
) -> bool:
    if table in (*TREE_TABLES, "contrasts"):
        return bool(rows)
    if table not in ("segments", "classes"):
        return True
    if not rows or not record.scored:
        return False
    # Only DNA has a `gc`, and DNA may follow a protein unless the alphabet was given.
    return "gc" in rows[0] or record.alphabet is None or bool(result.parameters.get("alphabet"))
