"""`--bins`: numbers as symbols."""

import re
from numbers import Integral
from typing import Any

import numpy as np

from bctseg.arrays import Codes, Floats
from bctseg.errors import UsageError
from bctseg.options import MAX_ALPHABET
from bctseg.readers.origin import Origin
from bctseg.records import MISSING


def parse_bins(spelling: Any) -> int | tuple[float, ...]:
    """A count of quantile bins, or rising edges."""
    if isinstance(spelling, str) and re.fullmatch(r"\s*[0-9]{1,9}\s*", spelling):
        spelling = int(spelling)
    if isinstance(spelling, Integral):
        if not 2 <= int(spelling) <= MAX_ALPHABET:
            raise UsageError(
                f"--bins needs a count from 2 to {MAX_ALPHABET}; "
                f"for one edge at {spelling}, write {spelling}.0"
            )
        return int(spelling)
    try:
        parts = spelling.strip(", ").split(",") if isinstance(spelling, str) else spelling
        edges = np.array(parts, dtype=float).ravel()
    except (TypeError, ValueError):
        raise UsageError(f"--bins must be a count or edges (-1,0,1), not {spelling!r}") from None
    if not np.isfinite(edges).all() or (np.diff(edges) <= 0).any():
        raise UsageError("the edges of --bins must be finite and rising")
    if not 1 <= len(edges) < MAX_ALPHABET:
        raise UsageError(f"--bins takes 1 to {MAX_ALPHABET - 1} edges")
    return tuple(edges.tolist())


def bin_numbers(values: Floats, bins: int | tuple[float, ...], origin: Origin) -> tuple[Codes, int]:
    """Each value's bin, and the number of bins. A value on an edge is in the lower bin."""
    missing = np.isnan(values)
    edges = np.array(bins)
    if isinstance(bins, int):
        edges = _quantile_edges(values[~missing], bins)
        if len(edges) + 1 < bins:
            origin.warn(f"tied values leave {len(edges) + 1} of the {bins} bins")
        if len(edges):
            origin.note("the bins have edges " + ", ".join(f"{edge:.6g}" for edge in edges))
    codes = np.searchsorted(edges, values).astype(np.uint8)
    codes[missing] = MISSING
    return codes, len(edges) + 1


def _quantile_edges(values: Floats, count: int) -> Floats:
    """Edges are observed values under the largest, so that no bin is empty."""
    below_top = values[values < values.max()] if len(values) else values
    if not len(below_top):
        return np.empty(0)
    ranks = (len(values) - 1) * np.arange(1, count) // count
    return np.unique(np.minimum(np.sort(values)[ranks], below_top.max()))
