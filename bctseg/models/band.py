"""A set of ranges between candidate positions, which a model can score together."""

from typing import NamedTuple, Self

import numpy as np

from bctseg.arrays import Ints


class Band(NamedTuple):
    """The ranges `places[i]:places[j]` for `firsts[j] <= i < j`, in order of j and then of i.

    `places` rise. `firsts` never fall, from the first place that ends a range on. The ranges that
    end at j are `rows[j]:rows[j + 1]`.
    """

    places: Ints
    firsts: Ints
    rows: Ints

    @classmethod
    def of(cls, places: Ints, firsts: Ints) -> Self:
        """The least band in which each place reaches back to its entry of `firsts`."""
        own = np.arange(len(places))
        firsts = np.minimum.accumulate(np.clip(firsts, 0, own)[::-1])[::-1].copy()
        return cls(places, firsts, np.append(0, np.cumsum(own - firsts)))

    def ends(self) -> Ints:
        """The j of each range."""
        return np.repeat(np.arange(len(self.places)), np.diff(self.rows))

    def starts(self) -> Ints:
        """The i of each range."""
        return np.arange(self.rows[-1]) + np.repeat(
            self.firsts - self.rows[:-1], np.diff(self.rows)
        )

    def part(self, low: int, high: int) -> "Band":
        """The ranges whose j is in `low:high`."""
        first = int(self.firsts[low])
        firsts = np.append(np.arange(first, low), self.firsts[low:high]) - first
        rows = np.append(
            np.zeros(low - first, np.int64), self.rows[low : high + 1] - self.rows[low]
        )
        return Band(self.places[first:high], firsts, rows)
