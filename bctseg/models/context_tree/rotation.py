"""An origin for a circular sequence that does not depend on where its file starts."""

from bctseg._numba.jit import kernel
from bctseg.arrays import Codes


@kernel
def least_rotation(values: Codes) -> int:
    """Where the first of all rotations in dictionary order starts, in linear time.

    When two rivals first differ, the loser's start is out, and so is each one that it matched.
    """
    size, one, other, matched = len(values), 0, 1, 0
    while max(one, other, matched) < size:
        a, b = values[(one + matched) % size], values[(other + matched) % size]
        if a == b:
            matched += 1
            continue
        if a > b:
            one += matched + 1
        else:
            other += matched + 1
        other += one == other
        matched = 0
    return min(one, other)
