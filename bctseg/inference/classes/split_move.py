"""Splitting a class by whole runs, as foreign DNA from the host's lookalikes.

A run fits the class that it has shaped, so sorting runs by likelihood leaves them where they are.
Here a part grows from one long run, and is judged with the parameters integrated out.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Ints
from bctseg.models.pooled import PooledModel

_SEEDS = 3
_GROWTH = 0.3


class Split(NamedTuple):
    """Which runs leave, and the log evidence of both sides less the cost of telling them apart."""

    leaving: np.ndarray
    worth: float


def best_split(model: PooledModel, starts: Ints, ends: Ints, random: np.random.Generator) -> Split:
    """Of those grown from a few of these runs, of which there are at least two."""
    lengths = ends - starts
    chances = lengths.astype(float) ** 2
    seeds = random.choice(len(starts), min(_SEEDS, len(starts) - 1), False, chances / chances.sum())
    parts = (part for seed in seeds for part in _grown(model, starts, ends, seed, random))
    return max(parts, key=lambda part: part.worth)


def _grown(
    model: PooledModel, starts: Ints, ends: Ints, seed: int, random: np.random.Generator
) -> Iterator[Split]:
    """Ever larger parts: each adds the runs that the last one predicts best."""
    lengths, leaving = ends - starts, np.arange(len(starts)) == seed
    while (left := int(np.count_nonzero(leaving))) < len(starts):
        fits = [model.fit(starts[side], ends[side], random) for side in (~leaving, leaving)]
        labelling = math.lgamma(left) + math.lgamma(len(starts) - left) - math.lgamma(len(starts))
        yield Split(leaving, fits[0].log_evidence + fits[1].log_evidence + labelling)
        others = np.flatnonzero(~leaving)
        scores = model.scorer(fits)(starts[others], ends[others])
        advantage = (scores[:, 1] - scores[:, 0]) / lengths[others]
        # A short run leads by chance, so advantages are shrunk to their mean.
        advantage -= np.average(advantage, weights=lengths[others])
        advantage *= lengths[others] / (lengths[others] + 4 * model.grain)
        ranked = others[np.argsort(-advantage)]
        added = 1 + np.cumsum(lengths[ranked]).searchsorted(_GROWTH * lengths[leaving].sum())
        leaving = leaving.copy()
        leaving[ranked[:added]] = True
