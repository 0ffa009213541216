"""An unbiased estimate of a run's evidence at one order, by importance sampling of the offsets.

Each class's offset gets a gamma-shaped stand-in, fitted at the joint mode of the log offsets. The
classes then take their shares of what is left of the slack, one after another.
"""

import math

import numpy as np
from numpy.random import Generator

from bctseg._numba.jit import kernel
from bctseg.arrays import Floats
from bctseg.models.moving_sum.latents import LatentDistribution, log_joint, tilt

_NEWTON_STEPS = 8
_LEAST_SHAPE = 0.02
"""Draws of smaller shapes underflow, and the beta generator then never returns."""
_WIDENING = 0.9
"""Stand-ins are a little wider than the fit, so that no weight is far above the rest."""


@kernel
def drawn_over_offsets(
    law: LatentDistribution, latents: Floats, width: int, slack: float, random: Generator
) -> tuple[float, float]:
    """The log of the estimate of p(x | m), and the latents' total in the draw behind it."""
    means, shapes = fit_offsets(law, latents, width, slack)
    return draw_offsets(law, latents, slack, means, shapes, random)


@kernel
def fit_offsets(
    law: LatentDistribution, latents: Floats, width: int, slack: float
) -> tuple[Floats, Floats]:
    """The mean and the gamma shape of each offset. A count y stands at y + ½."""
    size, lowered = len(latents), 0.0
    for latent in latents:
        lowered += latent
    budget = slack + (width / 2 if law.counts else 0.0)
    cost = tilt(law, size, lowered + slack * size / width)
    means, shapes, pulls = np.full(width, budget / width), np.empty(width), np.empty(width)
    for _ in range(_NEWTON_STEPS):
        multiplier, room = 0.0, 0.0
        for place in range(width):
            members, mean = latents[place::width], means[place]
            slope, bend = _slopes(law, members, mean)
            pulls[place] = 1 + mean * (slope - cost * len(members))
            shapes[place] = max(1 + mean * mean * bend, min(law.shape, 1.0))
            multiplier += mean * pulls[place] / shapes[place]
            room += mean * mean / shapes[place]
        moved, total = 0.0, 0.0
        for place in range(width):
            step = (pulls[place] - means[place] * multiplier / room) / shapes[place]
            step = min(max(step, -1.0), 1.0)
            moved = max(moved, step * step * shapes[place])
            means[place] *= 1 + step if step > 0 else 1 / (1 - step)
            total += means[place]
        for place in range(width):
            means[place] *= budget / total
        if moved < 0.02:
            break
    for place in range(width):
        shapes[place] *= _WIDENING
    return means, shapes


@kernel
def _slopes(law: LatentDistribution, members: Floats, offset: float) -> tuple[float, float]:
    """The slope of a class's summed log weight, and minus its second derivative."""
    slope, bend = 0.0, 0.0
    for member in members:
        if law.counts:
            low = member + offset
            high = low + law.shape - 1 if law.shape > 1 else max(low + law.shape - 1, law.shape / 2)
            low = high + 1 - law.shape
            slope += math.log(high / low)
            bend += 1 / low - 1 / high
        elif member + offset > law.floor:
            share = 1 / (member + offset)
            slope += (law.shape - 1) * share
            bend += (law.shape - 1) * share * share
    return slope, bend


@kernel
def draw_offsets(
    law: LatentDistribution,
    latents: Floats,
    slack: float,
    means: Floats,
    shapes: Floats,
    random: Generator,
) -> tuple[float, float]:
    """The log importance weight of one draw, and the total of its latents."""
    width = len(means)
    later_means, later_variances = np.zeros(width), np.zeros(width)
    for place in range(width - 1, 0, -1):
        later_means[place - 1] = later_means[place] + means[place]
        later_variances[place - 1] = later_variances[place] + means[place] ** 2 / shapes[place]
    offsets, left, log_density = np.empty(width), slack, 0.0
    for place in range(width - 1):
        budget = left + ((width - place) / 2 if law.counts else 0.0)
        later = later_means[place]
        own, rest = _beta_shapes(
            means[place], shapes[place], later, later * later / later_variances[place], budget
        )
        if law.counts:
            offset, log_chance = _draw_count(left, budget, own, rest, random)
            offsets[place], left = offset, left - offset
        else:
            taken, kept = random.standard_gamma(own), random.standard_gamma(rest)
            share, other = max(taken / (taken + kept), 1e-300), max(kept / (taken + kept), 1e-300)
            log_chance = (own - 1) * math.log(share) + (rest - 1) * math.log(other)
            log_chance -= _log_beta(own, rest) + math.log(left)
            offsets[place], left = left * share, max(left * other, 1e-150)
        log_density += log_chance
    offsets[-1] = left
    joint, total = log_joint(law, latents, offsets)
    return joint - log_density, total


@kernel
def _beta_shapes(
    mean: float, shape: float, other_mean: float, other_shape: float, budget: float
) -> tuple[float, float]:
    """A beta law for the share of one gamma variable, given that it and another sum to `budget`.

    The share's density is f^(a−1)·(1 − f)^(b−1)·e^(−cf). The beta matches its peak in the logit.
    """
    drag = (shape / mean - other_shape / other_mean) * budget
    linear = shape + other_shape + drag
    root = math.sqrt(max(linear * linear - 4 * drag * shape, 0.0))
    peak = min(max(2 * shape / max(linear + root, 1e-300), 1e-9), 1 - 1e-9)
    size = max(shape + other_shape + drag * (1 - 2 * peak), 1e-3)
    own, rest = peak * size, (1 - peak) * size
    # Near either end the density is a power of the share, and a lighter tail there would be unsafe.
    own = min(own, shape) if shape < 2 else own
    rest = min(rest, other_shape) if other_shape < 2 else rest
    return (
        own if own > _LEAST_SHAPE else _LEAST_SHAPE,
        rest if rest > _LEAST_SHAPE else _LEAST_SHAPE,
    )


@kernel
def _log_beta(a: float, b: float) -> float:
    """log B(a, b) = log Γ(a) + log Γ(b) − log Γ(a + b)."""
    return math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)


@kernel
def _draw_count(
    most: float, budget: float, own: float, rest: float, random: Generator
) -> tuple[float, float]:
    """A count up to `most`, about `budget` times a Beta(own, rest), and its log probability."""
    if most == 0.0:
        return 0.0, 0.0
    if own + rest < most / 8:
        share = random.beta(own, rest)
        count = float(random.binomial(int(most), share))
        log_choose = -math.log(most + 1) - _log_beta(count + 1, most - count + 1)
        return count, log_choose + _log_beta(count + own, most - count + rest) - _log_beta(
            own, rest
        )
    # A binomial would be too wide here: round a logistic variable instead.
    share = own / (own + rest)
    centre = budget * share
    spread = max(0.57 * budget * math.sqrt(share * (1 - share) / (own + rest + 1)), 0.2)
    uniform = random.random()
    count = min(max(np.floor(centre + spread * math.log(uniform / (1 - uniform))), 0.0), most)
    below = 1 / (1 + math.exp((centre - count) / spread)) if count > 0 else 0.0
    above = 1 / (1 + math.exp((centre - count - 1) / spread)) if count < most else 1.0
    return count, math.log(above - below)
