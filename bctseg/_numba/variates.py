"""Random variates for kernels. A categorical variable is drawn by `accumulate`, then `choose`."""

import math

import numpy as np
from numpy.random import Generator

from bctseg._numba.jit import inlined, kernel
from bctseg._numba.vector_math import exp
from bctseg.arrays import Floats


@kernel
def accumulate(logs: Floats) -> float:
    """Turn log weights into running sums, up to a factor, and return the log of their total.

    Entry i becomes Σ exp(logs[j] − max) over j ≤ i. At least one weight must be positive.
    """
    top, total = -np.inf, 0.0
    for value in logs:
        top = max(top, value)
    for i in range(len(logs)):
        total += exp(logs[i] - top)
        logs[i] = total
    return top + math.log(total)


@kernel
def choose(running: Floats, uniform: float) -> int:
    """The index at a quantile of the weights with these running sums."""
    low, high, goal = 0, len(running) - 1, uniform * running[-1]
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if running[middle] > goal else (middle + 1, high)
    return low


@inlined
def below(limit: int, random: Generator) -> int:
    """A uniform whole number from 0 to `limit` − 1."""
    return int(random.random() * limit)


@inlined
def accepted(log_ratio: float, random: Generator) -> bool:
    """The Metropolis-Hastings decision."""
    return math.log(1 - random.random()) < log_ratio
