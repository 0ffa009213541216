"""The scan for long segments, between likely changes that the graph does not join.

Near such changes α and β vary too fast for a regular grid, so they make one of their own.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.density import Density
from bctseg.inference.cells.graph import band_evidence
from bctseg.inference.cells.layout import PASSED, Layout
from bctseg.inference.cells.scan import LOG_FLOOR
from bctseg.inference.prior import Prior
from bctseg.models.band import Band
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime

_GROUP_MASS = 0.5
"""Cells that hold this many changes together are one point of the grid."""
_MOST_POINTS = 200
"""Every range between so many points can be scored."""


class Merges(NamedTuple):
    """Segments from within rows 0 to 1 of `spans` to within rows 2 to 3, and their probability."""

    spans: Ints = np.empty((4, 0), np.int64)
    masses: Floats = np.empty(0)


def merges(
    model: SegmentModel, prior: Prior, layout: Layout, density: Density, runtime: Runtime
) -> Merges:
    """Those of any length: dozens of changes may be worth dropping together, though no fewer are.

    Where changes are many, the longest are looked for between only some of them.
    """
    mass = float(density.masses.sum()) / _MOST_POINTS
    grids = [(_GROUP_MASS, _MOST_POINTS + 2)]
    if mass > _GROUP_MASS:
        grids = [(_GROUP_MASS, int(2 * PASSED / _GROUP_MASS)), (mass, _MOST_POINTS + 2)]
    found = [_on_grid(model, prior, (layout, density), *grid, runtime) for grid in grids]
    return Merges(*(np.hstack(parts) for parts in zip(*found, strict=True)))


def _on_grid(
    model: SegmentModel,
    prior: Prior,
    solved: tuple[Layout, Density],
    mass: float,
    reach: int,
    runtime: Runtime,
) -> Merges:
    """A point of the grid is the likeliest position among cells that hold this `mass`."""
    layout, density = solved
    cells, passed = layout.cells, np.cumsum(density.masses)
    last, marks = len(passed) - 1, np.arange(0, passed[-1], mass)
    firsts = np.union1d(np.searchsorted(passed, marks, "right"), (0, 1, last))
    firsts = firsts[firsts <= last]
    groups = np.searchsorted(firsts, np.arange(last + 1), "right")
    nodes = np.lexsort((-density.logs[cells.peaks], groups))[firsts]
    band = Band.of(cells.peaks[nodes], np.arange(len(nodes)) - reach)
    i, j = band.starts(), band.ends()
    apart = ~layout.joins(nodes[i], nodes[j])
    if not apart.any():
        return Merges()
    widths = np.clip(math.log(_GROUP_MASS) - density.logs[band.places], 0, math.log(prior.size))
    widths[[0, -1]] = 0.0
    starts, ends = band.places[i], band.places[j]
    logs = band_evidence(model, band, runtime) + prior.log_weights(ends - starts)
    logs += density.before[starts] + widths[i] + density.after[ends] + widths[j]
    logs += _fewer(prior, density.log_rate, passed[-1], passed[nodes[j] - 1] - passed[nodes[i]])
    likely = apart & (logs > LOG_FLOOR)
    likely &= logs >= np.sort(logs[likely])[-_MOST_POINTS:].min(initial=0.0)
    # Of a larger group, only the cells around its point are joined.
    near = np.searchsorted(passed, passed[nodes] + _GROUP_MASS * np.array([[-1], [1]]))
    lows = cells.bounds[np.clip(near[0], firsts, nodes)]
    highs = cells.bounds[np.clip(near[1] + 1, nodes + 1, np.append(firsts[1:], last + 1))] - 1
    i, j = i[likely], j[likely]
    spans = np.stack([lows[i], highs[i], lows[j], highs[j]])
    return Merges(spans, np.exp(np.minimum(logs[likely], 0)))


def _fewer(prior: Prior, log_rate: float, mean: float, dropped: Floats) -> Floats:
    """What the prior gives for dropping so many changes, beyond what one rate does.

    Its rate falls with the number: the only change of a record costs five times as much as a next.
    """
    if prior.known is not None:
        return np.zeros(len(dropped))
    counts = np.arange(max(0, int(mean - dropped.max())), min(int(mean) + 1, prior.room) + 1)
    weights = replace(prior, cap=None).log_count_weights(counts[0], counts[-1])
    beyond = weights - log_rate * counts
    return np.maximum(
        np.interp(mean - dropped, counts, beyond) - np.interp(mean, counts, beyond), 0
    )
