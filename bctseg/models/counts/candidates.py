"""The count models of a series, at each dispersion that its segments suggest."""

import math
from functools import partial

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.models.base import Numbers
from bctseg.models.counts.model import CountModel, CountNoise
from bctseg.models.declaration import Setup
from bctseg.models.numeric.evidence import Candidate, Sample, shared_evidence
from bctseg.models.numeric.outliers import Cleaned, cleaned
from bctseg.models.numeric.scale import Scale

_LEAST_DISPERSION = 2.0**-8
_POISSON = 64
"""At a size this many times the largest count, the variance is within 2% of a Poisson's."""


def cleaned_counts(counts: Floats, keep: bool) -> Cleaned:
    """Outliers are judged on square roots, which even out the skew. Zeros are never outliers."""
    values, jacobians, positive = counts.copy(), np.zeros(len(counts)), counts > 0
    roots = cleaned(np.sqrt(counts[positive]), keep)
    values[positive] = np.maximum(np.round(roots.values**2), 1)
    jacobians[positive] = roots.log_jacobians
    return Cleaned(values, jacobians, roots.outliers)


def count_candidates(
    data: Numbers, robust: Cleaned, sample: Sample, scale: Scale, dispersion: float | None = None
) -> list[Candidate]:
    """`robust` has the counts, and `scale` takes them to the data's units."""
    counts, times = robust.values[sample.part], data.times[sample.part]
    octaves = math.ceil(math.log2(_POISSON * max(counts.max(), 1) / _LEAST_DISPERSION))
    sizes = (
        [dispersion]
        if dispersion
        else (_LEAST_DISPERSION * 2.0 ** np.arange(0, octaves, 2)).tolist()
    )
    hurdles = (False, True) if np.count_nonzero(counts == 0) > 1 else (False,)

    def build(noise: CountNoise) -> CountModel:
        return CountModel(counts, times, noise, scale)

    def estimate(_: CountNoise, edges: Ints) -> CountNoise:
        def fit(noise: CountNoise) -> float:
            return float(build(noise).evidence_of(edges[:-1], edges[1:]).sum())

        rough = max((CountNoise(size, hurdle) for size in sizes for hurdle in hurdles), key=fit)
        factors = [1.0] if dispersion else (2.0 ** (np.arange(-3, 4) / 3)).tolist()
        return max((CountNoise(rough.dispersion * by, rough.hurdle) for by in factors), key=fit)

    def setup(noise: CountNoise) -> Setup:
        model = CountModel(robust.values, data.times, noise, scale)
        return robust.noted(Setup(model, noise._asdict(), scale))

    plain, occam = CountNoise(sizes[-1], False), -math.log(len(sizes) * len(hurdles))
    starts = plain, estimate(plain, sample.places[[0, -1]])
    tried = shared_evidence(sample.places, starts, build, estimate, lambda *_: occam)
    jacobian = float(robust.log_jacobians[sample.part].sum())
    return [Candidate(value + jacobian, partial(setup, each)) for each, value in tried.items()]
