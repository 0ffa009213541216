"""The Barry-Hartigan posterior of a short series, with no sampling error.

Given the precision v, a partition weighs π_b·g_b(v)·Π e^(−v·SS), which a recursion over blocks
and positions sums. The trapezoid rule in log v then converges faster than any power of its step.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from bctseg._numba.jit import kernel, lean_kernel
from bctseg._numba.vector_math import exp, log
from bctseg.arrays import Floats, Ints
from bctseg.errors import DataError
from bctseg.inference.intervals import credible_intervals
from bctseg.inference.levels import mixed_track
from bctseg.inference.partitions.search import least_squares, most_probable
from bctseg.inference.posterior import NEGLIGIBLE, Posterior
from bctseg.models.barry_hartigan.model import BarryHartigan
from bctseg.runtime import Runtime

LONGEST = 1000  # Work is cubic in the length.
_IGNORED = 25.0
"""What is provably this many nats below the total is left out."""


@dataclass
class _Sums:
    """Sums over the grid so far, in units of e^`scale`.

    `segments[0, e, s]` is the weight of partitions with the block `s:e`; the other four layers
    carry the moments of `Shrinkage` as well.
    """

    scale: float
    number: Floats
    segments: Floats

    @property
    def log_total(self) -> float:
        return self.scale + math.log(self.number.sum() or 1e-300)

    def add(self, log_weights: Floats, moments: Floats, forward: Floats, fits: Floats) -> None:
        """Count in one node, given the log weight of each number of blocks from 1 up."""
        if (top := float(log_weights.max())) > self.scale:
            self.number *= math.exp(self.scale - top)
            self.segments *= math.exp(self.scale - top)
            self.scale = top
        weights = np.exp(log_weights - self.scale)
        self.number += weights
        _pass_back(np.vstack([weights, weights * moments]), forward, fits, self.segments)


def exact_partitions(
    model: BarryHartigan, prior: object, schedule: object, runtime: Runtime
) -> Posterior:
    """The posterior, with the level at each position. The model has its own prior."""
    size = model.size
    if size > LONGEST:
        raise DataError(
            f"exact --model barry-hartigan takes at most {LONGEST:,} values, not {size:,}, as its "
            "work grows with the cube of the length; use bctseg fit, or a shorter --region"
        )
    least, last_starts = least_squares(model, np.arange(size + 1), model.most_blocks)
    sums = _integrated(model, least[1:], runtime)
    number, segments = sums.number / sums.number.sum(), sums.segments / sums.number.sum()
    changes = most_probable(model, least, last_starts)
    marginals = np.append(0, segments[0, 1:size].sum(axis=1))
    places = np.flatnonzero(marginals >= NEGLIGIBLE)

    def chance(lower: int, upper: int) -> float:
        return float(segments[0, lower : upper + 1, :lower].sum())

    posterior = Posterior(
        number[: np.flatnonzero(number >= NEGLIGIBLE)[-1] + 1],
        changes,
        credible_intervals(changes, places, marginals[places], chance),
        places,
        np.minimum(marginals[places], 1.0),
        model.log_joint_of(changes),
        sums.log_total + model.log_constant - math.lgamma((size - 1) / 2),
    )
    ends, starts = np.nonzero(segments[0] > 1e-15)
    chances, *moments = segments[:, ends, starts]
    levels = model.levels(starts, ends, np.array(moments) / chances)
    track = mixed_track(starts.copy(), ends.copy(), chances.copy(), *levels)
    return replace(posterior, track=track, log_evidence_no_change=model.log_joint_of(changes[:0]))


def _integrated(model: BarryHartigan, least: Floats, runtime: Runtime) -> _Sums:
    """`least[b − 1]` is the least W of b blocks, which bounds what each b and v can add."""
    size, blocks = model.size, np.arange(1, len(least) + 1)
    best = model.log_posterior(blocks, least)
    possible = best + model.log_placements[blocks] > best.max() - _IGNORED
    blocks = blocks[: np.flatnonzero(possible)[-1] + 1]
    least = least[: len(blocks)]
    ends, starts = np.tril_indices(size + 1, -1)
    within = np.zeros((size + 1, size + 1))
    within[ends, starts] = model.within(starts.copy(), ends.copy())
    sums = _Sums(-1e300, np.zeros(len(blocks)), np.zeros((5, size + 1, size + 1)))
    forward = np.empty((len(blocks) + 1, size + 1))
    nodes = sorted(_nodes(model, blocks, least), key=lambda node: -node[2].max())
    with runtime.reporter.task("summing over partitions", len(nodes)) as tick:
        for precision, log_weights, bounds, moments in nodes:
            if len(needed := np.flatnonzero(bounds > sums.log_total - _IGNORED)):
                fits = -precision * within
                forward[needed[-1] + 2 :] = -np.inf
                for count in range(needed[-1] + 2):
                    _fill_row(forward, fits, count)
                sums.add(log_weights + forward[1:, size], moments, forward, fits)
            tick(1)
    return sums


def _nodes(model: BarryHartigan, blocks: Ints, least: Floats) -> Iterator[tuple]:
    """Each v, and for each b its log weight, a bound on its log mass, and the moments."""
    half = (model.size - 1) / 2
    step = min(0.8 / math.sqrt(half), 0.3)
    reach = math.sqrt(2 * _IGNORED / half) + _IGNORED / half
    lowest = math.log(half / model.total * max(1 - model.w0, math.exp(-_IGNORED))) - reach
    for log_precision in np.arange(lowest, math.log(half / least[-1]) + reach, step):
        precision = math.exp(log_precision)
        log_weights, moments = model.given_precision(blocks, precision)
        log_weights += model.log_partition[blocks] + math.log(step)
        bounds = log_weights + model.log_placements[blocks] - precision * least
        yield precision, log_weights - precision * model.floor, bounds, moments


@lean_kernel
def _fill_row(forward: Floats, fits: Floats, count: int) -> None:
    """`forward[b, e]`: the log of Σ Π e^(−v·SS) over the partitions of `0:e` into b blocks."""
    for end in range(forward.shape[1]):
        forward[count, end] = 0.0 if count == end == 0 else -1e300
        if 0 < count <= end:
            before, fit = forward[count - 1][count - 1 : end], fits[end][count - 1 : end]
            top, total = -1e300, 0.0
            for start in range(len(fit)):
                term = before[start] + fit[start]
                top = term if term > top else top
            for start in range(len(fit)):
                total += exp(before[start] + fit[start] - top)
            forward[count, end] = top + log(total)


@kernel
def _pass_back(weights: Floats, forward: Floats, fits: Floats, segments: Floats) -> None:
    """Hand each number's weights back from the last position, block by block.

    `weights` is (5, blocks), and `segments[layer, e, s]` gains the mass that passes through the
    block `s:e`. Given b blocks that end at e, P(s) = exp(forward[b − 1, s] + fits[e, s] −
    forward[b, e]).
    """
    size = len(fits) - 1
    masses, chances = np.zeros((5, size + 1)), np.empty(size)
    for count in range(weights.shape[1], 0, -1):
        earlier = np.zeros((5, size + 1))
        for layer in range(5):
            masses[layer, size] = weights[layer, count - 1]
        for end in range(count, size + 1):
            if masses[0, end] > 1e-15:
                before, fit, total = forward[count - 1], fits[end], forward[count, end]
                for start in range(end):
                    chances[start] = exp(before[start] + fit[start] - total)
                for layer in range(5):
                    mass, into, onto = masses[layer, end], earlier[layer], segments[layer, end]
                    for start in range(end):
                        into[start] += mass * chances[start]
                        onto[start] += mass * chances[start]
        masses = earlier
