"""A circle as a mixture of lines: one graph for each cell that may hold the first change.

The model holds two laps. Node 0 leads only to the first change, for nothing, and the last node
closes the circle. Position 0 may be a change, so it has a cell of its own after node 0.
"""

from collections.abc import Iterator

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.graph import NEVER, Graph, band_evidence, graph_of
from bctseg.inference.cells.layout import Layout
from bctseg.inference.cells.trellis import forward
from bctseg.inference.prior import Prior
from bctseg.models.band import Band
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime


def graphs_of(
    model: SegmentModel, prior: Prior, layout: Layout, runtime: Runtime
) -> Iterator[Graph]:
    """The graph of a line, or those of a circle."""
    if prior.circular:
        circle = Circle(model, prior, layout, runtime)
        yield from map(circle.graph, circle.firsts.tolist())
    else:
        yield graph_of(model, prior, layout.band, layout.cells.log_widths, layout.extra, runtime)


class Circle:
    """The first change is at one of the nodes `firsts`: those that the band joins to node 0."""

    def __init__(self, model: SegmentModel, prior: Prior, layout: Layout, runtime: Runtime) -> None:
        cells, band, extra = layout
        places, last = cells.places, len(cells.places) - 1
        inner = Band.of(places[1:-1], band.firsts[1:-1] - 1)
        within = (extra[0] > 0) & (extra[1] < last)
        pairs = extra[0][within] - 1, extra[1][within] - 1
        line = graph_of(model, prior, inner, cells.log_widths[1:-1], pairs, runtime)
        self.firsts = np.arange(1, min(last - 1, int(np.searchsorted(band.firsts, 1))))
        lasts = np.arange(max(2, band.firsts[-1]), last)
        self._closing = _closing(model, prior, places[lasts], places[self.firsts], runtime)
        opening = line.rows[: len(self.firsts)]
        sources = np.concatenate(
            [np.insert(line.sources + 1, opening, 0), lasts], dtype=np.int32, casting="same_kind"
        )
        scores = np.append(np.insert(line.scores, opening, NEVER), np.zeros(len(lasts)))
        rows = line.rows + np.minimum(np.arange(len(line.rows)), len(self.firsts))
        rows = np.concatenate([[0], rows, [len(scores)]])
        self._shared = Graph(places, cells.log_widths, rows, sources, scores)

    def graph(self, first: int) -> Graph:
        """The segmentations whose first change is at this node."""
        rows, scores = self._shared.rows, self._shared.scores.copy()
        scores[rows[first]], scores[rows[-2] :] = 0.0, self._closing[first - 1]
        return self._shared._replace(scores=scores)

    def log_totals(self, log_rate: float, runtime: Runtime) -> Floats:
        """The sum over each graph's paths, at this rate."""

        def total(first: int) -> float:
            return float(forward(self.graph(first), np.zeros(1), None, log_rate).table[-1, 0])

        return np.array(runtime.map(total, self.firsts.tolist()))


def _closing(
    model: SegmentModel, prior: Prior, starts: Ints, ends: Ints, runtime: Runtime
) -> Floats:
    """`[end, start]`: the weighted evidence from each start to each end, a lap later."""
    places = np.append(starts, ends + prior.size)
    later = np.searchsorted(starts, ends, "right")
    band = Band.of(places, np.append(np.arange(len(starts)), later))
    i, j = band.starts(), band.ends() - len(starts)
    scores = band_evidence(model, band, runtime) + prior.log_weights(
        places[band.ends()] - places[i]
    )
    across = (j >= 0) & (i < len(starts))
    table = np.full((len(ends), len(starts)), NEVER)
    table[j[across], i[across]] = np.maximum(scores[across], NEVER)
    return table
