"""Calibration on data drawn from each model's default prior.

A prior that follows the data cannot be drawn from. So for `gaussian` and `moving-sum`, the options
that default to the data's scale are fixed, in the draw and in the fit, and the rest are left alone.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from bctseg.analysis.simulate import draw_from_prior
from bctseg.settings import Settings
from validation.check import Check, Skipped
from validation.numeric import DISPERSION, moving_sums
from validation.reliability import calibration
from validation.series import fitted

_SIZE = 60
_NORMAL = {"prior_mean": 0.0, "prior_weight": 0.25, "prior_rate": 1.0}
_SCALES = {
    "normal": _NORMAL,
    "gamma": {"dispersion": DISPERSION, "prior_rate": 1.0},
    "negative-binomial": {"dispersion": DISPERSION, "prior_shape": 2.0, "prior_rate": 2.0},
}
# The defaults, from docs/numeric.md and not from the code under test.
_ORDER_CHANCES = 0.9 ** np.arange(31) / np.sum(0.9 ** np.arange(31))
_P0 = _W0 = 0.2

_Draw = Callable[[np.random.Generator], tuple[Any, list[int]]]


def checks(quick: bool) -> Iterator[Check | Skipped]:
    sets = 150 if quick else 1000
    yield from _calibrated("context-tree (recursion)", _symbols, sets)
    yield from _calibrated("gaussian (recursion)", _gaussian, sets, model="gaussian", **_NORMAL)
    yield from _moving_sums("recursion", "normal", sets)
    if quick:
        return
    name = "barry-hartigan (Gibbs sampler)"
    yield from _calibrated(name, _barry_hartigan, 200, model="barry-hartigan")
    for family in ("gamma", "negative-binomial"):
        yield from _moving_sums("jump sampler", family, 100)
    yield Skipped("classes, calibration", "nothing draws from the prior of classes")


def _moving_sums(engine: str, family: str, sets: int) -> Iterator[Check]:
    name, draw = f"moving-sum ({engine}), {family}", partial(_moving_sum, family)
    return _calibrated(name, draw, sets, model="moving-sum", family=family, **_SCALES[family])


def _calibrated(name: str, draw: _Draw, sets: int, **options: Any) -> Iterator[Check]:
    random = np.random.default_rng(7)
    drawn = [draw(random) for _ in range(sets)]
    results = [(truth, fitted(data, **options)) for data, truth in drawn]
    return calibration(f"{name}, {sets} sets from its prior", results)


def _symbols(random: np.random.Generator) -> tuple[Any, list[int]]:
    """600 symbols reach both the flat part of the prior on the number, and its fall."""
    return draw_from_prior(600, ("01", "ACGT")[random.integers(2)], Settings(), random)


def _partition(rate: float, random: np.random.Generator) -> tuple[np.ndarray, list[int]]:
    """The lengths of the segments, and the 1-based changes."""
    cuts = 1 + np.flatnonzero(random.random(_SIZE - 1) < rate)
    return np.diff([0, *cuts, _SIZE]), (cuts + 1).tolist()


def _segment(family: str, length: int, order: int, random: np.random.Generator) -> np.ndarray:
    if family == "normal":
        noise, mean = random.gamma(1.0) ** -0.5, random.normal(0, _NORMAL["prior_weight"] ** -0.5)
    elif family == "gamma":
        noise, mean = 1, DISPERSION / random.gamma(2.0)
    else:
        theta = random.beta(2.0, 2.0)
        noise, mean = 1, DISPERSION * theta / (1 - theta)
    return noise * moving_sums(random, family, [(length, order, mean)])


def _gaussian(random: np.random.Generator) -> tuple[np.ndarray, list[int]]:
    lengths, changes = _partition(1 / (4 * _SIZE), random)
    return np.concatenate([_segment("normal", n, 0, random) for n in lengths]), changes


def _moving_sum(family: str, random: np.random.Generator) -> tuple[np.ndarray, list[int]]:
    lengths, changes = _partition(1 / _SIZE, random)
    orders = random.choice(len(_ORDER_CHANCES), len(lengths), p=_ORDER_CHANCES)
    parts = [_segment(family, *pair, random) for pair in zip(lengths, orders, strict=True)]
    return np.concatenate(parts), changes


def _barry_hartigan(random: np.random.Generator) -> tuple[np.ndarray, list[int]]:
    """μ₀ and log σ² have flat priors, under which any fixed values give exact calibration."""
    lengths, changes = _partition(random.uniform(0, _P0), random)
    levels = random.normal(0, np.sqrt((1 / random.uniform(0, _W0) - 1) / lengths))
    return np.repeat(levels, lengths) + random.normal(size=_SIZE), changes
