"""Parsed JSON into the dataclasses of `results.types`, checked against their annotations."""

import math
from collections.abc import Callable
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.results.json_writer import FLATTENED

Decoder = Callable[[Any], Any]

_NAMES = {int: "a whole number", float: "a number", str: "text", bool: "true or false"}
_LARGEST_INT = 2**62


class Misfit(Exception):
    """A value that its field cannot hold. `path` leads to it from the top of the document."""

    def __init__(self, problem: str, path: str = "") -> None:
        self.problem, self.path = problem, path

    def within(self, step: str) -> "Misfit":
        return Misfit(self.problem, step + self.path)


@cache
def decoder(hint: Any) -> Decoder:
    """A function from parsed JSON to a value of the type `hint`. It raises `Misfit`."""
    if hint is Any:
        return _anything
    if hint in (Ints, Floats):
        return _int_array if hint == Ints else _float_array
    if is_dataclass(hint):
        return _dataclass(hint)
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is list:
        return _list(arguments[0])
    if origin is dict:
        return _dict(decoder(arguments[1]))
    if origin in (UnionType, Union):
        return _union(arguments)
    return _float if hint is float else _exactly(hint)


def _anything(value: Any) -> Any:
    return value


def _exactly(kind: type) -> Decoder:
    def decode(value: Any) -> Any:
        if type(value) is not kind:
            raise Misfit(f"should be {_NAMES[kind]}")
        if type(value) is int and abs(value) > _LARGEST_INT:
            raise Misfit("is too large")
        return value

    return decode


def _float(value: Any) -> float:
    if type(value) is float:
        return value
    if value is None:  # The writer's spelling of what is not finite.
        return math.nan
    if type(value) is int and abs(value) < 1e300:
        return float(value)
    raise Misfit("should be a number")


def _union(kinds: tuple[Any, ...]) -> Decoder:
    decoders = {kind: decoder(kind) for kind in kinds if kind is not NoneType}
    otherwise = list(decoders.values())[-1]

    def decode(value: Any) -> Any:
        if value is None and NoneType in kinds:
            return None
        return decoders.get(type(value), otherwise)(value)

    return decode


def _list(kind: Any) -> Decoder:
    decode_item = decoder(kind)

    def decode(value: Any) -> list[Any]:
        if type(value) is not list:
            raise Misfit("should be a list")
        if set(map(type, value)) == {kind} and (kind is float or _all_small(value)):
            return value  # Traces are long, and need no call for each item.
        items = []
        try:
            for item in value:
                items.append(decode_item(item))
        except Misfit as misfit:
            raise misfit.within(f"[{len(items)}]") from None
        return items

    return decode


def _all_small(items: list[Any]) -> bool:
    return type(items[0]) is int and max(map(abs, items)) <= _LARGEST_INT


def _entry(key: str, decode: Decoder, value: Any) -> Any:
    try:
        return decode(value)
    except Misfit as misfit:
        raise misfit.within(f".{key}") from None


def _dict(decode_item: Decoder) -> Decoder:
    def decode(value: Any) -> dict[str, Any]:
        if type(value) is not dict:
            raise Misfit("should be an object")
        return {key: _entry(key, decode_item, item) for key, item in value.items()}

    return decode


def _dataclass(kind: Any) -> Decoder:
    decoders = {name: decoder(hint) for name, hint in get_type_hints(kind).items()}
    decode_rest = decoders.pop(FLATTENED, None)
    required = [f.name for f in fields(kind) if MISSING is f.default is f.default_factory]

    def decode(value: Any) -> Any:
        if type(value) is not dict:
            raise Misfit("should be an object")
        # An optional field without a default is left out when it is None.
        known = {name: _absent(name, decoders[name]) for name in required if name not in value}
        rest = {}
        for key, item in value.items():
            if key in decoders:
                known[key] = _entry(key, decoders[key], item)
            else:
                rest[key] = item
        if decode_rest is not None:
            known[FLATTENED] = decode_rest(rest)
        return kind(**known)

    return decode


def _absent(name: str, decode: Decoder) -> Any:
    try:
        if decode(None) is None:
            return None
    except Misfit:
        pass
    raise Misfit("is missing", f".{name}")


def _int_array(value: Any) -> Ints:
    return _array(value, {int}, np.int64, "whole numbers")


def _float_array(value: Any) -> Floats:
    return _array(value, {float, int, NoneType}, np.float64, "numbers")


def _array(value: Any, kinds: set[type], dtype: Any, what: str) -> Any:
    if type(value) is list:
        found = set(map(type, value))
        if found == {list}:
            found = {type(item) for row in value for item in row}
        if found <= kinds:
            try:
                return np.array(value, dtype=dtype)
            except (ValueError, OverflowError):
                pass
    raise Misfit(f"should be a list of {what}")
