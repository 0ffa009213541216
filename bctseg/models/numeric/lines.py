"""Models whose level runs along a line within each segment, and the mean of many such lines."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import kernel
from bctseg.arrays import Floats, Ints
from bctseg.models.declaration import Description
from bctseg.models.numeric.base import PairModel
from bctseg.models.numeric.scale import Scale


class Lines(NamedTuple):
    """The posterior of each range's line, in standard units.

    Its level at the time `centres` and its slope are uncorrelated.
    """

    centres: Floats
    levels: Floats
    level_variances: Floats
    slopes: Floats
    slope_variances: Floats

    def at(self, times: Floats) -> tuple[Floats, Floats]:
        """The mean and variance of each line at its own one of `times`."""
        lags = times - self.centres
        variances = self.level_variances + self.slope_variances * lags**2
        return self.levels + self.slopes * lags, variances


class LineModel(PairModel):
    """`times` are those of the scored positions, and `scale` gives the lines their units."""

    times: Floats
    scale: Scale

    @abstractmethod
    def lines(self, starts: Ints, ends: Ints) -> Lines:
        """The line of each range. A model of levels gives flat ones."""

    def levels(self, starts: Ints, ends: Ints) -> tuple[Floats, Floats]:
        return self.lines(starts, ends).at((self.times[starts] + self.times[ends - 1]) / 2)

    def described(self, starts: Ints, ends: Ints) -> list[Description]:
        """Each range's level at its first value, and its slope, in the data's units."""
        lines, scale = self.lines(starts, ends), self.scale
        levels = scale.centre + scale.unit * lines.at(self.times[starts])[0]
        rows = zip(levels.tolist(), (scale.unit * lines.slopes + 0.0).tolist(), strict=True)
        return [{"level": level, "slope": slope} for level, slope in rows]

    def mixed(self, starts: Ints, ends: Ints, chances: Floats) -> tuple[Floats, Floats]:
        """The level's mean and variance at each position, where the `chances` sum to one."""
        edges = np.union1d(starts, ends)
        first, last = np.searchsorted(edges, starts), np.searchsorted(edges, ends)
        origins, widths = self.times[edges[:-1]], np.diff(edges)
        cells = _mixed(first, last, chances, np.array(self.lines(starts, ends)), origins)
        level, slope, constant, linear, square = np.repeat(cells, widths, axis=1)
        lags = self.times - np.repeat(origins, widths)
        return level + slope * lags, np.maximum(constant + lags * (2 * linear + lags * square), 0)


@kernel
def _mixed(first: Ints, last: Ints, chances: Floats, lines: Floats, origins: Floats) -> Floats:
    """(5, cells): the mean m + s·u and the variance a + 2b·u + c·u², at u past a cell's origin.

    Line i covers the cells `first[i]:last[i]`. The second pass keeps the variance from cancelling.
    """
    cells = np.zeros((5, len(origins)))
    for i in range(len(first)):
        for cell in range(first[i], last[i]):
            cells[0, cell] += chances[i] * (
                lines[1, i] + lines[3, i] * (origins[cell] - lines[0, i])
            )
            cells[1, cell] += chances[i] * lines[3, i]
    for i in range(len(first)):
        level_variance, slope, slope_variance = lines[2, i], lines[3, i], lines[4, i]
        for cell in range(first[i], last[i]):
            lag = origins[cell] - lines[0, i]
            gap, tilt = lines[1, i] + slope * lag - cells[0, cell], slope - cells[1, cell]
            cells[2, cell] += chances[i] * (level_variance + slope_variance * lag * lag + gap * gap)
            cells[3, cell] += chances[i] * (slope_variance * lag + gap * tilt)
            cells[4, cell] += chances[i] * (slope_variance + tilt * tilt)
    return cells
