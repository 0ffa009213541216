"""A first segmentation, from which cells are refined."""

import numpy as np

from bctseg.arrays import Ints
from bctseg.inference.cells.graph import NEVER, Graph
from bctseg.inference.cells.grids import Grids, Tile
from bctseg.inference.cells.trellis import forward, paths
from bctseg.inference.prior import Prior
from bctseg.runtime import Runtime

_STEP = 256
"""The finest grid. On it the prior weighs a change at about 1, for segments of some kilobases."""
_FEWEST_POINTS = 1024
"""A shorter record starts on a finer grid, since that costs little."""
_LEAST_STEP = 16
"""On a still finer one, the start would cut noise to shreds."""


def first_changes(grids: Grids, prior: Prior, runtime: Runtime) -> Ints:
    """The segmentation of greatest evidence whose segments are ranges of the coarser grids.

    Changes can pay together though no one or two of them do, since the rest of the record must
    learn its parameters anew. So the start has too many: the scan does find what to merge.
    """
    finest = max(_LEAST_STEP, min(_STEP, prior.size // _FEWEST_POINTS))
    step = max(tile.step for tile in grids.tiles if tile.step <= finest)

    def ranges(tile: Tile) -> np.ndarray:
        places = grids.places(tile)
        table = grids.evidence(tile, np.ones(len(places), bool))
        ends, backs = np.nonzero(table[:-1] > NEVER)
        points = -(-places // step)
        found = np.stack([points[ends - backs - 1], points[ends], table[ends, backs]])
        return found[:, places[ends] - places[ends - backs - 1] >= prior.min_length]

    tiles = [tile for tile in grids.tiles if tile.step >= step]
    starts, ends, scores = np.concatenate(runtime.map(ranges, tiles), axis=1)
    order = np.argsort(ends, kind="stable")
    places = np.append(np.arange(0, prior.size, step), prior.size)
    rows = np.searchsorted(ends[order], np.arange(len(places) + 1))
    sources = starts[order].astype(np.int32)
    graph = Graph(places, np.zeros(len(places)), rows, sources, scores[order])
    penalty = 0.0
    while True:
        best = forward(graph, np.zeros(1), None, -penalty, maximum=True)
        if best.table[-1, 0] <= NEVER:
            return places[:0]
        changes = places[paths(graph, best, np.zeros(1, np.int64), None)[1]]
        if len(changes) <= prior.most:
            return changes
        penalty = 1.2 * penalty + 1
