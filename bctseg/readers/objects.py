"""Python objects as records, by the same rules as files."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from bctseg.errors import DataError, UsageError
from bctseg.readers.fallback import symbols_or_numbers
from bctseg.readers.formats import entries
from bctseg.readers.origin import Entry, Origin, quoted, whole_entries
from bctseg.readers.sequences.accessions import annotated_entry
from bctseg.readers.sequences.residues import sequence_record
from bctseg.readers.sources import Input, file_input, make_origin, select
from bctseg.readers.tables.arrangement import LongTable, arranged_records
from bctseg.readers.tables.frames import frame_columns, index_labels, is_frame
from bctseg.readers.tables.numbers import Column
from bctseg.readers.tables.time_order import in_time_order
from bctseg.readers.values import character_record, column_record, number_record, side_by_side
from bctseg.records import MISSING, Record
from bctseg.runtime import Reporter
from bctseg.settings import ReadOptions

_FILE_NAME = re.compile(
    r".{1,250}\.(f[an]\w{0,3}|gb\w?|embl|[ct]sv|txt|2bit|gff3?|b?gz|bz2|xz|zst"
    r"|bed(graph)?|bd?g|(big)?wig|bw|cnr|depth|xlsx|jsonl)",
    re.I,
)


def as_records(data: Any, options: ReadOptions, reporter: Reporter) -> Iterator[Record]:
    """Records from a string of symbols, a path, an open file, a list, an array, a data frame, a
    Biopython sequence or record, a `Record`, or an iterable of those that hold whole records.
    """
    if isinstance(data, Iterable) and not _is_whole(data) and not hasattr(data, "__array__"):
        data = list(data)
    several = isinstance(data, list) and bool(data) and all(map(_holds_record, data))
    name = "series" if options.numeric else "sequence"
    inputs = [
        _input(item, f"{name}_{number}" if several else name, options, reporter)
        for number, item in enumerate(data if several else [data], 1)
    ]
    return select(inputs, options, reporter)


def _is_biopython(data: Any) -> bool:
    return any(kind.__module__.startswith("Bio.Seq") for kind in type(data).__mro__) and hasattr(
        data, "reverse_complement"
    )


def _is_file(data: Any) -> bool:
    return isinstance(data, os.PathLike) or callable(getattr(data, "read", None))


def _is_whole(data: Any) -> bool:
    return (
        isinstance(data, str | bytes | bytearray | Mapping) or _is_file(data) or _is_biopython(data)
    )


def _holds_record(item: Any) -> bool:
    if isinstance(item, str | int | float):
        return False
    return isinstance(item, Record) or _is_file(item) or _is_biopython(item)


def _input(data: Any, id: str, options: ReadOptions, reporter: Reporter) -> Input:
    if _is_file(data):
        return file_input(data, options, reporter, id)
    if isinstance(data, Record) or (_is_biopython(data) and hasattr(data, "id")):
        id = data.id if data.id and data.id != "<unknown id>" else id
    origin = make_origin(id, id, options, reporter)
    if _is_biopython(data):
        return origin, _biopython_entries(data, origin)
    if isinstance(data, Record):
        # What `read` returns may hold several regions or sub-ranges of one id.
        load = partial(symbols_or_numbers, partial(_recoded, data), origin)
        return origin, [Entry(id, None, load, span=(data.start, data.end))]
    if isinstance(data, bytes | bytearray):
        data = data.decode("latin-1")
    if isinstance(data, str) and _FILE_NAME.fullmatch(data):
        raise UsageError(
            f"{quoted(data)} looks like a file name, but a string is read as symbols; "
            "pass a pathlib.Path, or what bctseg.read returns"
        )
    if isinstance(data, str) and (origin.wants_numbers or re.search(r"[\s,;]", data.strip())):
        return origin, entries(iter([data.replace("\r\n", "\n").encode(errors="replace")]), origin)
    return origin, _entries(data, origin)


def _biopython_entries(data: Any, origin: Origin) -> Iterator[Entry]:
    sequence, id = getattr(data, "seq", data), origin.default_id
    if sequence is None or not sequence.defined:
        raise origin.error("the record holds no sequence")
    if annotations := getattr(data, "annotations", None):
        yield annotated_entry(data, " ".join(annotations.get("accessions", ())), origin, None)
    else:
        yield Entry(id, None, lambda: sequence_record(id, bytes(sequence), origin, None))


def _entries(data: Any, origin: Origin) -> Iterator[Entry]:
    options = origin.options
    if options.row is not None or options.sheet is not None:
        raise UsageError("row and sheet need a file; select the series before passing it")
    if is_frame(data) and {"group_column", "position_column"} & set(options.for_tables):
        yield from whole_entries(symbols_or_numbers(partial(_long_frame, data), origin))
    else:
        load = partial(symbols_or_numbers, partial(_record, data), origin)
        yield Entry(origin.default_id, None, lambda: _by_date(load(), origin))


def _long_frame(frame: Any, origin: Origin) -> list[Record]:
    columns, keys = frame_columns(frame, origin)
    values = [(name, _as_column(_numbered(column, origin))) for name, column in columns]
    others = [None if key is None else _as_column(key) for key in keys]
    if len({len(each.cells) for each in (*dict(values).values(), *others) if each}) > 1:
        raise origin.error("the columns differ in length")
    return arranged_records(LongTable(origin.default_id, values, *others), origin)


def _as_column(items: Iterable[Any]) -> Column:
    return Column([_cell(item) for item in items])


def _numbered(items: Iterable[Any], origin: Origin) -> Iterable[Any]:
    """With True and False as 1 and 0, where numbers are wanted."""
    if not origin.wants_numbers:
        return items
    return [{"True": "1", "False": "0"}.get(cell, cell) for cell in map(_cell, items)]


def _by_date(record: Record, origin: Origin) -> Record:
    if not record.labels:
        return record
    [order] = in_time_order([list(range(len(record)))], Column(list(record.labels)), origin)
    return replace(record, values=record.values[order], labels=[record.labels[n] for n in order])


def _record(data: Any, origin: Origin) -> Record:
    id, options = origin.default_id, origin.options
    labels, columns = None, [("", data)]
    if is_frame(data):
        columns, (label_column, _, _) = frame_columns(data, origin)
        if label_column is not None:
            labels = [_cell(item) for item in label_column]
            if len(labels) != len(columns[0][1]):
                raise origin.error("the values and the labels differ in length")
        if len(columns) > 1 and len({len(column) for _, column in columns}) > 1:
            raise origin.error("the columns differ in length")
    elif options.for_tables:
        raise UsageError("column and label_column need a file, a data frame or a dict of columns")
    elif options.numeric and getattr(data, "ndim", 1) == 2 and len(data) > data.shape[1] > 1:
        columns = [(str(place + 1), data[:, place]) for place in range(data.shape[1])]
    records = [
        character_record(id, column.strip(), origin)
        if isinstance(column, str)
        else _series_record(column, origin, labels or index_labels(column))
        for _, column in columns
    ]
    return side_by_side(records, [name for name, _ in columns])


def _series_record(data: Any, origin: Origin, labels: list[str] | None) -> Record:
    if not isinstance(data, Iterable):
        raise UsageError(f"cannot read a {type(data).__name__}; give a string, list or array")
    if isinstance(data, np.ma.MaskedArray):
        data = np.where(np.ma.getmaskarray(data), np.array(None), data.data).tolist()
    items = np.asarray(data) if hasattr(data, "__array__") else np.array(list(data), dtype=object)
    if items.ndim == 0 or items.size != max(items.shape):
        raise origin.error(f"the data must have one dimension, not the shape {items.shape}")
    items = items.ravel()
    if origin.wants_numbers and items.dtype.kind in "biuf" and not np.isinf(items).any():
        return number_record(origin.default_id, items.astype(np.float64), origin, labels)
    if items.dtype.kind in "biuU":
        distinct, places = np.unique(items, return_inverse=True)
        cells = np.array([_cell(item) for item in distinct.tolist()], object)[places].tolist()
    else:
        cells = [_cell(item) for item in items.tolist()]
    return column_record(origin.default_id, Column(list(_numbered(cells, origin))), origin, labels)


def _cell(item: Any) -> str:
    if isinstance(item, list | tuple | np.ndarray):
        raise DataError("the data must have one dimension; analyse each series on its own")
    if isinstance(item, bytes):
        return item.decode("latin-1").strip()
    return "" if item is None else str(item).strip()


def _recoded(record: Record, origin: Origin) -> Record:
    """A record that was read earlier, under the options now in force."""
    as_numbers = record.variables or (record.alphabet is None and record.edges is not None)
    if as_numbers and origin.options.or_numbers:
        return record
    if record.variables and not origin.options.numeric:
        raise origin.error("symbols come from one column, and this record has several")
    if record.alphabet is None and origin.bins is None:
        if origin.options.numeric:
            return record
        column = Column([_cell(value) for value in record.values.tolist()])
        fresh = column_record(record.id, column, origin)
    elif record.alphabet is None:
        fresh = number_record(record.id, record.values, origin)
    elif origin.wants_numbers or (origin.alphabet and origin.alphabet.symbols != record.alphabet):
        spellings = np.full(MISSING + 1, "", object)
        spellings[: len(record.alphabet)] = record.alphabet
        fresh = column_record(record.id, Column(spellings[record.values].tolist()), origin)
    else:
        return record
    return replace(record, values=fresh.values, alphabet=fresh.alphabet)
