"""How near estimated changes are to the true ones."""

import math
from collections.abc import Iterable


def true_positives(truth: Iterable[int], found: Iterable[int], margin: float) -> int:
    """The most pairs of a true and a found change within `margin`, with no change in two pairs."""
    waiting = sorted(found, reverse=True)
    pairs = 0
    for change in sorted(truth):
        while waiting and waiting[-1] < change - margin:
            waiting.pop()
        if waiting and waiting[-1] <= change + margin:
            waiting.pop()
            pairs += 1
    return pairs


def f1(truth: Iterable[int], found: Iterable[int], margin: float) -> float:
    """The harmonic mean of precision and recall; 1 if there is no change and none is found."""
    truth, found = list(truth), list(found)
    if not truth and not found:
        return 1.0
    return 2 * true_positives(truth, found, margin) / (len(truth) + len(found))


def location_errors(truth: Iterable[int], found: Iterable[int]) -> list[float]:
    """The distance from each true change to the nearest found one; infinite if none is found."""
    found = list(found)
    return [min((abs(change - other) for other in found), default=math.inf) for change in truth]
