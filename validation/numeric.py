"""The numeric models against reference tables, and on series whose changes are known."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from bctseg.analysis.numeric import segment_numbers
from bctseg.analysis.variables import segment_variables
from bctseg.records import Record
from bctseg.results.types import RecordResult
from bctseg.runtime import Runtime
from bctseg.settings import Settings
from validation.check import Check
from validation.scores import f1

ENGINE = "the engines of the numeric models; each check names its own"
DISPERSION = 10


def analysed(values: np.ndarray, command: str = "fit", **options: Any) -> RecordResult:
    """The result for one series, or for the columns of a matrix as variables."""
    if values.ndim > 1:
        record = Record("series", values, None, variables=tuple(map(str, range(values.shape[1]))))
        return segment_variables(record, Settings(**options), command, Runtime())
    return segment_numbers(Record("series", values, None), Settings(**options), command, Runtime())


def chances(result: RecordResult) -> np.ndarray:
    """The probability of a change at each position."""
    probabilities = np.zeros(result.length)
    probabilities[result.locations.position - 1] = result.locations.probability
    return probabilities


def moving_sums(
    random: np.random.Generator, family: str, segments: Sequence[tuple[int, int, float]]
) -> np.ndarray:
    """Segments of a given length, order and mean. The noise is 1, or else the dispersion 10."""
    parts = []
    for length, order, mean in segments:
        width, size = order + 1, length + order
        if family == "normal":
            latents = random.normal(mean / width, 1 / math.sqrt(width), size)
        else:
            latents = random.gamma(DISPERSION / width, mean / DISPERSION, size)
            latents = latents if family == "gamma" else random.poisson(latents)
        parts.append(np.convolve(latents, np.ones(width), "valid"))
    return np.concatenate(parts)


def checks(data: Path, quick: bool) -> Iterator[Check]:
    yield _calibration(150 if quick else 600)
    yield from _dependence(4 if quick else 20)
    if not quick:
        yield from _barry_hartigan(data / "series")
        yield _authors_series(data / "series")
        yield from map(_non_negative, ("gamma", "negative-binomial"))


def _calibration(repeats: int) -> Check:
    """On series drawn from the Gaussian prior, changes called at p must be real p of the time."""
    random, size, rate = np.random.default_rng(0), 100, 0.03
    prior = {"prior_mean": 0, "prior_weight": 0.25, "prior_shape": 3, "prior_rate": 3}
    called, real = [], []
    for _ in range(repeats):
        changed = np.append(False, random.random(size - 1) < rate)
        noise = 1 / np.sqrt(random.gamma(3, 1 / 3, size))[segment := np.cumsum(changed)]
        values = noise * (2 * random.normal(size=size)[segment] + random.normal(size=size))
        result = analysed(values, "exact", model="gaussian", change_rate=rate, **prior)
        called.append(chances(result))
        real.append(changed)
    said, were = np.concatenate(called), np.concatenate(real)
    bins = np.digitize(said, [0.02, 0.1, 0.3, 0.6, 0.9])
    errors = np.bincount(bins, were - said) / np.sqrt(np.bincount(bins, said * (1 - said)))
    worst = float(np.abs(errors).max())
    measured = f"worst of 6 bins off by {worst:.1f} standard errors"
    return Check(
        f"gaussian (recursion): calibration on {repeats} series", measured, "under 3.5", worst < 3.5
    )


def _dependence(repeats: int) -> Iterator[Check]:
    """Dependent noise, which passes for changes unless the model allows for it."""
    random = np.random.default_rng(1)
    for order in (0, 5, 15):
        nulls = [moving_sums(random, "normal", [(300, order, 0)]) for _ in range(repeats)]
        false = {
            model: np.mean([len(analysed(x, model=model).changes) for x in nulls])
            for model in ("moving-sum", "gaussian")
        }
        scores = []
        for _ in range(repeats):
            values = moving_sums(random, "normal", [(150, order, 0), (150, order, 2)])
            found = [change.position for change in analysed(values, model="moving-sum").changes]
            scores.append(f1([151], found, 5))
        yield Check(
            f"moving-sum (recursion): noise of order {order}, {repeats} series of 300",
            f"{false['moving-sum']:.2f} false changes (gaussian: {false['gaussian']:.2f}); "
            f"F1 {np.mean(scores):.2f} for a 2σ step",
            "at most 0.25; at least 0.85",
            bool(false["moving-sum"] <= 0.25 and np.mean(scores) >= 0.85),
        )


def _barry_hartigan(folder: Path) -> Iterator[Check]:
    for name, p0 in (("coriell_chr11", 0.2), ("realint", 0.1)):
        values = np.loadtxt(folder / f"{name}.csv", skiprows=1)
        exact, fit = (analysed(values, c, model="barry-hartigan", p0=p0) for c in ("exact", "fit"))
        chance = np.abs(chances(fit) - chances(exact)).max()
        mean = np.abs(fit.series.mean - exact.series.mean).max()
        yield Check(
            f"barry-hartigan: the Gibbs sampler against the exact sum on {name}",
            f"probabilities within {chance:.3f}, means within {mean:.3f}",
            "0.03",
            bool(max(chance, mean) <= 0.03),
        )


def _found(result: RecordResult) -> str:
    positions = [change.position for change in result.changes]
    return f"changes {positions}, orders {[s.description['order'] for s in result.segments]}"


def _authors_series(folder: Path) -> Check:
    values = np.loadtxt(folder / "mvsum_T2000.csv", delimiter=",", skiprows=1)[:, 0]
    found = _found(analysed(values, "exact", model="moving-sum"))
    wanted = "changes [500, 1000, 1500], orders [0, 12, 6, 18]"
    return Check(
        "moving-sum (recursion): the series of Hallgren et al.", found, wanted, found == wanted
    )


def _non_negative(family: str) -> Check:
    segments = [(300, 0, 10), (300, 5, 25), (300, 10, 15)]
    values = moving_sums(np.random.default_rng(2), family, segments)
    found = _found(analysed(values, model="moving-sum", family=family))
    wanted = "changes [301, 601], orders [0, 5, 10]"
    return Check(
        f"moving-sum (jump sampler): simulated {family} series", found, wanted, found == wanted
    )
