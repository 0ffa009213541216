"""The evidence of a run of counts at one order, summed exactly over the offsets."""

import math

import numpy as np

from bctseg._numba.jit import kernel
from bctseg._numba.vector_math import exp
from bctseg.arrays import Floats
from bctseg.models.moving_sum.latents import LatentDistribution, log_rest, log_weight, tilt


@kernel
def _class_logs(law: LatentDistribution, members: Floats, logs: Floats) -> None:
    """The summed log weight of a class at each offset."""
    logs[:] = 0.0
    for member in members:
        if member + len(logs) <= len(law.log_weights):
            weights = law.log_weights[int(member) :]
            for offset in range(len(logs)):
                logs[offset] += weights[offset]
        else:
            for offset in range(len(logs)):
                logs[offset] += log_weight(law, member + offset)


@kernel
def _multiplier(logs: Floats, slack: int) -> float:
    """A cost for each unit of offset at which the classes' favourite offsets add up to the slack.

    Charging it changes no sum, and keeps the terms that matter from underflowing.
    """
    gains = np.empty((len(logs), slack))
    low, high = np.inf, -np.inf
    for place in range(len(logs)):
        for offset in range(slack):
            gain = gains[place, offset] = logs[place, offset + 1] - logs[place, offset]
            low, high = min(low, gain), max(high, gain)
    for _ in range(64):
        if not high - low > 1 / (slack + 1):
            break
        middle, taken = (low + high) / 2, 0
        for gain in gains.ravel():
            taken += 1 if gain > middle else 0
        low, high = (middle, high) if taken > slack else (low, middle)
    return (low + high) / 2 if slack else 0.0


@kernel
def _convolve(product: Floats, logs: Floats) -> float:
    """Multiply a polynomial by that of `exp(logs)`, up to a factor whose log is returned."""
    top, result = -np.inf, np.zeros(len(product))
    for value in logs:
        top = max(top, value)
    for offset in range(len(logs)):
        if logs[offset] > top - 200:
            factor, target = exp(logs[offset] - top), result[offset:]
            for j in range(len(target)):
                target[j] += factor * product[j]
    largest = 1e-300
    for value in result:
        largest = max(largest, value)
    for j in range(len(product)):
        product[j] = result[j] / largest if result[j] > largest * 1e-100 else 0.0
    return top + math.log(largest)


@kernel
def summed_over_offsets(
    law: LatentDistribution, latents: Floats, width: int, slack: int, uniform: float
) -> tuple[float, float]:
    """log p(x | m), and the latents' total at the quantile `uniform` of its posterior.

    Classes have q or q + 1 members, so the total depends only on j, the offset of the larger ones.
    """
    size, lowered = len(latents), 0.0
    for latent in latents:
        lowered += latent
    members, larger = divmod(size, width)
    cost = tilt(law, size, lowered + slack * size / width)
    logs = np.empty((width, slack + 1))
    for place in range(width):
        _class_logs(law, latents[place::width], logs[place])
        for offset in range(slack + 1 if place < larger else 0):
            logs[place, offset] -= cost * offset
    multiplier = _multiplier(logs, slack)
    products, scale = np.zeros((2, slack + 1)), multiplier * slack
    products[0, 0] = products[1, 0] = 1.0
    for place in range(width):
        for offset in range(slack + 1):
            logs[place, offset] -= multiplier * offset
        scale += _convolve(products[1 if place < larger else 0], logs[place])
    least_total = lowered + members * slack
    cumulative, so_far = np.empty(slack + 1), -np.inf
    for j in range(slack + 1):
        weight = products[1, j] * products[0, slack - j]
        if weight > 0.0:
            term = math.log(weight) + cost * j + log_rest(law, size, least_total + j)
            so_far = max(so_far, term) + math.log1p(math.exp(-abs(so_far - term)))
        cumulative[j] = so_far
    j = 0
    while j < slack and cumulative[j] < so_far + math.log1p(-uniform):
        j += 1
    return scale + so_far, least_total + j
