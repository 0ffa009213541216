"""The latent values behind a run of non-negative moving sums.

At order m = k − 1 the data fix the latents of each residue class modulo k up to a constant. Lower
each class until its least latent is 0. What is left to choose is an offset g_r ≥ 0 for each class,
and the offsets must add up to the slack D. A negative slack rules the order out.

This analysis of the latent space is that of Hallgren, Heard and Adams (2022).
"""

import math
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import inlined, kernel
from bctseg._numba.vector_math import log
from bctseg.arrays import Floats


class LatentDistribution(NamedTuple):
    """The latents' law: Gamma(h, θ), or for `counts` negative binomial of size h = `shape`.

    θ is Gamma(`alpha`, rate `beta`), or Beta(`alpha`, `beta`). A gamma latent is taken to be at
    least `floor`, since tied values would otherwise have an infinite density. For counts,
    `log_weights[y]` is log Γ(y + h)/(y!·Γ(h)), as far as the table goes.
    """

    counts: bool
    shape: float
    alpha: float
    beta: float
    floor: float
    log_weights: Floats


@kernel
def lower(values: Floats, width: int, latents: Floats, least: Floats) -> float:
    """The slack. If it is not negative, the first n + m `latents` hold the lowered classes."""
    for place in range(width):
        latents[place] = least[place] = 0.0
    slack, place = values[0], 0
    for t in range(1, len(values)):
        latent = latents[t - 1] + (values[t] - values[t - 1])
        latents[t + width - 1] = latent
        if latent < least[place]:
            slack -= least[place] - latent
            least[place] = latent
            if slack < 0.0:
                return slack
        place = place + 1 if place + 1 < width else 0
    place = 0
    for i in range(len(values) + width - 1):
        latents[i] -= least[place]
        place = place + 1 if place + 1 < width else 0
    return slack


@inlined
def log_weight(law: LatentDistribution, latent: float) -> float:
    """The part of a latent's log density that θ does not touch."""
    if not law.counts:
        return (law.shape - 1) * log(max(latent, law.floor))
    if latent < len(law.log_weights):
        return law.log_weights[int(latent)]
    return math.lgamma(latent + law.shape) - math.lgamma(latent + 1) - math.lgamma(law.shape)


@kernel
def log_rest(law: LatentDistribution, size: int, total: float) -> float:
    """The rest of the log density of `size` latents with that total, θ integrated out."""
    alpha, beta, gained = law.alpha, law.beta, size * law.shape
    if law.counts:
        after = math.lgamma(alpha + total) + math.lgamma(beta + gained)
        after -= math.lgamma(alpha + total + beta + gained)
        return after - (math.lgamma(alpha) + math.lgamma(beta) - math.lgamma(alpha + beta))
    gammas = math.lgamma(alpha + gained) - math.lgamma(alpha) - size * math.lgamma(law.shape)
    return gammas + alpha * math.log(beta) - (alpha + gained) * math.log(beta + total)


@kernel
def log_joint(law: LatentDistribution, latents: Floats, offsets: Floats) -> tuple[float, float]:
    """log p(x, latents | m) with these offsets, and the latents' total."""
    weights, total, place = 0.0, 0.0, 0
    for i in range(len(latents)):
        latent = latents[i] + offsets[place]
        weights += log_weight(law, latent)
        total += latent
        place = place + 1 if place + 1 < len(offsets) else 0
    return weights + log_rest(law, len(latents), total), total


@kernel
def updated(law: LatentDistribution, size: int, total: float) -> LatentDistribution:
    """The law after seeing `size` latents with that total."""
    gained = size * law.shape
    alpha = law.alpha + (total if law.counts else gained)
    beta = law.beta + (gained if law.counts else total)
    return LatentDistribution(law.counts, law.shape, alpha, beta, law.floor, law.log_weights)


@kernel
def tilt(law: LatentDistribution, size: int, total: float) -> float:
    """How fast `log_rest` falls as the total grows."""
    after = updated(law, size, total)
    return math.log1p(after.beta / after.alpha) if law.counts else after.alpha / after.beta


def log_weight_table(shapes: Floats, length: int) -> Floats:
    """`LatentDistribution.log_weights` for each of the shapes."""
    counts = np.arange(1.0, length)
    table = np.zeros((len(shapes), length))
    np.cumsum(np.log((counts - 1 + shapes[:, None]) / counts), axis=1, out=table[:, 1:])
    return table
