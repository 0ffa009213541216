"""The cap on the number of changes: how it is chosen, and when it gets in the way."""

from collections.abc import Iterator

import numpy as np

from bctseg.arrays import Floats
from bctseg.inference.prior import Prior

AUTO_TAIL = 1e-4
"""An automatic cap leaves less of the posterior than this at or beyond itself."""
_CROWDED = 1e-3
FIRST_CAP = 8


def caps(prior: Prior) -> Iterator[int]:
    """The caps to try in turn. The last is `prior.most`."""
    cap = FIRST_CAP
    while prior.known is None and prior.cap is None and cap < prior.most:
        yield cap
        cap *= 3
    yield prior.most


def normalised(log_weights: Floats) -> tuple[Floats, float]:
    """Probabilities in proportion to these weights, and the log of the weights' sum."""
    top = log_weights.max()
    weights = np.exp(log_weights - top)
    return weights / weights.sum(), float(top + np.log(weights.sum()))


def padded(number: Floats, prior: Prior) -> Floats:
    """`number`, with an entry for each count up to a cap that was given."""
    return np.pad(number, (0, max(0, (prior.cap or 0) + 1 - len(number))))


def cap_warnings(number: Floats, prior: Prior) -> list[str]:
    """A warning if a given cap holds enough of the posterior to have shaped it."""
    cap = prior.cap
    if cap is None or cap >= min(prior.room, len(number)) or number[cap] <= _CROWDED:
        return []
    return [
        f"{number[cap]:.1%} of the posterior sits at the cap of --max-changes {cap}; "
        "raise it, or use auto"
    ]
