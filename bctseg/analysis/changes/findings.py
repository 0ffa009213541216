"""What is said of each change beyond its place, and the Bayes factor among that."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.prior import Prior
from bctseg.results.types import Contrast
from bctseg.runtime import Runtime
from bctseg.settings import Settings


class Finding(NamedTuple):
    """The fields of a `Change` that compare its two segments."""

    log_bayes_factor: float | None = None
    contrasts: list[Contrast] | None = None


def findings(
    contrasts: Sequence[list[Contrast]], factors: Sequence[float] | None = None
) -> list[Finding]:
    """One for each change. A model may have no `factors`."""
    if factors is None:
        return [Finding(None, each) for each in contrasts]
    return list(map(Finding, factors, contrasts))


def flanks(changes: Ints, size: int, circular: bool = False) -> list[tuple[int, int, int]]:
    """For each change: where the segment before starts, the change, and where the next one ends.

    On a circle these may run on into a second lap.
    """
    if not len(changes):
        return []
    edges = [*changes, *(changes[:2] + size)] if circular else [0, *changes, size]
    found = [(int(a), int(b), int(c)) for a, b, c in zip(edges, edges[1:], edges[2:], strict=False)]
    return found[-1:] + found[:-1] if circular else found


def log_bayes_factors(
    model: Any, prior: Prior, changes: Ints, settings: Settings, runtime: Runtime
) -> list[float] | None:
    """Each change's two segments against their union, with the other changes held in place.

    The position is summed out under its prior, so that having picked the best one gains nothing.
    """
    gains = settings.declaration.split_gains(model, changes, settings) if len(changes) else None
    if gains is None:
        return None

    def factor(flank: tuple[int, int, int]) -> float:
        start, _, end = flank
        lengths = np.arange(1, end - start)
        weights = prior.log_weights(lengths) + prior.log_weights(lengths[::-1], end == prior.size)
        return _log_sum(gains(start, end) + weights) - _log_sum(weights)

    return runtime.map(factor, flanks(changes, prior.size, prior.circular))


def _log_sum(logs: Floats) -> float:
    largest = float(logs.max())
    return largest + math.log(np.exp(logs - largest).sum()) if largest > -math.inf else largest
