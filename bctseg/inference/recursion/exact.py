"""The posterior of the number and places of changes, with no sampling error.

P(change r + 1 is at t) is forward[r, t] times the backward sums of the segmentations after t, over
the total: the forward–backward form of Fearnhead (2006).
"""

from functools import partial

import numpy as np

from bctseg._numba.jit import lean_kernel
from bctseg._numba.vector_math import exp, log_add
from bctseg.arrays import Floats
from bctseg.inference.intervals import credible_intervals
from bctseg.inference.number import cap_warnings, padded
from bctseg.inference.posterior import NEGLIGIBLE, Posterior
from bctseg.inference.prior import Prior
from bctseg.inference.recursion.forward import ForwardBackward, solve
from bctseg.inference.recursion.limits import check_line
from bctseg.inference.recursion.tables import Step
from bctseg.models.base import SegmentModel
from bctseg.models.numeric.base import LevelModel
from bctseg.runtime import Runtime

_UNSEEN_NUMBER = 1e-14  # A less probable number is lost in the rounding of a marginal.
_DRAWS_FOR_LEVELS = 4000  # A level's Monte Carlo error is then under 2% of its spread.


def by_recursion(
    model: SegmentModel, prior: Prior, schedule: object, runtime: Runtime
) -> Posterior:
    """`exact_posterior`, with draws to average the levels over if the model has any."""
    return exact_posterior(model, prior, runtime, _DRAWS_FOR_LEVELS * isinstance(model, LevelModel))


def exact_posterior(
    model: SegmentModel, prior: Prior, runtime: Runtime, draws: int = 0
) -> Posterior:
    """The whole posterior, with that many independent `draws`. Refuses what would take too long."""
    if prior.circular:
        from bctseg.inference.recursion.circle import exact_on_circle

        return exact_on_circle(model, prior, runtime)

    solved = solve(model, prior, runtime, backward=True, check=partial(check_line, prior.size))
    after = _completions(solved)
    marginals = _overlap(solved.forward.sums[: len(after)], after)
    places = np.flatnonzero(marginals >= NEGLIGIBLE)
    changes, log_joint = solved.estimate()
    chance = partial(_chance_within, solved, after, marginals)
    return Posterior(
        padded(solved.number, prior),
        changes,
        credible_intervals(changes, places, marginals[places], chance),
        places,
        np.minimum(marginals[places], 1.0),
        log_joint,
        solved.log_evidence,
        draws=solved.draws(draws, np.random.default_rng(0)) if draws else None,
        warnings=cap_warnings(solved.number, prior),
    )


def _completions(solved: ForwardBackward) -> Floats:
    """`[r, t]`: the log of what turns `forward.sums[r, t]` into P(change r + 1 is at t)."""
    assert solved.backward is not None
    counts = np.flatnonzero(solved.number > _UNSEEN_NUMBER)
    weights = solved.prior.log_count_weights(0, counts[-1]) - solved.log_total
    after = np.full((counts[-1], solved.prior.size + 1), -np.inf)
    for count in counts:
        for row in range(count):
            _add_reversed(after[row], solved.backward.sums[count - 1 - row], weights[count])
    return after


def _overlap(before: Floats, after: Floats) -> Floats:
    probabilities = np.zeros(after.shape[1])
    for row in range(len(after)):
        _add_products(probabilities, before[row], after[row])
    return probabilities


def _chance_within(
    solved: ForwardBackward, after: Floats, marginals: Floats, lower: int, upper: int
) -> float:
    """P(a change in lower..upper): the changes expected there, less those that follow another."""
    expected = float(marginals[lower : upper + 1].sum())
    if len(after) < 2 or upper - lower < solved.prior.shortest:
        return expected
    source = np.ascontiguousarray(solved.forward.sums[: len(after) - 1, lower : upper + 1])
    followers = np.full_like(source, -np.inf)
    step = Step(solved.prior, source, followers, False)
    for block in solved.model.blocks(lower, upper, False):
        step.advance(block)
    completions = np.ascontiguousarray(after[1:, lower : upper + 1])
    return expected - float(_overlap(followers, completions).sum())


@lean_kernel
def _add_reversed(into: Floats, terms: Floats, shift: float) -> None:
    """into[t] = log(e^into[t] + e^(terms[n − t] + shift)), for two rows of n + 1 entries."""
    last = np.uint64(len(terms) - 1)
    for t in range(len(into)):
        term = terms[last - np.uint64(t)] + shift
        into[t] = log_add(into[t], max(term, -1e300))


@lean_kernel
def _add_products(into: Floats, left: Floats, right: Floats) -> None:
    """into[t] += exp(left[t] + right[t]), for rows of one length."""
    for t in range(len(into)):
        into[t] += exp(left[t] + right[t])
