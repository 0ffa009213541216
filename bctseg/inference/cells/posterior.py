"""From solved cells to a posterior."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.cells.draws import drawn, placed
from bctseg.inference.cells.estimate import log_joint, most_probable
from bctseg.inference.cells.graph import Graph
from bctseg.inference.cells.number import number_of
from bctseg.inference.cells.partition import Cells
from bctseg.inference.cells.pieces import refine
from bctseg.inference.cells.solve import UNLIKELY
from bctseg.inference.draws import Draws
from bctseg.inference.intervals import Chance, credible_intervals
from bctseg.inference.posterior import Posterior
from bctseg.inference.prior import Prior
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime

_UNLISTED = 1e-3
"""The least probable positions are not listed, up to this share of the changes."""
_MOST_DRAWN = 1 << 21
"""Changes in all draws together, unless their number is given."""
_FEWEST_DRAWS = 100


class Sampling(NamedTuple):
    """Draws for `chains` runs of `length`, or of at most `length` unless it is `given`."""

    chains: int
    length: int
    given: bool
    rng: np.random.Generator

    def amount(self, changes: float) -> int:
        fitting = int(max(_MOST_DRAWN / (changes + 1), _FEWEST_DRAWS)) // self.chains + 1
        return self.chains * (self.length if self.given else min(self.length, fitting))


@dataclass(frozen=True, eq=False)
class Summed:
    """The sums over some cells. The scores of `segments` are their log probabilities, the `draws`
    are of nodes, and the best path lies in one of the `graphs`."""

    cells: Cells
    logs: Floats
    number: Floats
    segments: Graph
    draws: Draws
    graphs: list[Graph]
    omitted: float = 0.0
    doubtful: int = 0

    def masses(self) -> Floats:
        """The probability of a change in each cell."""
        count = len(self.cells.places)
        masses = np.bincount(self.segments.sources, np.exp(self.segments.scores), count)
        return np.append(0.0, masses[1:])

    def probabilities(self) -> Floats:
        """Each cell's probability, shared among its positions as `logs` has it."""
        scales = self.masses() / self.cells.totals(self.logs)
        shared = np.exp(self.logs.clip(-700, 0)) * np.repeat(scales, np.diff(self.cells.bounds))
        return np.minimum(shared, 1.0)


def on_line(
    model: SegmentModel, prior: Prior, sampling: Sampling, runtime: Runtime, coarseness: float
) -> Summed:
    """Refine cells, and sum over them."""
    refined = refine(model, prior, runtime, coarseness)
    solution = refined.solution
    with runtime.reporter.task("drawing segmentations"):
        number = number_of(solution, prior)[0]
        draws = drawn(solution, sampling.amount(solution.mean), sampling.rng)
    segments = solution.graph._replace(scores=solution.log_masses)
    return Summed(
        refined.cells,
        refined.logs,
        number,
        segments.selected(solution.log_masses > UNLIKELY),
        draws,
        [solution.likely()],
        refined.omitted,
        refined.doubtful,
    )


def posterior_of(
    model: SegmentModel, prior: Prior, summed: Summed, rng: np.random.Generator, runtime: Runtime
) -> Posterior:
    """Everything but the diagnostics."""
    cells, logs = summed.cells, summed.logs
    with runtime.reporter.task("finding the most probable places"):
        count = int(summed.number.argmax())
        changes = most_probable(model, prior, (cells, summed.graphs), logs, count, runtime)
        best = log_joint(model, prior, changes, runtime)
    draws = placed(summed.draws, cells, logs, prior, rng)
    probabilities = summed.probabilities()[:-1]
    chance = _chance(summed, np.append(0.0, np.cumsum(probabilities)), prior)
    places = _listed(probabilities)
    probabilities = probabilities[places]
    circle = prior.size if prior.circular else None
    intervals = credible_intervals(changes, places, probabilities, chance, circle)
    return Posterior(summed.number, changes, intervals, places, probabilities, best, draws=draws)


def _listed(probabilities: Floats) -> Ints:
    """The positions that remain when the least probable powers of two are left out."""
    orders = np.frexp(np.maximum(probabilities, 2.0**-60))[1] + 60
    below = np.cumsum(np.bincount(orders, probabilities))
    least = np.searchsorted(below, _UNLISTED * max(below[-1], 0.1))
    return np.flatnonzero(orders >= least)


def _chance(summed: Summed, passed: Floats, prior: Prior) -> Chance:
    """P(a change within bounds): the changes expected there, less those that follow another."""
    bounds, (_, _, rows, sources, scores) = summed.cells.bounds, summed.segments
    masses, targets = np.exp(scores), summed.segments.targets()
    edges = passed[np.minimum(bounds, prior.size)]

    def within(lower: int, upper: int) -> float:
        low, high = np.searchsorted(bounds, (lower, upper), "right") - 1
        low, ends = max(low, 1), passed[[lower, upper + 1]]
        own = edges[low : high + 2]
        shares = np.diff(own.clip(*ends)) / np.maximum(np.diff(own), 1e-300)
        inner = rows[low] + np.flatnonzero(sources[rows[low] : rows[high + 1]] >= low)
        pairs = masses[inner] @ (shares[sources[inner] - low] * shares[targets[inner] - low])
        return float(ends[1] - ends[0] - pairs)

    def chance(lower: int, upper: int) -> float:
        if lower >= 0 and upper < prior.size:
            return within(lower, upper)
        # Across the origin of a circle, the graph does not tell which first change follows a last.
        changes, owners = summed.cells.places[summed.draws.changes], summed.draws.owners
        inside = (changes - lower) % prior.size <= upper - lower
        return len(np.unique(owners[inside])) / len(summed.draws)

    return chance
