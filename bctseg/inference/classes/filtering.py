"""Drawing a whole path at once, given each class's parameters.

Changes may fall only on candidates: the present changes, and each other position with probability
`density`. The candidates are an auxiliary variable, given which a change weighs 1/density more, so
the draw is exact however few they are.

This is forward filtering and backward sampling of a hidden Markov chain. Block b lies between
candidates b and b + 1, record r starts at block `firsts[r]`, and tables are (blocks, classes).
"""

import math

import numpy as np

from bctseg._numba.jit import kernel
from bctseg._numba.variates import accumulate, choose
from bctseg._numba.vector_math import exp, log
from bctseg.arrays import Floats, Ints
from bctseg.inference.classes.paths import Path
from bctseg.inference.classes.prior import ClassPrior, Switching
from bctseg.models.pooled import Scorer

_HOPELESS = 1e5
"""A score further below a block's best is raised to this, lest it swamp the running sums."""
_SHIFT_WIDTH = 24  # Half the widest mean spacing of candidates.


def draw_candidates(path: Path, density: float, random: np.random.Generator) -> Ints:
    """The edges of the path, and each other position with this probability."""
    if density >= 1:
        return np.arange(path.edges[-1] + 1)
    return _draw_candidates(path.edges, -1 / math.log1p(-density), random)


def draw_path(
    scorer: Scorer,
    candidates: Ints,
    density: float,
    switching: Switching,
    prior: ClassPrior,
    random: np.random.Generator,
) -> tuple[Path, float]:
    """A path with edges among the candidates, and the log probability of having drawn it."""
    gained = scorer(candidates[:-1], candidates[1:])
    # The first run of a record follows no change, but a factor common to all paths does no harm.
    log_enter = switching.log_weight - switching.log_stay + switching.log_rate - math.log(density)
    firsts = candidates.searchsorted(prior.bounds)
    opened, ready = np.empty_like(gained), np.empty(len(gained), np.int64)
    _cumulate_scores(gained, candidates, firsts, switching.log_stay)
    _forward(gained, candidates, firsts, log_enter, prior.min_length, opened, ready)
    edges, labels, log_chance = _backward(gained, candidates, firsts, opened, ready, random)
    return Path(edges.copy(), labels.copy()), log_chance


def shift_changes(
    scorer: Scorer, path: Path, switching: Switching, prior: ClassPrior, random: np.random.Generator
) -> Path:
    """Redraw each change in a window laid at random over it. Sparse candidates are slow at that."""
    firsts = path.edges[1:-1] - random.integers(_SHIFT_WIDTH, size=len(path.labels) - 1)
    places = np.clip(firsts[:, None] + np.arange(_SHIFT_WIDTH), 0, prior.size - 1).ravel()
    scores = scorer(places, places + 1)
    scores += switching.log_stay
    edges = path.edges.copy()
    _shift(edges, path.labels, prior.bounds, firsts, scores, prior.min_length, random)
    return Path(edges, path.labels)


@kernel
def _draw_candidates(edges: Ints, scale: float, random: np.random.Generator) -> Ints:
    """The rising `edges`, with geometric gaps 1 + ⌊−scale·log U⌋ between them."""
    candidates, found = np.empty(edges[-1] + 1, np.int64), 0
    for run in range(len(edges) - 1):
        place = edges[run]
        while place < edges[run + 1]:
            candidates[found] = place
            found += 1
            place += 1 + int(-scale * math.log(1.0 - random.random()))
    candidates[found] = edges[-1]
    return candidates[: found + 1]


@kernel
def _cumulate_scores(scores: Floats, candidates: Ints, firsts: Ints, log_stay: Floats) -> None:
    """Turn each block's scores into the log weight of one run from its record's start."""
    for record in range(len(firsts) - 1):
        for block in range(firsts[record], firsts[record + 1]):
            best = -np.inf
            for label in range(len(log_stay)):
                best = scores[block, label] if scores[block, label] > best else best
            for label in range(len(log_stay)):
                score = scores[block, label] - best
                score = score if score > -_HOPELESS else -_HOPELESS
                score += (candidates[block + 1] - candidates[block]) * log_stay[label]
                before = scores[block - 1, label] if block > firsts[record] else 0.0
                scores[block, label] = before + score


@kernel
def _forward(
    gained: Floats,
    candidates: Ints,
    firsts: Ints,
    log_enter: Floats,
    min_length: int,
    opened: Floats,
    ready: Ints,
) -> None:
    """`opened[b, c]` sums the paths whose last run, of class c, starts by block b, less `gained`.

    `ready[b]` is the last block at which a run that ends with block b may start, or −1. So the
    paths that end with block b in class c weigh `opened[ready[b], c] + gained[b, c]`, as logs.
    """
    classes = len(log_enter)
    leaving = np.empty(classes)
    for record in range(len(firsts) - 1):
        first, last = firsts[record], firsts[record + 1] - 1
        start = first - 1
        for label in range(classes):
            opened[first, label] = log_enter[label]
        for block in range(first, last + 1):
            while start < block and candidates[start + 1] + min_length <= candidates[block + 1]:
                start += 1
            ready[block] = start if start >= first else first if block == last else -1
            if block == last:
                break
            if start < first or classes == 1:
                for label in range(classes):
                    opened[block + 1, label] = opened[block, label]
                continue
            # A run follows any class but its own. The best is kept apart, so nothing cancels.
            top, best, second = 0, -np.inf, -np.inf
            for label in range(classes):
                leaving[label] = value = opened[start, label] + gained[block, label]
                lower = value if value < best else best
                second = lower if lower > second else second
                top = label if value > best else top
                best = value if value > best else best
            leaving[top], rest, ratio = -np.inf, 0.0, exp(second - best)
            for label in range(classes):
                leaving[label] = exp(leaving[label] - second)
                rest += leaving[label]
            for label in range(classes):
                others = rest if label == top else 1.0 + (rest - leaving[label]) * ratio
                unit = (second if label == top else best) + log_enter[label] - gained[block, label]
                before = opened[block, label]
                smaller = exp(-abs(unit - before))
                total = 1.0 + others * smaller if before > unit else others + smaller
                opened[block + 1, label] = (before if before > unit else unit) + log(total)


@kernel
def _backward(
    gained: Floats,
    candidates: Ints,
    firsts: Ints,
    opened: Floats,
    ready: Ints,
    random: np.random.Generator,
) -> tuple[Ints, Ints, float]:
    """From the end, draw each run's class and then its start.

    Returns the path's edges, labels and log probability.
    """
    edges, labels = np.empty(len(candidates), np.int64), np.empty(len(gained), np.int64)
    weights, run, log_chance = np.empty(gained.shape[1]), len(gained), 0.0
    edges[run] = candidates[-1]
    for record in range(len(firsts) - 2, -1, -1):
        first, block, label = firsts[record], firsts[record + 1] - 1, -1
        while block >= first:
            start = ready[block]
            for other in range(len(weights)):
                ending = opened[start, other] + gained[block, other]
                weights[other] = -np.inf if other == label else ending
            log_total = accumulate(weights)
            label = choose(weights, random.random())
            log_share = opened[start, label] + gained[block, label] - log_total
            total = opened[start, label]
            level = total + math.log(1.0 - random.random())
            while start > first and opened[start - 1, label] >= level:
                start -= 1
            below = math.exp(opened[start - 1, label] - total) if start > first else 0.0
            log_chance += log_share + math.log(math.exp(opened[start, label] - total) - below)
            run -= 1
            edges[run], labels[run], block = candidates[start], label, start - 1
    return edges[run:], labels[run:], log_chance


@kernel
def _shift(
    edges: Ints,
    labels: Ints,
    bounds: Ints,
    firsts: Ints,
    scores: Floats,
    min_length: int,
    random: np.random.Generator,
) -> None:
    """A Gibbs step for each change i, among the `_SHIFT_WIDTH` places from `firsts[i]`.

    `scores` has a row for each of those places and a column for each class. A place weighs the left
    class's scores before it, less the right one's. Records' `bounds` stay, and so does
    `min_length`.
    """
    weights, record = np.empty(_SHIFT_WIDTH), 1
    for change in range(len(firsts)):
        if edges[change + 1] == bounds[record]:
            record += 1
            continue
        level = 0.0
        for step in range(_SHIFT_WIDTH):
            weights[step], row = -np.inf, change * _SHIFT_WIDTH + step
            if (
                edges[change] + min_length
                <= firsts[change] + step
                <= edges[change + 2] - min_length
            ):
                weights[step] = level
                level += scores[row, labels[change]] - scores[row, labels[change + 1]]
        accumulate(weights)
        edges[change + 1] = firsts[change] + choose(weights, random.random())
