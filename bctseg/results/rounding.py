"""The digits that long arrays keep when saved.

Tables round the same way before they print, so a saved result exports the bytes of a direct run.
Everything else is saved in full.
"""

import numpy as np

from bctseg.arrays import Floats

SIGNIFICANT_DIGITS = {"probability": 9, "frequencies": 4}
DECIMALS = {"log_joint": 2}
"""Both go by the name of the array's field."""

_MAX_EXACT_POWER = 22


def as_saved(field: str, values: Floats) -> Floats:
    """The array as the JSON holds it. Rounding twice changes nothing."""
    if field in DECIMALS:
        with np.errstate(all="ignore"):
            return np.where(np.abs(values) < 1e12, np.round(values, DECIMALS[field]), values)
    digits = SIGNIFICANT_DIGITS.get(field)
    if digits is None:
        return values
    with np.errstate(all="ignore"):
        decimals = digits - 1 - np.floor(np.log10(np.abs(values)))
        # With an exact power of ten, the quotient is the double nearest to a short decimal.
        scale = 10.0 ** np.clip(np.nan_to_num(decimals), 0, _MAX_EXACT_POWER).astype(np.int64)
        return np.rint(values * scale) / scale
