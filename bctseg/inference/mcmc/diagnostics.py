"""Effective sample size and R-hat, on split and rank-normalised chains (Vehtari et al. 2021).

Arrays have a row for each chain. Both agree with ArviZ's defaults wherever those are finite.
"""

from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from bctseg.arrays import Floats

WORST_R_HAT = 99.0
"""Stands for infinity, when chains differ and none of them moves."""

_quantile = NormalDist().inv_cdf


def effective_size(draws: ArrayLike) -> float:
    """How many independent draws would pin down the bulk of the distribution as well."""
    halves = _split(draws)
    if halves.min() == halves.max():
        return float(halves.size)
    scores = _normal_scores(halves)
    length = scores.shape[1]
    spectra = np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * length)
    covariance = np.fft.irfft((np.abs(spectra) ** 2).mean(axis=0))[:length] / length
    pooled = covariance[0] + scores.mean(axis=1).var(ddof=1)
    correlation = 1 - (covariance[0] * length / (length - 1) - covariance) / pooled
    correlation[0] = 1.0
    return float(scores.size / max(_correlation_time(correlation), 1 / np.log10(scores.size)))


def r_hat(draws: ArrayLike) -> float:
    """How much wider all chains together spread than each alone: the worse of centre and tails."""
    halves = _split(draws)
    if halves.min() == halves.max():
        return 1.0
    folded = np.abs(halves - np.median(halves))
    return max(_spread_ratio(_normal_scores(values)) for values in (halves, folded))


def _split(draws: ArrayLike) -> Floats:
    chains = np.atleast_2d(np.asarray(draws, dtype=np.float64))
    half = chains.shape[1] // 2
    return np.concatenate([chains[:, :half], chains[:, -half:]])


def _normal_scores(values: Floats) -> Floats:
    distinct, counts = np.unique(values, return_counts=True)
    ranks = np.cumsum(counts) - (counts - 1) / 2
    scores = np.array([_quantile(p) for p in ((ranks - 3 / 8) / (values.size + 1 / 4)).tolist()])
    return scores[np.searchsorted(distinct, values)]


def _correlation_time(correlation: Floats) -> float:
    """Geyer's estimate: sum pairs of lags while they are positive, forcing them to fall."""
    usable = max(1, (len(correlation) - 1) // 2)
    pairs = correlation[0 : 2 * usable : 2] + correlation[1 : 2 * usable : 2]
    stop = int(np.append(pairs[:-1] <= 0, True).argmax())
    last = correlation[2 * stop] if pairs[stop] >= 0 else max(0.0, correlation[2 * stop])
    return float(2 * np.minimum.accumulate(pairs[:stop]).sum() + last - 1)


def _spread_ratio(scores: Floats) -> float:
    length = scores.shape[1]
    within, between = scores.var(axis=1, ddof=1).mean(), scores.mean(axis=1).var(ddof=1)
    if within < 1e-20:
        return WORST_R_HAT if between > 1e-20 else 1.0
    return min(WORST_R_HAT, float(np.sqrt(between / within + (length - 1) / length)))
