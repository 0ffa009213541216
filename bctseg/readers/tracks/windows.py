"""Means of a track over windows, gathered as its rows go by."""

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.readers.tracks.intervals import Intervals


class Windows:
    """Window i covers `width` bases from `anchor` + i · width. Only those with rows are held."""

    def __init__(self, width: int, anchor: int, variables: int) -> None:
        self.width, self._anchor = width, anchor
        self._indices = np.empty(0, np.int64)
        # For each variable the sum over bases, and the number of bases that have a value.
        self._totals = np.empty((0, 2, variables))

    def count_with(self, rows: Intervals) -> int:
        """How many windows there would be with these further rows."""
        first, last = self._reach(rows)
        before = np.append(self._indices[-1] if len(self._indices) else first[0] - 1, last[:-1])
        return len(self._indices) + int((last - np.maximum(first - 1, before)).sum())

    def double(self) -> None:
        self.width *= 2
        self._indices, self._totals = _summed(self._indices // 2, self._totals)

    def add(self, rows: Intervals) -> None:
        """Rows come in order and do not overlap. Each counts for its length in a window."""
        first, last = self._reach(rows)
        counts = last - first + 1
        row = np.repeat(np.arange(rows.size), counts)
        indices = np.arange(len(row)) + (last + 1 - np.cumsum(counts))[row]
        left = self._anchor + indices * self.width
        bases = np.minimum(rows.ends[row], left + self.width) - np.maximum(rows.starts[row], left)
        known = np.stack([np.nan_to_num(rows.values), ~np.isnan(rows.values)], axis=1)
        self._indices, self._totals = _summed(
            np.concatenate([self._indices, indices]),
            np.concatenate([self._totals, known[row] * bases[:, None, None]]),
        )

    def means(self, start: int, end: int, join_slivers: bool = False) -> tuple[Ints, Floats]:
        """The first base and the means of each window of a track that covers `start` to `end`.

        A sliver is less than half a window at either end, which alone would be noisier.
        """
        starts = np.maximum(self._anchor + self._indices * self.width, start)
        if join_slivers and len(starts) > 2 and starts[1] - start < self.width / 2:
            starts[1] = start
        abutting = len(starts) > 2 and starts[-1] - starts[-2] == self.width
        if join_slivers and abutting and end - starts[-1] < self.width / 2:
            starts[-1] = starts[-2]
        starts, totals = _summed(starts, self._totals)
        with np.errstate(invalid="ignore"):
            means = totals[:, 0] / totals[:, 1]
        # Otherwise the rounding of sums would put steps in a constant.
        largest = np.max(np.abs(means), initial=1e-200, where=np.isfinite(means))
        return starts, means.round(12 - int(np.log10(largest)))

    def _reach(self, rows: Intervals) -> tuple[Ints, Ints]:
        return (rows.starts - self._anchor) // self.width, (
            rows.ends - 1 - self._anchor
        ) // self.width


def _summed(keys: Ints, totals: Floats) -> tuple[Ints, Floats]:
    """The distinct ones of sorted `keys`, and the sum of each one's totals."""
    if not len(keys):
        return keys, totals
    firsts = np.flatnonzero(np.diff(keys, prepend=keys[0] - 1))
    return keys[firsts], np.add.reduceat(totals, firsts)
