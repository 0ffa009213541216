"""What differs across a change in symbols: the next symbol's probability, after some context."""

from collections.abc import Sequence

import numpy as np

from bctseg.models.base import Symbols
from bctseg.models.context_tree.differences import Differences, differences
from bctseg.models.context_tree.prior import JEFFREYS, tree_prior
from bctseg.results.types import Contrast
from bctseg.runtime import Runtime
from bctseg.settings import Settings

MOST_CONTRASTS = 5
_LEAST_OF_FIRST = 0.1


def symbol_contrasts(
    data: Symbols,
    flanks: Sequence[tuple[int, int, int]],
    settings: Settings,
    runtime: Runtime,
    pseudocount: float = JEFFREYS,
) -> list[list[Contrast]]:
    """For each change, the few with most of the evidence."""
    prior = tree_prior(len(data.alphabet), settings.context_depth, settings.beta)

    def across(flank: tuple[int, int, int]) -> list[Contrast]:
        start, change, end = flank
        found = differences(
            data.values, data.offsets[start:end], change - start, prior, pseudocount
        )
        return _ranked(found, data, pseudocount)

    return runtime.map(across, flanks)


def _ranked(found: Differences, data: Symbols, pseudocount: float) -> list[Contrast]:
    """Contexts share the evidence by their log Bayes factors, and symbols by their part in G.

    G is the statistic of the likelihood-ratio test on a context's table of counts.
    """
    counts, size = found.counts, len(data.alphabet)
    visits = counts.sum(axis=2, keepdims=True)
    expected = visits * counts.sum(axis=1, keepdims=True) / visits.sum(axis=1, keepdims=True)
    ratios = np.divide(counts, expected, out=np.ones(counts.shape), where=counts > 0)
    parts = np.maximum((counts * np.log(ratios)).sum(axis=1), 1e-12)
    if size == 2:  # One rises as the other falls, so one tells all.
        parts[:, 0] = 0
    total = float(found.log_factors.sum())
    weights = found.log_factors[:, None] / total if total else 1.0
    shares = (weights * parts / parts.sum(axis=1, keepdims=True)).ravel()
    best = np.argsort(-shares.round(9), kind="stable")[: MOST_CONTRASTS if total else 1]
    contrasts = []
    for place in best[shares[best] >= _LEAST_OF_FIRST * shares[best[0]]].tolist():
        leaf, symbol = divmod(place, size)
        end, seen = found.offsets[leaf], visits[leaf, :, 0].tolist()
        before, after = (
            (count + pseudocount) / (visited + size * pseudocount)
            for count, visited in zip(counts[leaf, :, symbol].tolist(), seen, strict=True)
        )
        context = data.values[end - found.depths[leaf] : end].tolist()
        contrasts.append(
            Contrast(
                float(f"{before:.4g}"),
                float(f"{after:.4g}"),
                float(f"{shares[place]:.4g}") if total else 0.0,
                [data.alphabet[code] for code in context],
                data.alphabet[symbol],
                *seen,
            )
        )
    return contrasts
