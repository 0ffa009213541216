"""Alarms from the records of a stream, each watched on its own."""

from collections.abc import Iterator

import numpy as np

from bctseg.arrays import Codes
from bctseg.errors import DataError
from bctseg.inference.online import Alarm, Detector
from bctseg.models.context_tree.prior import tree_prior
from bctseg.records import Record
from bctseg.runtime import Reporter
from bctseg.settings import Settings, WatchOptions

Piece = Record | Codes
"""A new record, or more symbols of the latest."""

_BLOCK = 1 << 16
_LONG_BLIND = 1000
"""So many symbols with none scored are worth a warning before the record ends."""


class Watcher:
    """Takes pieces as they come, and says when its answers are worse than they seem."""

    def __init__(self, settings: Settings, options: WatchOptions, reporter: Reporter) -> None:
        self._settings, self._options, self._reporter = settings, options, reporter
        self._record = Record("", np.empty(0, np.uint8), None)
        self._detector: Detector | None = None
        self._said_blind = self._said_full = self._said_left = False
        self.read = self.alarms = 0

    def feed(self, piece: Piece) -> Iterator[tuple[Record, Alarm]]:
        """Each alarm as it is raised, in the coordinates of its record."""
        if isinstance(piece, Record):
            self._begin(piece)
            piece = piece.values
        assert self._detector is not None
        shift = self._record.start - 1
        with self._reporter.task(self._record.id, len(piece)) as advance:
            for first in range(0, len(piece), _BLOCK):
                for position, at, probability in self._detector.feed(piece[first : first + _BLOCK]):
                    self.alarms += 1
                    yield self._record, Alarm(position + shift, at + shift, probability)
                self._check(_LONG_BLIND)
                advance(_BLOCK)
        self.read += len(piece)

    def finish(self) -> None:
        """The input has ended."""
        if not self.read:
            raise DataError("the input holds no symbols")
        self._check(1)

    def _begin(self, record: Record) -> None:
        self._check(1)
        settings, self._record, self._said_blind = self._settings, record, False
        prior = tree_prior(len(record.alphabet or ()), settings.context_depth, settings.beta)
        self._detector = None  # Its memory is given back first.
        self._detector = Detector(prior, self._options)

    def _check(self, enough: int) -> None:
        if (detector := self._detector) is None:
            return
        if detector.read >= enough and not detector.scored and not self._said_blind:
            self._said_blind = True
            self._reporter.warn(
                f"{self._record.id}: no {self._settings.context_depth + 1} known symbols in a row "
                f"among {detector.read:,}, so nothing is watched; check --alphabet or lower --depth"
            )
        if detector.departures and not self._said_left:
            self._said_left = True
            self._reporter.note(
                f"{self._record.id} has left all the contexts of its segment and stayed away: "
                "that is reported as a change, with probability 1 (see --patience)"
            )
        if detector.forgot_at and not self._said_full:
            self._said_full = True
            self._reporter.note(
                f"the contexts fill {self._options.memory} MB, so the rarest will be forgotten; "
                "raise --memory or lower --depth to keep them all"
            )
