"""Weighing the numeric models against one another. All are equally probable beforehand."""

import math

import numpy as np

from bctseg.models.base import Numbers
from bctseg.models.counts import LARGEST_TOTAL
from bctseg.models.counts.candidates import cleaned_counts, count_candidates
from bctseg.models.declaration import Setup
from bctseg.models.numeric.evidence import Candidate, Sample, best
from bctseg.models.numeric.outliers import cleaned
from bctseg.models.numeric.scale import Scale, lattice_step
from bctseg.models.trend.candidates import regression_candidates

_STEPS_IN_THE_NOISE = 8  # Rounding then adds about a thousandth to the variance.


def chosen_setup(data: Numbers, keep_outliers: bool) -> Setup:
    """That of the best model. Its parameters name it, and give each model's log Bayes factor."""
    robust = cleaned(data.values, keep_outliers)
    sample = Sample.of(robust.values)
    independent, *correlated = regression_candidates(data, robust, sample, sloped=False)
    tried = {
        # Order 0 has half of the prior on orders, but here it is a model of its own.
        "gaussian": [independent.shifted(math.log(2))],
        "autoregressive": [each.shifted(math.log(2)) for each in correlated],
        "trend": regression_candidates(data, robust, sample, sloped=True),
        "counts": _as_counts(data, sample, keep_outliers),
    }
    finalists = {name: best(candidates) for name, candidates in tried.items() if candidates}
    ranked = sorted(finalists, key=lambda name: -finalists[name].log_evidence)
    winner = finalists[ranked[0]]
    factors = {name: finalists[name].log_evidence - winner.log_evidence for name in ranked}
    setup = winner.setup()
    choice = {"model": ranked[0], "log_bayes_factors": factors}
    return setup._replace(parameters=choice | dict(setup.parameters))


def _as_counts(data: Numbers, sample: Sample, keep_outliers: bool) -> list[Candidate]:
    """The values, counted in steps from the end at which they crowd.

    Counting from zero in ones would make the choice depend on the units. Values with no step of
    their own are given one, so that skewed amounts have a model too.
    """
    values = data.values
    step = lattice_step(values) or Scale.of(values).unit / _STEPS_IN_THE_NOISE
    low, high = float(values.min()), float(values.max())
    origin, unit = (low, step) if np.mean(values - low) <= np.mean(high - values) else (high, -step)
    counts = np.round((values - origin) / unit)
    if counts.max() * len(counts) > LARGEST_TOTAL:
        return []
    robust, scale = cleaned_counts(counts, keep_outliers), Scale(origin, unit, 0.0, 0.0)
    to_density = -int(sample.places[-1]) * math.log(step)
    return [each.shifted(to_density) for each in count_candidates(data, robust, sample, scale)]
