"""The cap on the number of changes: how it is chosen, and when it gets in the way."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bctseg.arrays import Floats
from bctseg.inference.posterior import Posterior
from bctseg.inference.prior import Prior

AUTO_TAIL = 1e-4
"""An automatic cap leaves less of the posterior than this at or beyond itself."""
_CROWDED = 1e-3  # The share at a cap above which the manual promises a warning.
FIRST_CAP = 8
_GROWTH = 3
_LONGEST_PADDING = 1000


def caps(prior: Prior, thrifty: bool = False) -> Iterator[int]:
    """The caps to try in turn, up to `prior.most`. If `thrifty`, even below a given cap."""
    cap = FIRST_CAP
    while prior.known is None and (prior.cap is None or thrifty) and _GROWTH * cap <= prior.most:
        yield cap
        cap *= _GROWTH
    yield prior.most


def normalised(log_weights: Floats) -> tuple[Floats, float]:
    """Probabilities in proportion to these weights, and the log of the weights' sum."""
    top = log_weights.max()
    weights = np.exp(log_weights - top)
    return weights / weights.sum(), float(top + np.log(weights.sum()))


def padded(number: Floats, prior: Prior) -> Floats:
    """`number`, with zeros up to a given cap, or with one to show that no cap was in the way."""
    if prior.cap is not None:
        highest = min(prior.cap, max(prior.room, _LONGEST_PADDING))
    else:
        highest = min(len(number), prior.most) if number[-1] > _CROWDED else 0
    return np.pad(number, (0, max(0, highest + 1 - len(number))))


def cap_warnings(number: Floats, prior: Prior) -> list[str]:
    """A warning if a given cap holds enough of the posterior to have shaped it."""
    cap = prior.cap
    if cap is None or cap >= min(prior.room, len(number)) or number[cap] <= _CROWDED:
        return []
    return [
        f"{number[cap]:.1%} of the posterior sits at the cap of --max-changes {cap}; "
        "raise it, or use auto"
    ]


def capped(posterior: Posterior, prior: Prior) -> Posterior:
    """A sampled posterior with its number `padded`, and any `cap_warnings`."""
    warnings = [*posterior.warnings, *cap_warnings(posterior.number, prior)]
    return replace(posterior, number=padded(posterior.number, prior), warnings=warnings)
