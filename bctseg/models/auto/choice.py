"""Weighing the numeric models against one another. All are equally probable beforehand."""

import math

from bctseg.models.auto.skewed import as_counts, correlated_logs, count_scale
from bctseg.models.base import Numbers
from bctseg.models.declaration import Setup
from bctseg.models.numeric.evidence import Sample, best
from bctseg.models.numeric.outliers import cleaned
from bctseg.models.trend.candidates import regression_candidates
from bctseg.options import Values


def chosen_setup(data: Numbers, settings: Values) -> Setup:
    """That of the best model. Its parameters name it, and give each model's log Bayes factor."""
    robust = cleaned(data.values, settings.keep_outliers)
    sample = Sample.of(robust.values)
    independent, *correlated = regression_candidates(data, robust, sample, False, settings)
    sloped, counts = regression_candidates(data, robust, sample, True, settings), []
    if scale := count_scale(data.values):
        counts = as_counts(data, sample, scale, settings)
        correlated += correlated_logs(data, sample, scale, settings)
    tried = {
        # Order 0 has half of the prior on orders, but here it is a model of its own.
        "gaussian": [independent.shifted(math.log(2))],
        "autoregressive": [each.shifted(math.log(2)) for each in correlated],
        "trend": sloped,
        "counts": counts,
    }
    finalists = {name: best(candidates) for name, candidates in tried.items() if candidates}
    ranked = sorted(finalists, key=lambda name: -finalists[name].log_evidence)
    winner = finalists[ranked[0]]
    factors = {name: finalists[name].log_evidence - winner.log_evidence for name in ranked}
    setup = winner.setup()
    choice = {"model": ranked[0], "log_bayes_factors": factors}
    return setup._replace(parameters=choice | dict(setup.parameters))
