"""Reversible jumps on changes whose segments hold estimates of their evidence.

A segment keeps its estimate until a move replaces it. As the estimates are unbiased, the chain
has the exact posterior (Andrieu and Roberts 2009), and no latent value need be carried along.

Births and deaths are those of Green (1995). `bounds` holds the rising edges from 0 to n, and
`evidence[j]` the log estimate for the segment that starts at edge j.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from bctseg._numba.jit import kernel
from bctseg._numba.variates import accepted, below, choose
from bctseg.arrays import Floats, Ints
from bctseg.models.moving_sum.latent_sum import LatentSums, estimate

_BIRTH, _DEATH, _PAIR_BIRTH, _PAIR_DEATH, _JUMP = range(5)
_KINDS = 8  # The rest are shifts.


class Target(NamedTuple):
    """The prior, as the log weight of a placement of each count, and where to propose changes.

    `guide` holds the running sums of the chances of the positions.
    """

    log_counts: Floats
    shortest: int
    guide: Floats


@kernel
def run(
    model: LatentSums, target: Target, bounds: Ints, evidence: Floats, moves: int, random: Generator
) -> tuple[Ints, Floats]:
    """The edges of the segments and their estimates after that many moves."""
    terms = np.empty(len(model.log_orders))
    for _ in range(moves):
        removed, added, log_ratio = _propose(target.guide, bounds, random)
        proposal = _edited(bounds, removed, added)
        if log_ratio == -np.inf or not _allowed(target, proposal):
            continue
        log_ratio += target.log_counts[len(proposal) - 2] - target.log_counts[len(bounds) - 2]
        estimates, old = np.empty(len(proposal) - 1), 0
        for j in range(len(estimates)):
            while bounds[old] < proposal[j]:
                old += 1
            kept = bounds[old] == proposal[j] and bounds[old + 1] == proposal[j + 1]
            # A change that is put back where it was renews the estimates on both sides.
            if kept and added[0] != proposal[j] and added[0] != proposal[j + 1]:
                estimates[j] = evidence[old]
            else:
                estimates[j] = estimate(model, proposal[j], proposal[j + 1], terms, random)
        for value in estimates:
            log_ratio += value
        for value in evidence:
            log_ratio -= value
        if accepted(log_ratio, random):
            bounds, evidence = proposal, estimates
    return bounds, evidence


@kernel
def _propose(guide: Floats, bounds: Ints, random: Generator) -> tuple[tuple, tuple, float]:
    """Two places to remove and two to add, −1 for none, and the log ratio of the proposals."""
    count, size, kind = len(bounds) - 2, bounds[-1], below(_KINDS, random)
    none, place = (-1, -1), choose(guide, random.random())
    if kind == _BIRTH:
        return none, (place, -1), -math.log(_chance(guide, place) * (count + 1))
    if kind == _PAIR_BIRTH:
        other = place + _step(size, random)
        low, high = min(place, other), max(place, other)
        if low < 1 or high >= bounds[np.searchsorted(bounds, low)]:
            return none, none, -np.inf
        return none, (low, high), -math.log(_pair_chance(guide, low, high) * (count + 1))
    if count == 0:
        return none, (0, -1), 0.0 if kind > _JUMP else -np.inf
    if kind == _PAIR_DEATH:
        if count < 2:
            return none, none, -np.inf
        j = 1 + below(count - 1, random)
        pair = bounds[j], bounds[j + 1]
        return pair, none, math.log(_pair_chance(guide, pair[0], pair[1]) * (count - 1))
    j = 1 + below(count, random)
    if kind == _DEATH:
        return (bounds[j], -1), none, math.log(_chance(guide, bounds[j]) * count)
    if kind == _JUMP:
        ratio = _chance(guide, bounds[j]) / _chance(guide, place)
        return (bounds[j], -1), (place, -1), math.log(ratio)
    moved = bounds[j] + (_step(bounds[j + 1] - bounds[j - 1], random) if below(6, random) else 0)
    return (bounds[j], -1), (moved, -1), 0.0 if bounds[j - 1] < moved < bounds[j + 1] else -np.inf


@kernel
def _step(limit: int, random: Generator) -> int:
    """±d for d below `limit`, with P(d) = log(1 + 1/d)/log(limit): each scale is as likely."""
    return int(math.exp(random.random() * math.log(limit))) * (2 * below(2, random) - 1)


@kernel
def _chance(guide: Floats, place: int) -> float:
    """The probability that a draw from the running sums `guide` is `place`."""
    return (guide[place] - guide[place - 1]) / guide[-1]


@kernel
def _pair_chance(guide: Floats, low: int, high: int) -> float:
    """P(proposing this pair): either end from `guide`, then a `_step` to the other."""
    step = math.log1p(1 / (high - low)) / math.log(len(guide))
    return (_chance(guide, low) + _chance(guide, high)) * step / 2


@kernel
def _edited(bounds: Ints, removed: tuple, added: tuple) -> Ints:
    """A copy of `bounds`, still rising, without the `removed` places and with the `added` ones."""
    edited, filled = np.empty(len(bounds) + 2, np.int64), 0
    for j in range(len(bounds)):
        for place in added:
            if j and bounds[j - 1] < place <= bounds[j]:
                edited[filled] = place
                filled += 1
        if bounds[j] != removed[0] and bounds[j] != removed[1]:
            edited[filled] = bounds[j]
            filled += 1
    return edited[:filled]


@kernel
def _allowed(target: Target, bounds: Ints) -> bool:
    """Whether the prior gives weight to this number of changes and to each segment's length."""
    count = len(bounds) - 2
    for j in range(count + 1 if count else 0):
        if bounds[j + 1] - bounds[j] < target.shortest:
            return False
    return count < len(target.log_counts) and target.log_counts[count] > -np.inf
