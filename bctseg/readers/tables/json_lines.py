"""JSON lines: an object to a line, whose keys are the columns."""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from bctseg.readers.origin import Origin
from bctseg.readers.tables.layout import Layout
from bctseg.readers.tables.table import body_records
from bctseg.records import Record

_SAMPLE = 1000
_MOST_KEYS = 10_000
# Numbers keep their spelling, as in any other table.
_decode = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str).decode


def is_json_lines(head: bytes) -> bool:
    """Whether two lines open objects, of which the first is whole and is not a saved result."""
    first, _, rest = head.lstrip().partition(b"\n")
    if first.startswith(b"{") and rest.lstrip().startswith(b"{"):
        with suppress(ValueError, RecursionError):
            return "format_version" not in _decode(first.decode(errors="replace"))
    return False


def json_records(lines: list[str], origin: Origin) -> list[Record]:
    """An absent key is a missing value, and a nested one is named `outer.inner`."""
    numbered = enumerate(lines, 1)
    objects = [(n, _flat_object(line, n, origin)) for n, line in numbered if line.strip()]
    names = list(dict.fromkeys(key for _, cells in objects for key in cells))
    if not 1 <= len(names) <= _MOST_KEYS:
        raise origin.error(f"the objects must have from 1 to {_MOST_KEYS:,} keys between them")

    def rows(part: slice) -> Iterator[tuple[int, list[str]]]:
        return ((line, [cells.get(name, "") for name in names]) for line, cells in objects[part])

    layout = Layout(names, None, len(names), list(rows(slice(_SAMPLE))), [])
    return body_records(rows(slice(None)), layout, origin)


def _flat_object(text: str, line: int, origin: Origin) -> dict[str, str]:
    try:
        if isinstance(parsed := _decode(text), dict):
            return dict(_cells(parsed, ""))
        cause = "another kind of value"
    except json.JSONDecodeError as error:
        cause = f"{error.msg.lower().removesuffix(' at')} at character {error.colno}"
    except RecursionError:
        cause = "nested too deeply"
    raise origin.error(f"this is not a JSON object ({cause}); mend or remove the line", line)


def _cells(item: dict[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
    for key, value in item.items():
        if isinstance(value, dict):
            yield from _cells(value, f"{prefix}{key}.")
        elif isinstance(value, str) or value is None:
            yield prefix + key, (value or "").strip()
        else:
            yield prefix + key, json.dumps(value)
