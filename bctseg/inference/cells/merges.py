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


class Merges(NamedTuple):
    """Segments from within rows 0 to 1 of `spans` to within rows 2 to 3, and their probability."""

    spans: Ints = np.empty((4, 0), np.int64)
    masses: Floats = np.empty(0)


def merges(
    model: SegmentModel, prior: Prior, layout: Layout, density: Density, runtime: Runtime
) -> Merges:
    """Those that pass over up to twice as many changes as the band does."""
    cells, passed = layout.cells, np.cumsum(density.masses)
    last, marks = len(passed) - 1, np.arange(0, passed[-1], _GROUP_MASS)
    firsts = np.union1d(np.searchsorted(passed, marks, "right"), (0, 1, last))
    firsts = firsts[firsts <= last]
    groups = np.searchsorted(firsts, np.arange(last + 1), "right")
    nodes = np.lexsort((-density.logs[cells.peaks], groups))[firsts]
    band = Band.of(cells.peaks[nodes], np.arange(len(nodes)) - int(2 * PASSED / _GROUP_MASS))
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
    bounds, i, j = cells.bounds[np.append(firsts, last + 1)], i[likely], j[likely]
    spans = np.stack([bounds[i], bounds[i + 1] - 1, bounds[j], bounds[j + 1] - 1])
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
