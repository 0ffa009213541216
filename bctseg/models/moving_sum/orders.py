"""The prior on a moving sum's order, and on the noise and level that go with each order."""

import math
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.models.numeric.scale import NormalPrior
from bctseg.options import Values

DEFAULT_MAX_ORDER = 30
DEFAULT_ORDER_DECAY = 0.1
_LONG_WIDTHS = 2 ** np.arange(6, 11)
_LARGEST_STEP = 20.0
"""In units of the noise. Larger steps are changes or outliers."""


def log_order_prior(max_order: int, decay: float) -> Floats:
    """P(m) ∝ (1 − ρ)^m, as in Hallgren et al., for m up to `max_order`, in logs."""
    weights = np.arange(max_order + 1) * math.log1p(-decay)
    return weights - np.logaddexp.reduce(weights)


def geometric_orders(settings: Values) -> tuple[Floats, dict[str, float]]:
    """`log_order_prior` as the settings ask, and the options that would give it."""
    max_order = DEFAULT_MAX_ORDER if settings.max_order is None else int(settings.max_order)
    decay = float(settings.order_decay or DEFAULT_ORDER_DECAY)
    return log_order_prior(max_order, decay), {"max_order": max_order, "order_decay": decay}


class Orders(NamedTuple):
    """For each order m: k = m + 1, log P(m), and the `NormalPrior`'s weight and rate."""

    widths: Ints
    log_chances: Floats
    weights: Floats
    rates: Floats

    @classmethod
    def alike(cls, prior: NormalPrior, log_chances: Floats) -> "Orders":
        """Orders from 0 up under one prior, as in Hallgren et al."""
        ones = np.ones(len(log_chances))
        return cls(np.arange(len(ones)) + 1, log_chances, prior.weight * ones, prior.rate * ones)

    @classmethod
    def fitted(cls, prior: NormalPrior, standard: Floats) -> "Orders":
        """log k is uniform, and each order expects steps between neighbours as large as those seen.

        A step has variance 2σ²/k, so one prior on σ² cannot suit all orders. A few very long
        orders act as random walks: without them, any trend would be cut into steps.
        """
        short = np.arange(1, DEFAULT_MAX_ORDER + 2)
        widths = np.append(short, _LONG_WIDTHS)
        chances = np.append(np.log1p(1 / short), np.full(len(_LONG_WIDTHS), math.log(2)))
        steps = np.minimum(np.abs(np.diff(standard)), _LARGEST_STEP)
        noises = np.where(widths > 1, widths * max(float(np.mean(steps**2)) / 2, 1e-6), 1.0)
        weights = np.minimum(prior.weight * noises, 1.0)
        return cls(widths, np.log(chances / chances.sum()), weights, prior.rate * noises)
