"""Saved results, read back whole or refused with the place of the fault."""

import json
import re
from collections.abc import Callable, Iterator
from typing import Any

from bctseg.errors import DataError
from bctseg.results.consistency import faults
from bctseg.results.decoding import Misfit, decoder
from bctseg.results.types import FORMAT_VERSION, Result
from bctseg.version import __version__

MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {}
"""`MIGRATIONS[n]` turns a parsed document of format n into one of format n + 1."""

_REMEDY = "save one with -o FILE.json or --format json"
_SPACE = re.compile(r"\s*")


def parse_results(text: str, name: str) -> list[Result]:
    """The results in `text`: one, or several joined with cat. Errors begin with `name`."""
    if not text or text.isspace():
        raise DataError(f"{name}: it is empty, and not a result; {_REMEDY}")
    return [_result(document, name) for document in _documents(text, name)]


def _documents(text: str, name: str) -> Iterator[Any]:
    parser = json.JSONDecoder(parse_constant=lambda word: None)
    place = _skip_space(text, 0)
    if text[place] != "{":
        raise DataError(f"{name}: this is not a JSON result; {_REMEDY}")
    while place < len(text):
        try:
            document, place = parser.raw_decode(text, place)
        except json.JSONDecodeError as error:
            cause = "damaged" if text.rstrip().endswith("\n]}") else "cut short or damaged"
            raise DataError(f"{name}, line {error.lineno}: the JSON is {cause}") from error
        except (ValueError, RecursionError) as error:
            raise DataError(f"{name}: this is not a bctseg result; {_REMEDY}") from error
        yield document
        place = _skip_space(text, place)


def _skip_space(text: str, place: int) -> int:
    found = _SPACE.match(text, place)
    return found.end() if found else place


def _result(document: Any, name: str) -> Result:
    try:
        result: Result = decoder(Result)(_up_to_date(document, name))
    except Misfit as misfit:
        raise DataError(
            f"{name}: the result is damaged: {misfit.path.lstrip('.')} {misfit.problem}"
        ) from None
    for record in result.records:
        for fault in faults(record):
            raise DataError(f"{name}: the result for {record.id!r} is damaged: {fault}")
    return result


def _up_to_date(document: Any, name: str) -> dict[str, Any]:
    version = document.get("format_version") if isinstance(document, dict) else None
    if type(version) is not int or version < 1:
        raise DataError(f"{name}: this JSON is not a bctseg result; {_REMEDY}")
    if version > FORMAT_VERSION:
        raise DataError(
            f"{name}: it has format_version {version}, and bctseg {__version__} reads up to "
            f"{FORMAT_VERSION}; upgrade bctseg"
        )
    if document.get("command") == "predict":
        raise DataError(f"{name}: a result of predict has nothing to plot or export")
    for older in range(version, FORMAT_VERSION):
        document = MIGRATIONS[older](document)
    return document | {"format_version": FORMAT_VERSION}
