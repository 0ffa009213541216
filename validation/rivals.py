"""Other ways to segment symbols. Each gives 1-based changes, from symbols or from their pairs."""

import logging
import math

import numpy as np

from bctseg.arrays import Codes, Floats, Ints

_RESTARTS = 3
_SHORTEST = 10


def events(values: Codes, symbols: int, order: int) -> Ints:
    """Each symbol, or at order 1 each with the one before it, as one number."""
    codes = values.astype(np.int64)
    return codes + symbols * np.roll(codes, 1) if order else codes


def kernel_search(values: Codes, symbols: int, order: int, changes: int) -> list[int]:
    """The least-squares segmentation of one-hot events by ruptures, told the number of changes."""
    import ruptures

    signal = np.eye(symbols ** (order + 1))[events(values, symbols, order)]
    ends = ruptures.KernelCPD("linear", min_size=_SHORTEST).fit_predict(signal, n_bkps=changes)
    return [end + 1 for end in ends[:-1]]


def hidden_markov(values: Codes, symbols: int, order: int, states: int) -> list[int]:
    """The Viterbi path of hmmlearn, told the number of regimes: the best of a few starts.

    Free transitions would be spent on short-range dependence, so they are held at a slow rate.
    """
    from hmmlearn.hmm import CategoricalHMM

    logging.getLogger("hmmlearn").setLevel(logging.ERROR)
    observed, kinds = events(values, symbols, order)[:, None], symbols ** (order + 1)
    random, fits = np.random.default_rng(0), []
    for restart in range(_RESTARTS):
        model = CategoricalHMM(
            states,
            n_features=kinds,
            n_iter=30,
            params="e",
            init_params="",
            implementation="scaling",
        )
        model.startprob_ = np.full(states, 1 / states)
        model.transmat_ = np.where(np.eye(states), 0.998, 0.002 / (states - 1))
        cuts = np.sort(random.integers(len(values), size=states - 1)) if restart else states
        parts = np.array_split(observed[:, 0], cuts)
        counts = np.array([np.bincount(part, minlength=kinds) + 1.0 for part in parts])
        model.emissionprob_ = counts / counts.sum(axis=1, keepdims=True)
        fits.append(model.fit(observed))
    path = max(fits, key=lambda model: model.score(observed)).predict(observed)
    return (np.flatnonzero(np.diff(path)) + 2).tolist()


def jensen_shannon(values: Codes, symbols: int, order: int) -> list[int]:
    """Split where the divergence is greatest, and again in each part, while BIC falls."""
    one_hot = np.eye(symbols ** (order + 1))[events(values, symbols, order)]
    passed = np.vstack([0 * one_hot[0], one_hot.cumsum(axis=0)]).reshape(
        -1, symbols**order, symbols
    )
    added = symbols**order * (symbols - 1) + 1

    def split(start: int, end: int) -> list[int]:
        if end - start < 2 * _SHORTEST:
            return []
        inner = passed[start + _SHORTEST : end - _SHORTEST + 1]
        fits = _log_likelihood(inner - passed[start]) + _log_likelihood(passed[end] - inner)
        gain = fits.max() - _log_likelihood(passed[end] - passed[start])
        if 2 * gain <= added * math.log(end - start):
            return []
        cut = start + _SHORTEST + int(fits.argmax())
        return [*split(start, cut), cut + 1, *split(cut, end)]

    return split(0, len(values))


def _log_likelihood(counts: Floats) -> Floats:
    """Of counts by context and symbol, which are the last two axes."""
    totals = np.maximum(counts.sum(axis=-1, keepdims=True), 1)
    return (counts * np.log(np.maximum(counts, 1) / totals)).sum(axis=(-2, -1))
