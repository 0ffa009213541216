"""Numbers that stand for missing values: those of `--missing`, and the likes of −9999."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.readers.origin import Origin
from bctseg.readers.tables.numbers import Column

# Runs of nines or eights, the ends of 16- and 32-bit integers, and the fill values of netCDF.
_USUAL = re.compile(
    r"-?(9{2,}(\.9+)?|9\.9{2,}|8{4,}|3276[78]|65535|214748364[78]|[\d.]+e\+[23]\d)|-9{3,}\.\d+"
)
_FEWEST_OTHERS = 5
_MOST_KINDS = 3


def declared_numbers(origin: Origin) -> list[float]:
    """The entries of `--missing` that are numbers."""
    numbers = []
    for text in origin.options.missing:
        with suppress(ValueError):
            numbers.append(float(text.replace(",", ".").replace("−", "-")))
    return numbers


def without_declared(column: Column, origin: Origin) -> Column:
    """The column with an empty cell for each that `--missing` spells."""
    declared = set(origin.options.missing)
    if not declared:
        return column
    return replace(column, cells=["" if cell in declared else cell for cell in column.cells])


def without_sentinels(
    values: Floats, origin: Origin, lines: Sequence[int] | Ints | None = None
) -> Floats:
    """NaN for declared values, and for usual sentinels that lie far outside the other values."""
    values = np.where(np.isin(values, declared_numbers(origin)), np.nan, values)
    if origin.options.missing:  # Who names the missing values needs no guess.
        return values
    for sentinel in _far_outside(np.unique(values[~np.isnan(values)])):
        found = values == sentinel
        origin.warn(
            f"{sentinel:.15g} lies far outside the data, and counts as missing ({found.sum():,} "
            "here); if it is a real value, give --missing NA",
            None if lines is None else int(lines[int(found.argmax())]) or None,
        )
        values[found] = np.nan
    return values


def _far_outside(distinct: Floats) -> list[float]:
    ends = {*distinct[:_MOST_KINDS].tolist(), *distinct[-_MOST_KINDS:].tolist()}
    usual = sorted(value for value in ends if _USUAL.fullmatch(f"{value:.15g}"))
    others = distinct[~np.isin(distinct, usual)]
    if len(others) < 2:
        return []
    low, high = float(others[0]), float(others[-1])
    # A few round levels, such as 0, 1 and 99, may be a signal with no noise.
    least = 9 if len(others) >= _FEWEST_OTHERS else 999
    return [
        value
        for value in usual
        if abs(value) >= least
        and (
            value < low - 2 * (high - low)
            or value > high + 5 * (high - low)
            or value <= -99 < 0 <= low  # However wide the data, none of them is negative.
        )
    ]
