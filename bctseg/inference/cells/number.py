"""The posterior of the number of changes, when they are too many to sum by number.

At one rate, the characteristic function of the number is a forward sum with a phase at each
change. It is next to zero at all but a few frequencies, and a Fourier transform inverts it.
"""

import math

import numpy as np

from bctseg._numba.jit import lean_kernel
from bctseg.arrays import Floats
from bctseg.inference.cells.graph import Graph
from bctseg.inference.cells.solve import UNLIKELY, Solution
from bctseg.inference.number import normalised
from bctseg.inference.posterior import NEGLIGIBLE
from bctseg.inference.prior import Prior

_BATCH = 8
"""Frequencies in one pass over the edges."""


def number_of(solution: Solution, prior: Prior) -> tuple[Floats, float]:
    """P(k changes) for each k, and the log of the sum over all paths under the prior."""
    if solution.number is not None:
        return solution.number, solution.log_total
    least, at_rate = _at_rate(solution)
    counts = least + np.flatnonzero(at_rate > NEGLIGIBLE)
    counts = counts[(counts >= 0) & (counts <= prior.most)]
    logs = np.full(counts[-1] + 1, -np.inf)
    logs[counts] = np.log(at_rate[counts - least]) - counts * solution.log_rate
    logs[counts[0] :] += prior.log_count_weights(counts[0], counts[-1])
    number, log_sum = normalised(logs)
    return number, solution.log_total + log_sum


def _at_rate(solution: Solution) -> tuple[int, Floats]:
    """A number of changes, and the probability of each from there on."""
    likely = solution.log_masses > UNLIKELY
    graph = solution.graph._replace(scores=solution.log_masses).selected(likely)
    np.exp(graph.scores, out=graph.scores)

    def transform(angles: Floats) -> np.ndarray:
        table = np.zeros((len(graph.places), 2 * _BATCH))
        _characteristic(graph, np.cos(angles), np.sin(angles), table)
        return (table[-1, :_BATCH] + 1j * table[-1, _BATCH:]) * np.exp(-1j * angles)

    small = 0.1 / math.sqrt(solution.mean + 1)
    whole, turned = np.abs(transform(small * np.arange(_BATCH, dtype=np.float64))[:2])
    spread = math.sqrt(max(0.0, 2 * math.log(whole / turned))) / small
    half = _BATCH * math.ceil(spread + 2)
    angles, values = np.arange(half + 1) * np.pi / half, np.zeros(half + 1, complex)
    # Changes that come in pairs leave some of it near π as well.
    for batches in (np.arange(half), np.arange(half, 0, -1)):
        for batch in batches.reshape(-1, _BATCH):
            values[batch] = transform(angles[batch])
            if np.abs(values[batch[-2:]]).max() < NEGLIGIBLE / 100:
                break
    least = round(solution.mean) - half
    return least, np.fft.irfft(np.conj(values) * np.exp(1j * angles * least))


@lean_kernel
def _characteristic(graph: Graph, cosines: Floats, sines: Floats, table: Floats) -> None:
    """table[j] = E exp(iθ·segments up to node j): its real parts, then its imaginary ones.

    The graph's scores are the probabilities of its edges.
    """
    for k in range(_BATCH):
        table[0, k] = 1.0
    for j in range(1, len(table)):
        row, total = table[j], 1e-300
        for edge in range(graph.rows[j], graph.rows[j + 1]):
            mass, source = graph.scores[edge], table[np.uint32(graph.sources[edge])]
            total += mass
            for k in range(2 * _BATCH):
                row[k] += mass * source[k]
        for k in range(_BATCH):
            real, imaginary = row[k] / total, row[_BATCH + k] / total
            row[k] = real * cosines[k] - imaginary * sines[k]
            row[_BATCH + k] = real * sines[k] + imaginary * cosines[k]
