"""A first segmentation, from which cells are refined."""

import numpy as np

from bctseg.arrays import Ints
from bctseg.inference.cells.graph import NEVER, Graph
from bctseg.inference.cells.grids import Grids, Tile
from bctseg.inference.cells.trellis import forward, paths
from bctseg.runtime import Runtime

import os
_STEP = int(os.environ.get('STEP', 256))
"""The finest grid. On it the prior weighs a change at about 1, for segments of some kilobases."""


def first_changes(grids: Grids, size: int, runtime: Runtime) -> Ints:
    """The segmentation of greatest evidence whose segments are ranges of the coarser grids.

    Changes can pay together though no one or two of them do, since the rest of the record must
    learn its parameters anew. So the start has too many: the scan does find what to merge.
    """
    step = min(_STEP, grids.tiles[-1].step)

    def ranges(tile: Tile) -> np.ndarray:
        places = grids.places(tile)
        table = grids.evidence(tile, np.ones(len(places), bool))
        ends, backs = np.nonzero(table[:-1] > NEVER)
        points = -(-places // step)
        return np.stack([points[ends - backs - 1], points[ends], table[ends, backs]])

    tiles = [tile for tile in grids.tiles if tile.step >= step]
    starts, ends, scores = np.concatenate(runtime.map(ranges, tiles), axis=1)
    order = np.argsort(ends, kind="stable")
    places = np.append(np.arange(0, size, step), size)
    rows = np.searchsorted(ends[order], np.arange(len(places) + 1))
    sources = starts[order].astype(np.int32)
    graph = Graph(places, np.zeros(len(places)), rows, sources, scores[order])
    best = forward(graph, np.zeros(1), None, float(os.environ.get('R0',0)), maximum=True)
    return places[paths(graph, best, np.zeros(1, np.int64), None)[1]]
