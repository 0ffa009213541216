"""Running many sweeps of a model, in batches of neighbours."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime

_SPAN = 1 << 15
"""The origins of a batch lie within this span. A longer sweep is a batch of its own."""


def swept(
    model: SegmentModel, origins: Ints, stops: Ints, runtime: Runtime
) -> Iterator[tuple[int, int, Floats]]:
    """`model.sweeps` for each run `low:high` of these sweeps, with its bounds, in order."""
    if not len(origins):
        return
    long = np.abs(stops - origins) > _SPAN
    breaks = long[1:] | long[:-1] | (np.diff(origins // _SPAN) != 0)
    cuts = [0, *(np.flatnonzero(breaks) + 1).tolist(), len(origins)]
    batches = [slice(low, high) for low, high in pairwise(cuts)]
    for first in range(0, len(batches), 4 * runtime.threads):
        some = batches[first : first + 4 * runtime.threads]
        results = runtime.map(lambda batch: model.sweeps(origins[batch], stops[batch]), some)
        for batch in some:
            yield batch.start, batch.stop, results.pop(0)
