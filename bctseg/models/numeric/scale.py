"""The units of a series, and the priors that follow them, so that units change no answer."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats
from bctseg.errors import DataError
from bctseg.options import Values, flag

MEDIAN_STEP = 0.9539
"""The median distance between two draws of a standard normal."""
_FINEST_NOISE = 1e-12
"""Noise below this share of the range is taken for rounding error."""
_FARTHEST = 1e60
"""How far a prior may lie from the data's scale before its squares could overflow."""
_LARGEST_SHAPE = 1e10
"""Past this, differences of log Γ keep too few digits."""


@dataclass(frozen=True)
class Scale:
    """Standard values are `(x − centre) / unit`. `mean` and `variance` are theirs.

    The unit is the noise, judged from the steps between neighbours, which changes hardly touch.
    If the range is too wide for doubles to keep the noise, the unit is larger and `blurred` is set.
    """

    centre: float
    unit: float
    mean: float
    variance: float
    blurred: bool = False

    @classmethod
    def of(cls, values: Floats) -> "Scale":
        """The scale of at least one finite number."""
        centre = float(np.partition(values, len(values) // 2)[len(values) // 2])
        with np.errstate(over="ignore"):
            span = float(np.ptp(values))
        if span > 1e300:
            raise DataError("the values span more than 1e300: divide them by a constant")
        if span < 1e-290:
            return cls(centre, abs(centre) if abs(centre) > 1e-270 else 1.0, 0.0, 0.0)
        steps = np.abs(np.diff(values))
        moves = steps[steps > 0]
        # Ties would drag the median to zero, so they count only by their share.
        noise = float(np.median(moves)) / MEDIAN_STEP * math.sqrt(len(moves) / len(steps))
        unit = max(noise, span * _FINEST_NOISE)
        standard = (values - centre) / unit
        return cls(centre, unit, float(standard.mean()), float(standard.var()), unit > noise)

    def standard(self, values: Floats) -> Floats:
        return (values - self.centre) / self.unit


class NormalPrior(NamedTuple):
    """In standard units: level ~ N(mean, σ²/weight), and 1/σ² ~ Gamma(shape, rate).

    If `noise` is not 0 it is the known σ², and `shape` and `rate` are idle.
    """

    mean: float
    weight: float
    shape: float
    rate: float
    noise: float = 0.0

    @classmethod
    def of(cls, scale: Scale, settings: Values) -> "NormalPrior":
        """What the settings ask for, and otherwise levels as spread out as the data."""

        def standard(name: str, default: float, power: int = 1, origin: float = 0.0) -> float:
            given = getattr(settings, name)
            if given is None:
                return default
            value = float(given) - origin
            for _ in range(power):
                value /= scale.unit
            if abs(value) > _FARTHEST or (name != "prior_mean" and value < 1 / _FARTHEST):
                raise too_far(name, settings)
            return value

        mean = standard("prior_mean", scale.mean, origin=scale.centre)
        if settings.sigma is not None:
            noise = standard("sigma", 1.0) ** 2
            spread = standard("prior_sd", math.sqrt(max(scale.variance, noise))) ** 2
            return cls(mean, noise / spread, 1.0, 1.0, noise)
        weight = standard("prior_weight", 1 / max(scale.variance, 1.0), power=0)
        shape = standard("prior_shape", 1.0, power=0)
        if shape > _LARGEST_SHAPE:
            raise too_far("prior_shape", settings)
        return cls(mean, weight, shape, standard("prior_rate", shape, power=2))

    def parameters(self, scale: Scale) -> dict[str, float]:
        """The options that would give this prior, leaving out any that a double cannot hold."""
        values = {"prior_mean": scale.centre + scale.unit * self.mean}
        if self.noise:
            sigma = scale.unit * math.sqrt(self.noise)
            values |= {"sigma": sigma, "prior_sd": sigma / math.sqrt(self.weight)}
        else:
            rate = self.rate * scale.unit * scale.unit
            values |= {"prior_weight": self.weight, "prior_shape": self.shape, "prior_rate": rate}
        return {name: value for name, value in values.items() if math.isfinite(value)}


def too_far(name: str, settings: Values) -> DataError:
    """The refusal of an option at which doubles would give no true answer."""
    value = getattr(settings, name)
    return DataError(f"{flag(name)} {value:g} is too far from the scale of the data")


def resolution(values: Floats) -> float:
    """The least distance between two different values; 0 if they are all the same."""
    gaps = np.diff(np.unique(values))
    return float(gaps.min()) if len(gaps) else 0.0


def lattice_step(values: Floats) -> float:
    """The least distance between values if all distances are multiples of it; otherwise 0."""
    gaps = np.diff(np.unique(values))
    gaps = gaps[gaps > _FINEST_NOISE * gaps.sum()]
    if not len(gaps):
        return 0.0
    multiples = gaps / gaps.min()
    whole = np.round(multiples)
    return float(gaps.sum() / whole.sum()) if np.abs(multiples - whole).max() < 1e-4 else 0.0
