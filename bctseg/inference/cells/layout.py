"""Cells, and which of them a segment may join."""

from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.graph import NEVER
from bctseg.inference.cells.partition import Cells, cells_for, runs
from bctseg.inference.prior import Prior
from bctseg.models.band import Band

PASSED = 6
"""A segment may pass over this many expected changes. The scan looks for longer ones."""
_LEAST_REACH, _MOST_REACH = 16, 2048
"""Bounds on that in cells."""
_FEW_CELLS = 1024
"""So few are all joined, which costs less than the scan for longer segments."""

Pairs = tuple[Ints, Ints]


class Layout(NamedTuple):
    """The segments are a band, and `extra` ones from some cells to some others."""

    cells: Cells
    band: Band
    extra: Pairs

    def joins(self, starts: Ints, ends: Ints) -> np.ndarray:
        """Whether a segment may go from each of these cells to its end."""
        count, (i, j) = len(self.cells.places), self.extra
        listed = np.isin(ends * count + starts, j * count + i)
        return (starts < ends) & ((self.band.firsts[ends] <= starts) | listed)

    def with_path(self, changes: Ints) -> "Layout":
        """The same, with the segments between these changes."""
        nodes = self.cells.holding(np.concatenate([[0], changes, self.cells.places[-1:]]))
        i, j = self.extra
        return self._replace(extra=(np.append(i, nodes[:-1]), np.append(j, nodes[1:])))

    def with_spans(self, spans: Ints) -> "Layout":
        """The same, with every segment from within rows 0 to 1 to within rows 2 to 3."""
        held = self.cells.holding(spans)
        first, last, first_end, last_end = held[:, held[0] < self.band.firsts[held[3]]]
        owners, j = runs(first_end, last_end + 1)
        pairs, i = runs(first[owners], last[owners] + 1)
        return self._replace(
            extra=(np.append(self.extra[0], i), np.append(self.extra[1], j[pairs]))
        )


def around(changes: Ints, prior: Prior) -> Layout:
    """A cell for each change and one between each two. A segment may pass over one change."""
    allowed = _allowed(changes, prior)
    changes = np.union1d(changes, allowed)
    cells = cells_for(np.full(prior.size + 1, NEVER), np.append(changes, changes + 1), 1.0)
    cells.log_widths[:] = 0.0
    cells.places[1:-1] = (cells.bounds[1:-2] + cells.bounds[2:-1]) // 2
    firsts = np.arange(len(cells.places)) - (4 if prior.known is None else _LEAST_REACH)
    layout = Layout(cells, Band.of(cells.places, firsts), (changes[:0], changes[:0]))
    return layout.with_path(allowed) if is_restrictive(prior) else layout


def is_restrictive(prior: Prior) -> bool:
    """Whether cells might hold no segmentation that the prior allows, unless one is kept."""
    return prior.known is not None or prior.cap is not None or prior.min_length > 2


def _allowed(changes: Ints, prior: Prior) -> Ints:
    """A segmentation that the prior allows: these changes, and any more that it asks for.

    Those are packed at the start, where they cost least, and push on any that they meet.
    """
    lacking = (prior.known or len(changes)) - len(changes)
    steps = prior.shortest * np.arange(1, len(changes) + lacking + 1)
    slack = prior.size - len(steps) * prior.shortest - prior.shortest_last
    shifts = np.append(np.zeros(lacking, np.int64), changes) - steps
    return steps + np.maximum.accumulate(shifts.clip(0, slack))


def banded(cells: Cells, masses: Floats, likely: Pairs) -> Layout:
    """A band that passes over `PASSED` of these masses, and holds the `likely` ranges."""
    own, passed = np.arange(len(masses)), np.cumsum(masses)
    firsts = np.minimum(own - _LEAST_REACH, np.searchsorted(passed, passed - PASSED))
    if len(masses) <= _FEW_CELLS:
        firsts[:] = 0
    np.minimum.at(firsts, cells.holding(likely[1]), cells.holding(likely[0]))
    band = Band.of(cells.places, np.maximum(firsts, own - _MOST_REACH))
    return Layout(cells, band, (own[:0], own[:0]))
