"""Results as one JSON document, a record to a line. Keys are the fields of `results.types`."""

import json
import math
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

import numpy as np

from bctseg.results.rounding import DECIMALS, as_saved
from bctseg.results.types import FORMAT_VERSION, RecordResult
from bctseg.version import __version__

FLATTENED = "description"
"""The field whose entries stand beside the other fields of its object."""

CLOSING = "\n]}\n"

_SLICE = 1 << 15
_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False).encode


def opening(command: str, parameters: dict[str, Any], version: str = __version__) -> str:
    """All that comes before the first record."""
    envelope = {
        "format_version": FORMAT_VERSION,
        "bctseg": version,
        "command": command,
        "parameters": _plain(parameters),
    }
    return _encode(envelope)[:-1] + ',"records":['


def record_pieces(record: RecordResult, first: bool) -> Iterator[str]:
    """One record, in pieces that stay small however long its arrays are."""
    yield "\n" if first else ",\n"
    yield from _object_pieces(record)


def _object_pieces(item: Any) -> Iterator[str]:
    before = "{"
    for name, value in _entries(item).items():
        yield f"{before}{_encode(name)}:"
        before = ","
        if isinstance(value, np.ndarray):
            yield from _array_pieces(name, value)
        elif is_dataclass(value):
            yield from _object_pieces(value)
        else:
            yield _encode(_plain(value, name))
    yield "}"


def _array_pieces(name: str, values: Any) -> Iterator[str]:
    yield "["
    for start in range(0, len(values), _SLICE):
        yield "," * bool(start) + _encode(_listed(name, values[start : start + _SLICE]))[1:-1]
    yield "]"


def _listed(name: str, values: Any) -> list[Any]:
    if values.dtype.kind != "f":
        return values.tolist()
    values = as_saved(name, values)
    finite = np.isfinite(values)
    return (values if finite.all() else np.where(finite, values, np.array(None))).tolist()


@cache
def _field_names(kind: type) -> list[str]:
    return [field.name for field in fields(kind)]


def _entries(item: Any) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for name in _field_names(item.__class__):
        value = getattr(item, name)
        if name == FLATTENED:
            entries |= value
        elif value is not None:
            entries[name] = value
    return entries


def _plain(value: Any, name: str = "") -> Any:
    """What the json module can write. JSON has no NaN or infinity, so they become null."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, list | tuple):
        if name in DECIMALS:
            return _listed(name, np.array(value, dtype=float))
        return value if set(map(type, value)) == {int} else [_plain(item) for item in value]
    if isinstance(value, np.ndarray):
        return _listed(name, value)
    if isinstance(value, np.generic):
        return _plain(value.item())
    entries = value if isinstance(value, dict) else _entries(value)
    return {key: _plain(item, key) for key, item in entries.items()}
