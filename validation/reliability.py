"""Whether stated probabilities are borne out."""

from collections.abc import Iterator

import numpy as np

from bctseg.results.types import RecordResult
from validation.check import Check

SIGMAS = 3.5
_BINS = 60
_BANDS = (0.0, 0.02, 0.2, 0.5, 0.8, 0.98, 1.001)

Fitted = list[tuple[list[int], RecordResult]]
"""For each data set, its true changes and the result."""


def coverage(name: str, fitted: Fitted) -> Check:
    """Of the intervals of one known change. Positions are whole, so they may hold over 95%."""
    _, real = _hits(fitted)
    least = 0.95 - SIGMAS * np.sqrt(0.95 * 0.05 / len(fitted))
    share = sum(real) / len(fitted)
    # The whole record would always cover, so the intervals must be narrow too.
    widths = [(c.upper - c.lower + 1) / r.length for _, r in fitted for c in r.changes]
    width = np.median(widths or [1.0])
    return Check(
        f"{name}, 95% intervals",
        f"{share:.1%} cover; their median width is {width:.1%} of the record",
        f"≥ {least:.1%}; under 10%",
        share >= least and width < 0.1,
    )


def calibration(name: str, fitted: Fitted) -> Iterator[Check]:
    """Of the intervals, the number and the places."""
    yield _reliability(f"{name}, a change in the interval", *_hits(fitted), (0.0, 0.9, 0.97, 1.001))
    stated, real = [], []
    for truth, result in fitted:
        # A true number past the end of the list was stated to be impossible.
        number = np.pad(result.number, (0, max(0, len(truth) + 1 - len(result.number))))
        stated.extend(number)
        real.extend(np.arange(len(number)) == len(truth))
    yield _reliability(f"{name}, the number", stated, real, _BANDS)
    yield _bias(f"{name}, the mean number", fitted)
    # The standard error holds only if a bin seldom has two changes, so short records get fine bins.
    length = max(result.length for _, result in fitted)
    width = max(1, length // _BINS)
    edges = np.arange(0, length + 2 * width, width)
    places = [result.locations for _, result in fitted]
    expected = [np.histogram(at.position, edges, weights=at.probability)[0] for at in places]
    counted = [np.histogram(truth, edges)[0] for truth, _ in fitted]
    bands = (*_BANDS[:-1], np.inf)
    yield _reliability(f"{name}, bins of {width}", np.ravel(expected), np.ravel(counted), bands)


def _bias(name: str, fitted: Fitted) -> Check:
    """Bands pool all numbers, so a lean towards more changes or fewer cancels within them."""
    stated = variance = 0.0
    for _, result in fitted:
        numbers = np.arange(len(result.number))
        mean = numbers @ result.number
        stated += mean
        variance += (numbers - mean) ** 2 @ result.number
    real = sum(len(truth) for truth, _ in fitted)
    error = abs(real - stated) / np.sqrt(variance + 1)
    measured = f"{stated:.0f} changes stated, {real} real; {error:.1f} σ"
    return Check(name, measured, f"under {SIGMAS} σ", error < SIGMAS)


def _hits(fitted: Fitted) -> tuple[list[float], list[bool]]:
    pairs = [(truth, change) for truth, result in fitted for change in result.changes]
    stated = [change.probability for _, change in pairs]
    return stated, [any(c.lower <= at <= c.upper for at in truth) for truth, c in pairs]


def _reliability(name: str, stated, real, bands: tuple[float, ...]) -> Check:
    """In each band of stated probability, the events must be as many as stated, within error."""
    stated, real, shown, worst = np.array(stated), np.array(real, dtype=float), [], 0.0
    for band in np.unique(membership := np.digitize(stated, bands)):
        p, happened = stated[membership == band], real[membership == band]
        spread = np.sqrt(np.abs(p * (1 - p)).sum() + 1)
        worst = np.maximum(worst, abs(happened.sum() - p.sum()) / spread)
        shown.append(f"{p.mean():.3f}→{happened.mean():.3f}")
    measured = f"stated→real {' '.join(shown)}; worst {worst:.1f} σ"
    return Check(name, measured, f"under {SIGMAS} σ", bool(shown) and worst < SIGMAS)
