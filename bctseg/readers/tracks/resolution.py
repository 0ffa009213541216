"""Whether a track's rows are bins or runs, and the window to average runs over."""

from typing import NamedTuple

import numpy as np

from bctseg.readers.tracks.correlation import correlation_length
from bctseg.readers.tracks.intervals import Intervals, Track

_WIDEST_FINE_BIN = 100  # Wider bins share few short reads with their neighbours.
# A window spans both reads of a pair, unless that leaves too few. Chosen on simulated depth.
_READS_IN_WINDOW, _FEWEST_READS, _ENOUGH_WINDOWS = 4.0, 2.0, 100
_ROUND = (1, 2, 3, 4, 5, 6, 8, 10)


class Resolution(NamedTuple):
    """The rows lie on a `grid` from `anchor`. `correlated` is their correlation length in bases."""

    window: int
    grid: int = 1
    anchor: int = 0
    correlated: int = 0


def resolution_of(rows: Intervals, track: Track) -> Resolution | None:
    """From a chromosome's first rows. None means that each row is one observation."""
    if track.binned or (rows.size < 2 and not track.zero_gaps):
        return None
    # The last bin of a chromosome is cut short.
    grid = int(np.gcd.reduce(np.append(rows.starts, rows.ends[:-1]) - rows.starts[0]))
    if not track.zero_gaps and not _are_runs(rows, grid):
        return None
    # If no run is as short as the grid, that comes from round coordinates and not from bins.
    if track.zero_gaps or (rows.ends - rows.starts).min() > grid:
        grid = 1
    anchor, length = int(rows.starts[0]) % grid, 1
    if grid <= _WIDEST_FINE_BIN:
        known = rows.take(~np.isnan(rows.values).any(axis=1))
        lengths = -((known.starts - known.ends) // grid)
        length = correlation_length(lengths, known.values.sum(axis=1))
    if length == 1:
        return Resolution(grid, grid, anchor)
    room = int(rows.ends[-1] - rows.starts[0]) / grid / _ENOUGH_WINDOWS
    width = _rounded_up(min(max(room, _FEWEST_READS * length), _READS_IN_WINDOW * length))
    return Resolution(grid * width, grid, anchor, grid * length)


def _are_runs(rows: Intervals, grid: int) -> bool:
    """Whether the rows tile a grid, on which a longer one stands for several equal values.

    Bins of uneven width, such as exons, have gaps between them or else widths that are alike.
    """
    if 2 * np.count_nonzero(rows.starts[1:] == rows.ends[:-1]) < rows.size - 1:
        return False
    widths = rows.ends - rows.starts
    if widths[:-1].max() == grid and widths[-1] <= grid:
        return grid <= _WIDEST_FINE_BIN
    shortest_is_common = np.mean(widths == grid) >= 0.05
    return bool(shortest_is_common or widths.std() > 0.7 * widths.mean() or rows.size < 10)


def _rounded_up(width: float) -> int:
    power = 10 ** int(np.log10(width))
    return next(digit * power for digit in _ROUND if digit * power >= width)
