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
from bctseg.inference.cells.refine import COARSENESS, refine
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
    omitted: float
    doubtful: int


def on_line(
    model: SegmentModel,
    prior: Prior,
    sampling: Sampling,
    runtime: Runtime,
    coarseness: float = COARSENESS,
) -> Summed:
    """Refine cells, and sum over them."""
    refined = refine(model, prior, runtime, coarseness)
    solution = refined.solution
    with runtime.reporter.task("drawing segmentations"):
        number = number_of(solution, prior)[0]
        counts, nodes, scores = drawn(solution, prior, sampling.amount(solution.mean), sampling.rng)
    segments = solution.graph._replace(scores=solution.log_masses)
    return Summed(
        refined.layout.cells,
        refined.logs,
        number,
        segments.selected(solution.log_masses > UNLIKELY),
        Draws(counts, nodes, scores),
        [solution.likely()],
        refined.omitted,
        refined.doubtful,
    )


def posterior_of(
    model: SegmentModel, prior: Prior, summed: Summed, rng: np.random.Generator, runtime: Runtime
) -> Posterior:
    """Everything but the diagnostics."""
    cells, logs, (counts, nodes, scores) = summed.cells, summed.logs, _parts(summed.draws)
    with runtime.reporter.task("finding the most probable places"):
        count = int(summed.number.argmax())
        changes = most_probable(model, prior, (cells, summed.graphs), logs, count, runtime)
        best = log_joint(model, prior, changes, runtime)
    distinct, which = np.unique(counts, return_inverse=True)
    scores = scores - np.array([prior.log_placements(int(k)) for k in distinct])[which]
    draws = placed(Draws(counts, nodes, scores), cells, logs, prior, rng)
    probabilities = _probabilities(summed)
    chance = _chance(summed, np.append(0.0, np.cumsum(probabilities)), prior)
    places = _listed(probabilities)
    probabilities = probabilities[places]
    circle = prior.size if prior.circular else None
    intervals = credible_intervals(changes, places, probabilities, chance, circle)
    return Posterior(summed.number, changes, intervals, places, probabilities, best, draws=draws)


def _parts(draws: Draws) -> tuple[Ints, Ints, Floats]:
    return draws.counts, draws.changes, draws.log_joint


def _probabilities(summed: Summed) -> Floats:
    """Each cell's probability by the graph, shared among its positions."""
    cells, segments = summed.cells, summed.segments
    masses = np.bincount(segments.sources, np.exp(segments.scores), len(cells.places))
    masses[0] = 0.0
    scales = masses / cells.totals(summed.logs)
    probabilities = np.exp(np.clip(summed.logs, -700, 0)) * np.repeat(scales, np.diff(cells.bounds))
    return np.minimum(probabilities[:-1], 1.0)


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
        if 0 <= lower and upper < prior.size:
            return within(lower, upper)
        # Across the origin of a circle, the graph does not tell which first change follows a last.
        changes, owners = summed.cells.places[summed.draws.changes], summed.draws.owners
        inside = (changes - lower) % prior.size <= upper - lower
        return len(np.unique(owners[inside])) / len(summed.draws)

    return chance
