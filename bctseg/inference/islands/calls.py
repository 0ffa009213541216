"""From the evidence of each bin to islands, with an interval for each end."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Floats32, Ints
from bctseg.inference.islands.genome import Contig, runs_of
from bctseg.inference.islands.regions import RegionChain, Smoothed
from bctseg.models.tied_trees.classes import HOST
from bctseg.models.tied_trees.forward_backward import BIN

_SHORTEST = 4000 // BIN
"""As in the benchmark of Bertelli and Brinkman. Half will do where an island runs off a contig,
or is all of a plasmid."""
_TAIL = 0.025
_SURE = 0.99
"""An end is measured from the nearest bin with this share of the island's highest probability."""


class End(NamedTuple):
    """The outermost bin of an island, and the bins that bound it with 95% probability.

    `cut` says that the sequence stops here, so the island may go on.
    """

    bin: int
    inner: int
    outer: int
    cut: bool


class Call(NamedTuple):
    """An island, in the genome's bins. On a circle, `right` may come before `left`.

    `probability` is the mean over its bins. `foreignness` is in bits.
    """

    left: End
    right: End
    probability: float
    foreignness: float


def call_islands(
    contig: Contig, evidence: Floats32, chain: RegionChain
) -> tuple[list[Call], Floats]:
    """The runs where an island is more likely than not, and its probability in each bin."""
    calls, probability = [], np.zeros(contig.bins.stop - contig.first)
    for bins, closed in _walks(contig, evidence, chain):
        smoothed = chain.smooth(evidence[bins])
        here = probability[bins - contig.first] = _in_island(smoothed, chain)
        for low, high in runs_of(here > 0.5).tolist():
            cut = (low == 0 and not closed, high == len(bins) and not closed)
            whole = high - low == len(bins)
            if high - low < (_SHORTEST // 2 if whole or any(cut) else _SHORTEST):
                continue
            if closed and whole:  # All of a circle: it has no ends to place.
                first, last = contig.first, contig.bins.stop - 1
                ends = [End(first, first, first, False), End(last, last, last, False)]
            else:
                places = _ends(smoothed, chain, here, low, high)
                ends = [
                    End._make([*bins[at].tolist(), c]) for at, c in zip(places, cut, strict=True)
                ]
            score = _foreignness(evidence[bins[low:high]], smoothed.posterior[low:high], chain)
            calls.append(Call(ends[0], ends[1], float(here[low:high].mean()), score))
    return calls, probability


def _in_island(smoothed: Smoothed, chain: RegionChain) -> Floats:
    return np.minimum(smoothed.posterior[:, chain.in_island].sum(axis=1), 1)


def _walks(contig: Contig, evidence: Floats32, chain: RegionChain) -> Iterator[tuple[Ints, bool]]:
    """The bins of each stretch in order, and whether its ends meet.

    A circle is opened at a gap, or else where it is most surely the host's, so that little is lost.
    """
    walks = [np.arange(low, high) for low, high in contig.stretches]
    if contig.circular and walks and slice(walks[0][0], walks[-1][-1] + 1) == contig.bins:
        if len(walks) == 1:
            probability = _in_island(chain.smooth(evidence[walks[0]]), chain)
            yield np.roll(walks[0], -int(probability.argmin())), True
            return
        walks = [np.concatenate([walks[-1], walks[0]]), *walks[1:-1]]
    for bins in walks:
        yield bins, False


def _ends(
    smoothed: Smoothed, chain: RegionChain, probability: Floats, low: int, high: int
) -> list[list[int]]:
    """The place, inner bound and outer bound of each end of the run from `low` to `high`."""
    sure = low + np.flatnonzero(probability[low:high] >= _SURE * probability[low:high].max())
    first, last = int(sure[0]), int(sure[-1])
    before, after = smoothed.before[:first][::-1], smoothed.after[last + 1 :]
    left = _reach(smoothed.posterior[first], before, chain.transitions.T, chain)
    right = _reach(smoothed.posterior[last], after, chain.transitions, chain)
    return [
        [low, max(first - left[0], low), min(first - left[1], low)],
        [high - 1, min(last + right[0], high - 1), max(last + right[1], high - 1)],
    ]


def _reach(state: Floats, messages: Floats, moves: Floats, chain: RegionChain) -> tuple[int, int]:
    """The 2.5% and 97.5% quantiles of how many bins further an island goes, from a bin in it.

    Given the data, the states are still a Markov chain, with P(i → j) ∝ moves[i, j]·message[j].
    Walking it within the island's states leaves the probability that the island is not yet over.
    """
    alive = state * chain.in_island / state[chain.in_island].sum()
    least = 0
    for steps, message in enumerate(messages):
        onward = np.maximum(moves @ message, np.finfo(float).tiny)
        alive = (alive / onward) @ moves * message * chain.in_island
        if alive.sum() < _TAIL:
            return least, steps
        least += alive.sum() > 1 - _TAIL
    return int(least), len(messages)


def _foreignness(evidence: Floats32, posterior: Floats, chain: RegionChain) -> float:
    """How much better than the host the island's own classes predict it, in bits.

    It is a sum, since a rate would rank the few odd genes of a short call above a whole prophage.
    """
    gains = evidence[:, chain.class_of[chain.in_island]] - evidence[:, [HOST]]
    weights = posterior[:, chain.in_island]
    return float(((gains * weights).sum(axis=1) / weights.sum(axis=1)).sum() / np.log(2))
