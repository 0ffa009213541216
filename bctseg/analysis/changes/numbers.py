"""What differs across a change in numbers: the level, slope, spread or dependence."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bctseg.analysis.changes.estimates import Z_95, estimates
from bctseg.arrays import Ints
from bctseg.models.base import Numbers
from bctseg.models.declaration import Setup
from bctseg.results.types import Contrast

_LARGEST_Z = 1e6  # Two constant segments differ by infinitely many standard errors.


class Observed(NamedTuple):
    """A variable and its model. `changes[k]` counts its values before change k."""

    data: Numbers
    setup: Setup
    changes: Ints


class _Candidate(NamedTuple):
    weight: float
    variable: str | None
    quantity: str
    before: list[float]
    after: list[float]


def number_contrasts(variables: Mapping[str | None, Observed]) -> list[list[Contrast]]:
    """For each change: the clearest difference, and all others that are clear of 0 at 95%.

    They share the evidence by z², which is about twice the log of a likelihood ratio.
    """
    candidates: list[list[_Candidate]] = [[] for _ in next(iter(variables.values())).changes]
    for name, (data, setup, changes) in variables.items():
        # A variable with gaps may have no value on one side of a change.
        steps = np.diff(changes, prepend=0, append=len(data.values)) > 0
        compared = np.flatnonzero(steps[:-1] & steps[1:])
        if not len(compared):
            continue
        cuts = np.unique(changes[(changes > 0) & (changes < len(data.values))])
        places = cuts.searchsorted(changes[compared])
        for quantity, found in estimates(data, setup, cuts).items():
            weights = np.minimum(np.abs(np.nan_to_num(found.z[places])), _LARGEST_Z) ** 2
            sides = np.transpose(found[:3])[places]
            known = np.isfinite(sides).all(axis=(1, 2))
            for k, weight, (before, after) in zip(
                compared[known].tolist(),
                weights[known].tolist(),
                sides[known].tolist(),
                strict=True,
            ):
                candidates[k].append(_Candidate(weight, name, quantity, before, after))
    return [_ranked(each) for each in candidates]


def _ranked(candidates: list[_Candidate]) -> list[Contrast]:
    ranked = sorted(candidates, key=lambda each: -each.weight)
    total = sum(each.weight for each in ranked) or 1.0
    kept = ranked[:1] + [each for each in ranked[1:] if each.weight >= Z_95**2]
    return [_contrast(each, each.weight / total) for each in kept]


def _contrast(candidate: _Candidate, share: float) -> Contrast:
    before, before_lower, before_upper = _rounded(candidate.before)
    after, after_lower, after_upper = _rounded(candidate.after)
    return Contrast(
        before,
        after,
        float(f"{share:.4g}"),
        quantity=candidate.quantity,
        before_lower=before_lower,
        before_upper=before_upper,
        after_lower=after_lower,
        after_upper=after_upper,
        variable=candidate.variable,
    )


def _rounded(estimate: list[float]) -> list[float]:
    """A value and its bounds, to four digits of the interval's width."""
    width = estimate[2] - estimate[1]
    if not 0 < width < math.inf:
        return estimate
    return [round(each, 3 - math.floor(math.log10(width))) + 0.0 for each in estimate]
