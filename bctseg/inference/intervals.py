"""A credible interval for each change of the point estimate.

Numbering the changes of each draw will not do, since others come and go. Instead each change
owns the stretch between the emptiest gaps on its two sides. Its interval is a shortest one around
it that holds a change in 95% of the segmentations that have one in that stretch.
"""

import itertools
from collections.abc import Callable

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.posterior import Interval

LEVEL = 0.95
_EMPTY = 0.01
"""A gap may hold this many changes, on average."""
_TAIL = 2e-4  # The share of a stretch's changes that is left off each end.
_ROUNDING = 1e-9

Chance = Callable[[int, int], float]
"""The probability of at least one change within inclusive bounds."""


def credible_intervals(
    changes: Ints, places: Ints, probabilities: Floats, chance: Chance, circle: int | None = None
) -> list[Interval]:
    """One interval for each change. On a `circle` of that size, `chance` gets unwrapped bounds."""
    if not len(changes):
        return []
    if circle:
        places = np.concatenate([places - circle, places, places + circle])
        probabilities = np.tile(probabilities, 3)
        changes = np.concatenate([changes[-1:] - circle, changes, changes[:1] + circle])
    places, probabilities = _including(changes, places, probabilities)
    passed = np.append(0, np.cumsum(probabilities))
    own = np.searchsorted(places, changes).tolist()
    cuts = [0, *(_valley(places, passed, *pair) for pair in itertools.pairwise(own)), len(places)]
    stretches = list(zip(own, cuts, cuts[1:], strict=False))
    intervals = [
        _interval(places[low:high], passed[low : high + 1], at - low, chance)
        for at, low, high in (stretches[1:-1] if circle else stretches)
    ]
    if circle:
        return [Interval(lower % circle, upper % circle, p) for lower, upper, p in intervals]
    return intervals


def _including(changes: Ints, places: Ints, probabilities: Floats) -> tuple[Ints, Floats]:
    """The same distribution, with an entry for each change even if no draw had it."""
    at = np.searchsorted(places, changes)
    absent = np.append(places, changes[0] - 1)[at] != changes
    at, missing = at[absent], changes[absent]
    return np.insert(places, at, missing), np.insert(probabilities, at, 0.0)


def _valley(places: Ints, passed: Floats, left: int, right: int) -> int:
    """The first entry past the middle of the widest nearly empty gap between two entries."""
    starts = np.arange(left, right)
    stops = np.searchsorted(passed[left : right + 1], passed[starts + 1] + _EMPTY, "right")
    stops += left - 1
    widest = int((places[stops] - places[starts]).argmax())
    middle = (places[starts[widest]] + places[stops[widest]]) // 2
    return int(np.searchsorted(places, middle, "right"))


def _interval(places: Ints, passed: Floats, at: int, chance: Chance) -> Interval:
    """Intervals are ranked by the changes expected in them, which `chance` then corrects."""
    mass = passed[-1] - passed[0]
    first = min(at, int(np.searchsorted(passed, passed[0] + _TAIL * mass, "right")) - 1)
    last = max(at, int(np.searchsorted(passed, passed[-1] - _TAIL * mass)) - 1)
    owned = chance(int(places[first]), int(places[last]))
    places, passed, at = places[first : last + 1], passed[first : last + 2], at - first
    goal = wanted = LEVEL * min(1.0, owned + 2 * _TAIL * mass)
    for attempt in range(12):
        if wanted > passed[-1] - passed[0]:
            break
        low, high = _shortest(places, passed, at, wanted)
        found = chance(int(places[low]), int(places[high]))
        if found >= goal - _ROUNDING:
            return Interval(int(places[low]), int(places[high]), min(1.0, found))
        wanted = passed[high + 1] - passed[low] + (goal - found) * 1.2 * 1.5**attempt
    return Interval(int(places[0]), int(places[-1]), min(1.0, max(0.0, owned)))


def _shortest(places: Ints, passed: Floats, at: int, mass: float) -> tuple[int, int]:
    """The entries that bound the shortest run around entry `at` with this mass."""
    highs = np.maximum(np.searchsorted(passed, passed[: at + 1] + (mass - _ROUNDING)) - 1, at)
    highs = highs[highs < len(places)]
    low = int((places[highs] - places[: len(highs)]).argmin())
    return low, int(highs[low])
