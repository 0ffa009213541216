"""Are the probabilities true? Data drawn from the prior must bear them out."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

import numpy as np

import bctseg
from bctseg.analysis.simulate import draw_from_prior
from bctseg.results.types import RecordResult
from bctseg.settings import Settings
from validation.check import Check
from validation.forcing import in_windows

_OPTIONS = {"depth": 3, "max_changes": 4}
_LENGTH = 600
_BIN = 10
_BANDS = (0.0, 0.02, 0.2, 0.5, 0.8, 0.98, 1.001)
_SIGMAS = 3.5

Fitted = list[tuple[list[int], RecordResult]]


def checks(data: Path, quick: bool) -> Iterator[Check]:
    sets = 120 if quick else 1000
    methods: list[tuple[str, Callable, Callable[[], AbstractContextManager], int]] = [
        ("exact", bctseg.exact, nullcontext, sets),
        ("fit", bctseg.fit, nullcontext, sets),
        ("fit in windows", bctseg.fit, in_windows, 16 if quick else 300),
    ]
    for name, method, context, amount in methods:
        with context():
            unknown = _fitted(method, amount, _OPTIONS)
            known = _fitted(method, amount // 2, {"depth": 3, "changes": 1})
        yield _coverage(f"{name}, {amount // 2} sets with one known change", known)
        yield from _calibration(f"{name}, {amount} sets", unknown)


def _fitted(method: Callable, amount: int, prior: dict) -> Fitted:
    random, found = np.random.default_rng(2025), []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bctseg.BctsegWarning)
        for at in range(amount):
            alphabet = "01" if at % 2 else "ACGT"
            record, truth = draw_from_prior(_LENGTH, alphabet, Settings(**prior), random)
            found.append((truth, method(record, **prior).records[0]))
    return found


def _hits(fitted: Fitted) -> tuple[list[float], list[bool]]:
    pairs = [(truth, change) for truth, result in fitted for change in result.changes]
    stated = [change.probability for _, change in pairs]
    return stated, [any(c.lower <= at <= c.upper for at in truth) for truth, c in pairs]


def _coverage(name: str, fitted: Fitted) -> Check:
    """Positions are whole numbers, so an interval may hold more than 95%, but never less."""
    _, real = _hits(fitted)
    least = 0.95 - _SIGMAS * np.sqrt(0.95 * 0.05 / len(real))
    share = np.mean(real)
    return Check(f"{name}, 95% intervals", f"{share:.1%} cover", f"≥ {least:.1%}", share >= least)


def _calibration(name: str, fitted: Fitted) -> Iterator[Check]:
    yield _reliability(f"{name}, a change in the interval", *_hits(fitted), (0.0, 0.9, 0.97, 1.001))
    stated = [p for _, result in fitted for p in result.number]
    real = [k == len(truth) for truth, result in fitted for k in range(len(result.number))]
    yield _reliability(f"{name}, the number", stated, real, _BANDS)
    edges = np.arange(0, _LENGTH + _BIN, _BIN)
    places = [result.locations for _, result in fitted]
    expected = [np.histogram(at.position, edges, weights=at.probability)[0] for at in places]
    counted = [np.histogram(truth, edges)[0] for truth, _ in fitted]
    bands = (*_BANDS[:-1], np.inf)
    yield _reliability(f"{name}, bins of {_BIN}", np.ravel(expected), np.ravel(counted), bands)


def _reliability(name: str, stated, real, bands: tuple[float, ...]) -> Check:
    """In each band of stated probability, the events must be as many as stated, within error."""
    stated, real, shown, worst = np.array(stated), np.array(real, dtype=float), [], 0.0
    for band in np.unique(membership := np.digitize(stated, bands)):
        p, happened = stated[membership == band], real[membership == band]
        spread = np.sqrt(np.abs(p * (1 - p)).sum() + 1)
        worst = max(worst, abs(happened.sum() - p.sum()) / spread)
        shown.append(f"{p.mean():.3f}→{happened.mean():.3f}")
    measured = f"stated→real {' '.join(shown)}; worst {worst:.1f} σ"
    return Check(name, measured, f"under {_SIGMAS} σ", worst < _SIGMAS)
