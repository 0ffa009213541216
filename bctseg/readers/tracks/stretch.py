"""One chromosome or region of a track on its way to a record."""

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.readers.origin import Origin
from bctseg.readers.sentinels import without_sentinels
from bctseg.readers.tracks.intervals import Intervals, Track, joined, with_zeros
from bctseg.readers.tracks.ramps import ramp_windows, split_at_steps
from bctseg.readers.tracks.resolution import Resolution, resolution_of
from bctseg.readers.tracks.windows import Windows
from bctseg.records import Record

MAX_VALUES = 20_000_000
MOST_WINDOWS = 20_000  # By default, so that a chromosome is fitted in seconds.
_BATCH = 1 << 18
_SHORTEST_DELETION = 3


class Stretch:
    """Takes rows in order, and keeps what lies from `low` up to `high`, counted from 0.

    Rows are summed in batches of a fixed size, so a pipe gives the same bytes as a file.
    """

    def __init__(self, name: str, low: int, high: int, track: Track, origin: Origin) -> None:
        self._name, self._low, self._high = name, low, high
        self._track, self._origin = track, origin
        self._waiting: list[Intervals] = []
        self._waiting_rows = self._reached = self._covered = 0
        self._start: int | None = None
        self._end = 0
        self._first_value = self._last_value = 0.0
        self._bins: list[Intervals] = []
        self._windows: Windows | None = None
        self._resolution: Resolution | None = None

    def add(self, rows: Intervals) -> None:
        rows = rows.take((rows.ends > self._low) & (rows.starts < self._high))
        if not rows.size:
            return
        inside = self._clipped(rows)
        if self._start is None:
            self._start = self._reached = int(inside.starts[0])
            self._first_value = float(rows.values[0].sum())
        self._end, self._last_value = int(inside.ends[-1]), float(rows.values[-1].sum())
        self._covered += int((inside.ends - inside.starts).sum())
        if self._track.zero_gaps:  # So that `samtools depth` reads the same with -a as without.
            rows = inside.take(inside.values.any(axis=1))
        self._waiting.append(rows)
        self._waiting_rows += rows.size
        while self._waiting_rows >= _BATCH:
            rows = joined(self._waiting)
            self._take(rows.take(slice(_BATCH)), int(rows.ends[_BATCH - 1]))
            self._waiting = [rows.take(slice(_BATCH, None))]
            self._waiting_rows -= _BATCH

    def record(self) -> Record:
        """The record, once all rows are in."""
        if self._start is None:
            return Record(self._name, np.empty(0), None, start=self._low + 1)
        self._take(joined(self._waiting), self._end)
        window = None
        if self._windows is None:
            starts, values = self._binned()
        else:
            window = self._noted_window(self._windows.width)
            starts, values = self._windows.means(self._start, self._end, join_slivers=bool(window))
            if window and not self._origin.options.window:
                starts, values = split_at_steps(starts, self._without_ramps(values, window), window)
        if (gaps := self._end - self._start - self._covered) and self._origin.first_time("gaps"):
            self._origin.note(
                f"{self._name} has {gaps:,} bases between rows; they count as missing"
            )
        names = self._track.variables
        return Record(
            self._name,
            values if len(names) > 1 else values[:, 0],
            None,
            start=self._start + 1,
            variables=names if len(names) > 1 else None,
            edges=np.append(starts, self._end) + 1,
            window=window,
        )

    def _clipped(self, rows: Intervals) -> Intervals:
        if self._low <= rows.starts[0] and rows.ends[-1] <= self._high:
            return rows
        return rows._replace(starts=rows.starts.clip(self._low), ends=rows.ends.clip(0, self._high))

    def _take(self, rows: Intervals, end: int) -> None:
        if self._track.zero_gaps:
            rows, self._reached = with_zeros(rows, self._reached, end), end
        if not rows.size:
            return
        given = self._origin.options.window
        if self._resolution is None and not self._bins:
            self._resolution = Resolution(int(given)) if given else resolution_of(rows, self._track)
            if (chosen := self._resolution) is not None:
                self._windows = Windows(chosen.window, chosen.anchor, len(self._track.variables))
        rows = self._clipped(rows)  # Only now, since a cut bin would pass for a run.
        if self._windows is None:
            self._bins.append(rows)
            self._check_size(sum(each.size for each in self._bins))
            return
        while not given and self._windows.count_with(rows) > MOST_WINDOWS:
            self._windows.double()
        self._check_size(self._windows.count_with(rows))
        self._windows.add(self._without_dropouts(rows))

    def _check_size(self, size: int) -> None:
        if size > MAX_VALUES:
            raise self._origin.error(
                f"{self._name} is over the limit of {MAX_VALUES:,} bins or windows; "
                "give a wider --window, or a --region"
            )

    def _binned(self) -> tuple[Ints, Floats]:
        rows = self._without_dropouts(joined(self._bins))
        columns = [without_sentinels(each, self._origin, rows.lines) for each in rows.values.T]
        return rows.starts, np.column_stack(columns)

    def _without_dropouts(self, rows: Intervals) -> Intervals:
        """A lone bin with no reads is a failed bait, and several in a row are a deletion."""
        if self._track.dropout is None:
            return rows
        empty = rows.values[:, 0] < self._track.dropout
        run = np.cumsum(~empty)
        lone = empty & (np.bincount(run, empty)[run] < _SHORTEST_DELETION)
        if lone.any():
            self._origin.warn(
                f"lone bins with no coverage count as missing ({lone.sum():,} in {self._name})",
                rows.line(int(lone.argmax())),
            )
        return rows._replace(values=np.where(lone[:, None], np.nan, rows.values))

    def _without_ramps(self, means: Floats, width: int) -> Floats:
        if self._resolution is None or not self._resolution.correlated:
            return means
        first = ramp_windows(means.sum(axis=1), self._first_value, width)
        last = ramp_windows(means.sum(axis=1)[::-1], self._last_value, width)
        means[:first] = means[len(means) - last :] = np.nan
        if (first or last) and self._origin.first_time("ramps"):
            self._origin.note(
                f"depth tapers at the ends of {self._name}, as no read reaches past them; "
                "such windows count as missing"
            )
        return means

    def _noted_window(self, width: int) -> int | None:
        chosen = self._resolution
        if chosen is None or width == chosen.grid:
            return None
        if not self._origin.options.window:
            why = f"values are correlated over about {chosen.correlated:,} bases"
            if width > chosen.window:
                why = f"narrower ones would number over {MOST_WINDOWS:,}"
            self._origin.note(
                f"{self._name} is averaged in windows of {width:,} bases, since {why}; "
                "--window sets another width"
            )
        return width
