"""The evidence of ranges on grids of every scale, for the first guess and for the scan."""

import threading
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.graph import NEVER, band_evidence
from bctseg.models.band import Band
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime

RATIO = 4
"""Each grid is this many times coarser than the last."""
SHORTEST = 2
LONGEST = RATIO * SHORTEST + 1
"""A grid answers for ranges of `SHORTEST` steps or more, but fewer than this."""
_FEW_POINTS = 64
"""A grid of so few has every range scored, in one pass that serves the coarser grids too."""
_TILE = 1 << 15
_KEPT_POINTS = 1 << 23
"""A grid of more points is scored anew each time, since its tables would fill the memory."""


class Tile(NamedTuple):
    """Points `low:high` of the grid of this `step`, which ranges may end at."""

    step: int
    low: int
    high: int


class Grids:
    """Point k of a grid is at k steps, or at the record's end if that is sooner."""

    def __init__(self, model: SegmentModel, runtime: Runtime) -> None:
        self.model, self._runtime = model, runtime
        self._tables: dict[Tile, tuple[np.ndarray, np.ndarray]] = {}
        steps = [1]
        while steps[-1] * (LONGEST - 1) < model.size:
            steps.append(steps[-1] * RATIO)
        self._coarse_step = min(step for step in steps if model.size <= _FEW_POINTS * step)
        self._coarse: tuple[Band, Floats] | None = None
        self._lock = threading.Lock()
        self.tiles = [
            Tile(step, low, min(low + _TILE, points))
            for step in steps
            for points in [-(-model.size // step) + 1]
            for low in range(0, points, _TILE)
        ]

    def places(self, tile: Tile) -> Ints:
        """The tile's points, with `LONGEST + 1` before them and one after, kept in the record."""
        points = np.arange(tile.low - LONGEST - 1, tile.high + 1)
        return np.clip(points * tile.step, 0, self.model.size)

    def evidence(self, tile: Tile, wanted: np.ndarray) -> Floats:
        """`[j, d − 1]` is the log evidence of `places[j − d]:places[j]`, in the `wanted` rows."""
        places, size = self.places(tile), self.model.size
        if tile in self._tables:
            table, known = self._tables[tile]
        else:
            table, known = np.full((len(places), LONGEST), NEVER), np.zeros(len(places), bool)
        first = max(0, LONGEST + 1 - tile.low)
        stop = min(len(places), int(np.searchsorted(places, size)) + 1)
        missing = (wanted & ~known)[first:stop]
        missing[: max(0, LONGEST - first)] = False
        if missing.any():
            band = Band.of(places[first:stop], np.arange(len(missing)) - LONGEST * missing)
            ends = band.ends()
            table[first + ends, ends - band.starts() - 1] = self._scored(band, tile.step)
            known |= wanted
            if size <= _KEPT_POINTS * tile.step:
                self._tables[tile] = table, known
        return table

    def _scored(self, band: Band, step: int) -> Floats:
        if step < self._coarse_step:
            return band_evidence(self.model, band, self._runtime)
        with self._lock:
            if self._coarse is None:
                size = self.model.size
                places = np.append(np.arange(0, size, self._coarse_step), size)
                every = Band.of(places, np.zeros(len(places), np.int64))
                self._coarse = every, band_evidence(self.model, every, self._runtime)
        every, evidence = self._coarse
        points = np.searchsorted(every.places, band.places)
        return evidence[every.rows[points[band.ends()]] + points[band.starts()]]
