"""`auto` and its models at their defaults, on simulated series with and without changes."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from bctseg.arrays import Floats, Ints
from validation import _noise
from validation.check import Check
from validation.numeric import analysed

ENGINE = "the choice of a numeric model, and the recursion"
_SIZE = 300
_FIRST_SEED = 1000  # The models were developed on seeds below this.
_TIMES = np.arange(_SIZE)
_NORMAL = _noise.arma([])

_NULLS = {
    "independent noise": _noise.INDEPENDENT,
    "outliers and heavy tails": _noise.HEAVY,
    "correlated noise": _noise.CORRELATED,
    "correlated noise that is skewed or heavy-tailed": _noise.SKEWED_OR_HEAVY_AND_CORRELATED,
    "counts": _noise.COUNTS,
}
_STEP = 1.0 * (_TIMES >= _SIZE // 2)
_SIGNALS: dict[str, tuple[_noise.Noise, Floats]] = {
    "a step of 2σ": (_NORMAL, 2 * _STEP),
    "a step of 2.5 under Student's t, 3 degrees": (_noise.arma([], degrees=3), 2.5 * _STEP),
    "a step of 3 under AR(1), 0.5": (_noise.arma([0.5]), 3 * _STEP),
    "a step of 8 under AR(1), 0.9": (_noise.arma([0.9]), 8 * _STEP),
    "a step of 15 in a random walk": (_noise.CORRELATED["random walk"], 15 * _STEP),
    "a step of 5 under a season": (_noise.CORRELATED["season of 12"], 5 * _STEP),
    "a step of 4σ in a line": (_noise.INDEPENDENT["normal about a line"], 4 * _STEP),
    "a bend of σ/5 a position": (_NORMAL, _STEP.cumsum() / 5),
}

Segments = Callable[[np.random.Generator, Ints], Floats]
"""Draws a series, given the number of each position's segment."""


def _levels(random: np.random.Generator, segment: Ints) -> Floats:
    return 1.5 * random.normal(size=_SIZE)[segment] + _NORMAL(random, _SIZE)


def _correlated(random: np.random.Generator, segment: Ints) -> Floats:
    noise = [_noise.arma([0.6])(random, length) for length in np.bincount(segment)]
    return 3 * random.normal(size=_SIZE)[segment] + np.concatenate(noise)


def _lines(random: np.random.Generator, segment: Ints) -> Floats:
    rises = [np.linspace(-2, 2, length) * random.normal() for length in np.bincount(segment)]
    return _levels(random, segment) + np.concatenate(rises)


def _counts(random: np.random.Generator, segment: Ints) -> Floats:
    means = np.exp(random.normal(0.5, 1.2, _SIZE))[segment]
    return random.poisson(random.gamma(1.5, means / 1.5)) * 1.0


def _two_variables(random: np.random.Generator, segment: Ints) -> Floats:
    return np.column_stack([_levels(random, segment), _levels(random, segment)])


_FAMILIES: tuple[tuple[str, str, Segments], ...] = (
    ("autoregressive", "levels under AR(1), 0.6", _correlated),
    ("trend", "lines", _lines),
    ("counts", "over-dispersed counts", _counts),
    ("gaussian", "two variables", _two_variables),
    ("auto", "levels", _levels),
)


def checks(data: Path, quick: bool) -> Iterator[Check]:
    for name, kinds in _NULLS.items():
        yield _no_change(name, kinds, 2 if quick else 20, 0.05)
    if not quick:
        yield _no_change("growth, drifting counts and jumpy walks", _noise.AMBIGUOUS, 20, 0.5)
    yield _detection(2 if quick else 20)
    for family in _FAMILIES:
        yield _calibration(*family, 10 if quick else 150)


def _generators(repeats: int, kind: int = 0) -> Iterator[np.random.Generator]:
    return (np.random.default_rng([_FIRST_SEED + repeat, kind]) for repeat in range(repeats))


def _changes(values: Floats) -> list[int]:
    return [change.position for change in analysed(values, "exact", model="auto").changes]


def _no_change(name: str, kinds: dict[str, _noise.Noise], repeats: int, share: float) -> Check:
    wrong = {
        kind: sum(bool(_changes(draw(random, _SIZE))) for random in _generators(repeats, number))
        for number, (kind, draw) in enumerate(kinds.items())
    }
    total, most = sum(wrong.values()), int(np.ceil(share * repeats * len(kinds)))
    which = "".join(f"; {kind}: {count}" for kind, count in wrong.items() if count)
    measured = f"{total} of {repeats * len(kinds)} series show a change{which}"
    return Check(f"auto on {name}, with no change", measured, f"at most {most}", total <= most)


def _detection(repeats: int) -> Check:
    def right(values: Floats) -> bool:
        found = _changes(values)
        return len(found) == 1 and abs(found[0] - (_SIZE // 2 + 1)) <= 10

    hits = {
        name: sum(right(noise(random, _SIZE) + signal) for random in _generators(repeats, number))
        for number, (name, (noise, signal)) in enumerate(_SIGNALS.items())
    }
    total, runs = sum(hits.values()), repeats * len(hits)
    which = "".join(f"; {name}: {count}" for name, count in hits.items() if count < repeats)
    measured = f"{total} of {runs} have it within 10, and no other{which}"
    return Check("auto on one change", measured, "80%", total >= 0.8 * runs)


def _calibration(model: str, name: str, draw: Segments, repeats: int) -> Check:
    """Intervals must hold a true change as often as they say. Some changes are too small to see."""
    stated, held = [], []
    for random in _generators(repeats):
        changed = np.append(False, random.random(_SIZE - 1) < 2 / _SIZE)
        for change in analysed(draw(random, changed.cumsum()), "exact", model=model).changes:
            stated.append(change.probability)
            held.append(changed[change.lower - 1 : change.upper].any())
    said = np.array(stated)
    error = float((np.sum(held) - said.sum()) / np.sqrt(np.sum(said * (1 - said))))
    return Check(
        f"{model}: calibration on {repeats} series of {name}",
        f"{len(said)} intervals state {said.mean():.3f} and hold a change in {np.mean(held):.3f}",
        "within 3.5 standard errors",
        abs(error) < 3.5,
    )
