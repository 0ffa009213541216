"""A last row that is the sum of the others."""

import math
import re
from dataclasses import replace

import numpy as np

from bctseg.arrays import Floats
from bctseg.errors import DataError
from bctseg.readers.origin import Origin
from bctseg.readers.tables.numbers import Column, is_measure, is_number, parse_numbers
from bctseg.runtime import Reporter

_FEWEST_TERMS = 3


class _Unheard(Reporter):
    def warn(self, message: str) -> None:
        """The column is read again, and warns then."""


def ends_in_total(rows: list[int], column: Column, stub: Column | None, origin: Origin) -> bool:
    """Whether the last of these rows is a total. `stub` is the column that names the rows."""
    last = column.cells[rows[-1]]
    if len(rows) <= _FEWEST_TERMS or not is_number(last):
        return False
    set_apart = False
    if stub is not None:
        name, above = stub.cells[rows[-1]], stub.cells[rows[-2]]
        if is_measure(name) and is_measure(above):
            return False
        set_apart = is_measure(above) or (bool(above) and not name)
    try:
        values = parse_numbers(column.take(rows), replace(origin, reporter=_Unheard()))
    except DataError:
        return False
    total, terms = float(values[-1]), values[:-1][~np.isnan(values[:-1])]
    if np.count_nonzero(terms) < _FEWEST_TERMS or np.abs(terms).max() > 1e290:
        return False
    # With no name to set it apart, a sum that could pass for a value may be one by chance.
    stands_out = abs(total) > 3 * np.abs(terms).max()
    if not set_apart and not stands_out:
        return False
    rounded = stands_out and (set_apart or bool((terms != terms.round()).any()))
    slack = _rounding(last, terms) if rounded else 0.0
    if set_apart and stands_out:  # It may include values that are now missing.
        slack += (len(rows) - 1 - len(terms)) * 2 * np.abs(terms).max()
    return abs(math.fsum(terms) - total) <= slack + 1e-9 * np.abs(terms).sum()


def _rounding(total: str, terms: Floats) -> float:
    """How far a sum may be off if it was taken before the terms, and itself, were rounded."""
    places = next((n for n in range(12) if np.allclose(terms, terms.round(n), 1e-13, 0)), 12)
    own = len(match[1]) if (match := re.search(r"[.,](\d+)\D*$", total)) else 0
    return 10.0**-places * math.sqrt(len(terms)) + 0.5 * 10.0**-own
