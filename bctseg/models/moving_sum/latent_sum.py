"""Gamma and negative-binomial moving sums, whose evidence can only be estimated.

Every estimate is unbiased, which is all that a sampler needs to be exact. After a gap the latents
start afresh.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from bctseg._numba.jit import kernel
from bctseg.arrays import Floats, Ints
from bctseg.models.base import Numbers
from bctseg.models.moving_sum.latents import LatentDistribution, log_weight_table, lower, updated
from bctseg.models.moving_sum.non_negative import IndependentModel, independent_evidence
from bctseg.models.moving_sum.offset_draws import drawn_over_offsets
from bctseg.models.moving_sum.offset_sums import summed_over_offsets
from bctseg.options import Values

_LONGEST_TABLE = 1 << 14
_LARGEST_SUMMED_SLACK = 24
_SHORT, _STRIDE = 12, 6
_GLANCE = 200
"""So many values rule out most wrong orders."""


class LatentSums(NamedTuple):
    """All that `estimate` needs. Row m of `log_weights` serves the latents of order m."""

    values: Floats
    run_starts: Ints
    sums: Floats
    log_unit: float
    law: LatentDistribution
    log_weights: Floats
    log_orders: Floats

    @classmethod
    def of(cls, model: IndependentModel, run_starts: Ints, log_orders: Floats) -> "LatentSums":
        law, values = model.law, model.standard
        length = int(min(values.max() + 2, _LONGEST_TABLE)) if law.counts else 1
        weights = log_weight_table(law.shape / np.arange(1, len(log_orders) + 1), length)
        log_unit = math.log(model.scale.unit)
        return cls(values, run_starts, model.sums, log_unit, law, weights, log_orders)


class LatentModel(IndependentModel):
    """The seam scores order 0 alone. Reversible jumps estimate all orders from `latent`."""

    def __init__(self, data: Numbers, settings: Values, log_orders: Floats) -> None:
        super().__init__(data.values, settings)
        self.latent = LatentSums.of(self, data.run_starts, log_orders)


@kernel
def _at_order(
    model: LatentSums, order: int, start: int, end: int, latents: Floats, random: Generator
) -> float:
    """The log of an unbiased estimate of p(x | m), one run after another."""
    whole, width = model.law, order + 1
    shape, weights = whole.shape / width, model.log_weights[order]
    law = LatentDistribution(whole.counts, shape, whole.alpha, whole.beta, whole.floor, weights)
    evidence = -(end - start) * model.log_unit
    run = np.searchsorted(model.run_starts, start + 1)
    while start < end:
        stop = min(end, model.run_starts[run]) if run < len(model.run_starts) else end
        size = stop - start + order
        slack = lower(model.values[start:stop], width, latents, latents[len(latents) - width :])
        if slack < 0.0 or (slack == 0.0 and not law.counts):
            return -np.inf
        if law.counts and slack <= _LARGEST_SUMMED_SLACK + (size if size < 400 else 400) // 2:
            part, total = summed_over_offsets(
                law, latents[:size], width, int(slack), random.random()
            )
        else:
            part, total = drawn_over_offsets(law, latents[:size], width, slack, random)
        evidence += part
        law, start, run = updated(law, size, total), stop, run + 1
    return evidence


@kernel
def estimate(model: LatentSums, start: int, end: int, terms: Floats, random: Generator) -> float:
    """The log of an unbiased estimate of a range's evidence. `terms` gets each order's part."""
    log_orders, run = model.log_orders, np.searchsorted(model.run_starts, start + 1)
    first_gap = model.run_starts[run] if run < len(model.run_starts) else end
    opening = model.values[start : min(end, first_gap, start + _GLANCE)]
    latents, least = np.empty(end - start + 2 * len(terms)), np.empty(len(terms))
    plain = independent_evidence(model.law, model.sums, start, end)
    terms[:] = -np.inf
    total = terms[0] = log_orders[0] + plain
    # A short range allows every order and can hardly tell high ones apart, so a few stand for all.
    first, stride = 1, _STRIDE if 1 < end - start <= _SHORT else 1
    while first < len(terms):
        group = min(stride, len(terms) - first) if first >= _STRIDE else 1
        order, first = first + (int(random.random() * group) if group > 1 else 0), first + group
        if lower(opening, order + 1, latents, least) >= 0.0:
            own = _at_order(model, order, start, end, latents, random) if end - start > 1 else plain
            term = terms[order] = log_orders[order] + own + math.log(group)
            total = max(total, term) + math.log1p(math.exp(-abs(total - term)))
    return total


def order_evidence(
    model: LatentSums, start: int, end: int, repeats: int, random: Generator
) -> Floats:
    """log P(m)·p(x | m) at each order, from the mean of several estimates."""
    terms = np.empty((repeats, len(model.log_orders)))
    for row in terms:
        estimate(model, start, end, row, random)
    return np.logaddexp.reduce(terms, axis=0) - math.log(repeats)
