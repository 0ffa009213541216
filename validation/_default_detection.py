"""False alarms and power at the default options, for every model."""

import math
import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import bctseg
from bctseg.records import Record
from validation.check import Check
from validation.numeric import moving_sums
from validation.series import fitted, memoryless, positions, repeating, simulated

_LAMBDA = Path(__file__).parents[1] / "data" / "lambda.fa"
_ALPHABETS = {2: "01", 4: "ACGT", 20: "ACDEFGHIKLMNPQRSTVWY"}
_LENGTHS = (20, 50, 120, 300, 1000, 5000)
_FALSE_ALARMS = 0.05
_POWER = 0.9
_HALF, _MARGIN = 80, 10

_Source = Callable[[int, np.random.Generator], np.ndarray | Record]


class _Model(NamedTuple):
    """`plain` is change-free, and `stepped` changes plainly halfway."""

    name: str
    options: dict[str, Any]
    plain: _Source
    stepped: _Source
    sampled: bool = False


def context_trees(quick: bool) -> Iterator[Check]:
    repeats = [20] * 4 + [10, 1] if quick else [100] * 5 + [20]
    for size, alphabet in _ALPHABETS.items():
        halving = 0.5 ** np.linspace(0, 3, size)  # The commonest symbol is 8 times the rarest.
        sources = {
            "uniform": memoryless(*np.full(size, 1 / size)),
            "skewed": memoryless(*halving / halving.sum()),
            "Markov": repeating(size, 0.3 + 0.7 / size),
        }
        for kind, chain in sources.items():
            name = f"context-tree (recursion), {kind} on {size} symbols"
            yield _false_alarms(name, partial(simulated, alphabet, [chain]), {}, repeats)
    yield _pieces_of_lambda(60 if quick else None)
    yield _power("context-tree (recursion)", _stepped_dna, {}, 100)


def other_models(quick: bool) -> Iterator[Check]:
    for name, options, plain, stepped, sampled in _models():
        # A sampler takes a second a record, and a handful of records would show nothing.
        if quick and sampled:
            continue
        repeats = [20] * 4 + [5, 2] if sampled else [50] * 3 if quick else [200] * 4 + [20, 5]
        yield _false_alarms(name, plain, options, repeats)
        yield _power(name, stepped, options, 20 if quick or sampled else 100)


def _models() -> Iterator[_Model]:
    def numbers(family: str, order: int, *means: float) -> _Source:
        return lambda length, random: moving_sums(
            random, family, [(length // len(means), order, mean) for mean in means]
        )

    noise, step = numbers("normal", 0, 0), numbers("normal", 0, 0, 3)
    yield _Model("gaussian (recursion)", {"model": "gaussian"}, noise, step)
    yield _Model("barry-hartigan (Gibbs sampler)", {"model": "barry-hartigan"}, noise, step, True)
    for family, low, high in (("normal", 0, 3), ("gamma", 10, 30), ("negative-binomial", 10, 30)):
        sampled = family != "normal"
        for order in (0, 3):
            yield _Model(
                f"moving-sum ({'jump sampler' if sampled else 'recursion'}), {family}, "
                f"order {order}",
                {"model": "moving-sum", "family": family},
                numbers(family, order, low),
                numbers(family, order, low, high),
                sampled,
            )
    dna, auto = partial(simulated, "ACGT", [memoryless(*[0.25] * 4)]), {"classes": "auto"}
    yield _Model("classes (blocked sampler), DNA", auto, dna, _stepped_dna, True)
    yield _Model(
        "classes (blocked sampler), gaussian", auto | {"model": "gaussian"}, noise, step, True
    )


def _stepped_dna(length: int, random: np.random.Generator) -> Record:
    """From 20% G+C to 80%."""
    chains = [memoryless(0.4, 0.1, 0.1, 0.4), memoryless(0.1, 0.4, 0.4, 0.1)]
    return simulated("ACGT", chains, length, random)


def _random(name: str) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(name.encode()))


def _false_alarms(name: str, source: _Source, options: dict, repeats: Sequence[int]) -> Check:
    """`repeats` has the number of records of each length."""
    random = _random(name)
    cells = [
        (length, sum(bool(fitted(source(length, random), **options).changes) for _ in range(n)), n)
        for length, n in zip(_LENGTHS, repeats, strict=False)
    ]
    alarms = sum(count for _, count, _ in cells)
    # The total could hide one bad length, whose own count is too small to hold to 5% outright.
    each = all(_binomial_tail(count, n) > 0.01 for _, count, n in cells)
    shown = ", ".join(f"{count}/{n} at {length:,}" for length, count, n in cells)
    return Check(
        f"{name}: change-free records that show a change",
        f"{alarms} of {sum(repeats)} ({shown})",
        "under 5%, and no length significantly over",
        alarms < _FALSE_ALARMS * sum(repeats) and each,
    )


def _binomial_tail(count: int, trials: int) -> float:
    """The chance of at least `count` false alarms, at the highest rate allowed."""
    p = _FALSE_ALARMS
    return 1 - sum(math.comb(trials, k) * p**k * (1 - p) ** (trials - k) for k in range(count))


def _pieces_of_lambda(most: int | None) -> Check:
    """Real DNA is not quite change-free, so this is the harder test."""
    (phage,) = bctseg.read(_LAMBDA)
    pieces = phage.values[: len(phage) // 150 * 150].reshape(-1, 150)
    pieces = pieces[:: len(pieces) // (most or len(pieces))]
    alarms = sum(bool(fitted(Record("piece", one, phage.alphabet)).changes) for one in pieces)
    name = "context-tree (recursion), 150-base pieces of lambda that show a change"
    passed = alarms < _FALSE_ALARMS * len(pieces)
    return Check(name, f"{alarms} of {len(pieces)}", "under 5%", passed)


def _power(name: str, source: _Source, options: dict, repeats: int) -> Check:
    random = _random(f"{name}, power")
    found = [positions(fitted(source(2 * _HALF, random), **options)) for _ in range(repeats)]
    hits = sum(any(abs(at - _HALF - 1) <= _MARGIN for at in each) for each in found)
    # Cutting everywhere would also find it.
    extra = sum(map(len, found)) - hits
    return Check(
        f"{name}: a plain change in {2 * _HALF} positions",
        f"found within {_MARGIN} in {hits} of {repeats}, with {extra} other changes",
        f"≥ {_POWER:.0%}, and others in at most a quarter as many",
        hits >= _POWER * repeats and extra <= repeats / 4,
    )
