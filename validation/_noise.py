"""Simulated series with no change, by kind. Each takes a generator and a length."""

from collections.abc import Callable

import numpy as np
from scipy.signal import lfilter

Noise = Callable[[np.random.Generator, int], np.ndarray]
_WARM_UP = 500


def arma(ar: list[float], ma: list[float] | None = None, degrees: float | None = None) -> Noise:
    """Noise whose innovations are standard normal, or Student's t of so many `degrees`."""

    def draw(random: np.random.Generator, size: int) -> np.ndarray:
        length = size + _WARM_UP
        innovations = random.standard_t(degrees, length) if degrees else random.normal(size=length)
        return lfilter(ma or [1.0], [1.0, *(-a for a in ar)], innovations)[_WARM_UP:]

    return draw


def contaminated(noise: Noise, share: float = 0.02) -> Noise:
    """With outliers of 6 to 100 at random places."""

    def draw(random: np.random.Generator, size: int) -> np.ndarray:
        sizes = random.choice([-1, 1], size) * np.exp(random.uniform(np.log(6), np.log(100), size))
        return noise(random, size) + sizes * (random.random(size) < share)

    return draw


def counts(mean: float, dispersion: float, zeros: float = 0.0) -> Noise:
    """Negative-binomial counts, of which a further share is set to zero."""

    def draw(random: np.random.Generator, size: int) -> np.ndarray:
        drawn = random.poisson(random.gamma(dispersion, mean / dispersion, size))
        return drawn * (random.random(size) >= zeros) * 1.0

    return draw


def _line(random: np.random.Generator, size: int) -> np.ndarray:
    return np.arange(size) / 10 + random.normal(size=size)


def _season(random: np.random.Generator, size: int) -> np.ndarray:
    return np.resize(3 * random.normal(size=12), size) + random.normal(size=size)


def _peaks(random: np.random.Generator, size: int) -> np.ndarray:
    return 15.0 * (np.arange(size) % 12 == 11) + arma([0.8])(random, size)


def _growth(random: np.random.Generator, size: int) -> np.ndarray:
    return 100 * np.exp(np.linspace(0, 2, size)) + random.normal(size=size) / 3


def _depth(random: np.random.Generator, size: int) -> np.ndarray:
    return np.convolve(random.poisson(1.0, size + 29), np.ones(30), "valid")


INDEPENDENT: dict[str, Noise] = {
    "normal": arma([]),
    "normal, rounded to 2σ": lambda random, size: np.round(random.normal(size=size) / 2),
    "normal about a line": _line,
}
HEAVY: dict[str, Noise] = {
    "2% outliers": contaminated(arma([])),
    "a line with 2% outliers": contaminated(_line),
    "Laplace": lambda random, size: random.laplace(size=size),
    "Student's t, 3 degrees": lambda random, size: random.standard_t(3, size),
    "Cauchy": lambda random, size: random.standard_cauchy(size),
    "log-normal": lambda random, size: random.lognormal(size=size),
    "70% zeros among amounts": lambda random, size: (
        random.exponential(size=size) * (random.random(size) < 0.3)
    ),
}
CORRELATED: dict[str, Noise] = {
    "AR(1), 0.5": arma([0.5]),
    "AR(1), 0.9": arma([0.9]),
    "AR(1), 0.9, with 2% outliers": contaminated(arma([0.9])),
    "AR(1), 0.95, under white noise": lambda random, size: (
        arma([0.95])(random, size) / 3 + random.normal(size=size)
    ),
    "random walk": lambda random, size: random.normal(size=size).cumsum(),
    "summed random walk": lambda random, size: random.normal(size=size).cumsum().cumsum(),
    "moving sum of 10": arma([], [1.0] * 10),
    "season of 12": _season,
    "depth of reads of 30": _depth,
}
SKEWED_OR_HEAVY_AND_CORRELATED: dict[str, Noise] = {
    "a peak every 12": _peaks,
    "AR(1), 0.5, with t steps": arma([0.5], degrees=3),
    "AR(1), 0.9, with t steps": arma([0.9], degrees=3),
    "log-normal AR(1), 0.9": lambda random, size: np.exp(arma([0.9])(random, size) / 3),
}
AMBIGUOUS: dict[str, Noise] = {
    "exponential growth": _growth,
    "counts at a drifting rate": lambda random, size: (
        random.poisson(np.exp(1 + arma([0.9])(random, size) / 3)) * 1.0
    ),
    "random walk with t steps": arma([1.0], degrees=3),
    "random walk with Cauchy steps": arma([1.0], degrees=1),
}
"""No parameter changes in these, but their bends, swings and jumps can look as if one did."""
COUNTS: dict[str, Noise] = {
    "Poisson, mean 0.05": counts(0.05, 1e6),
    "Poisson, mean 30": counts(30, 1e6),
    "mean 5, size 0.3": counts(5, 0.3),
    "mean 200, size 3": counts(200, 3),
    "mean 20, size 10, 60% zeros": counts(20, 10, 0.6),
}
