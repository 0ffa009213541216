"""Models for values that crowd at one end of their range, as counts and amounts do.

They count in steps from that end. Counting from zero in ones would let the units decide.
"""

import math
from functools import partial

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.models.base import Numbers
from bctseg.models.counts import LARGEST_TOTAL
from bctseg.models.counts.candidates import cleaned_counts, count_candidates
from bctseg.models.declaration import Setup
from bctseg.models.numeric.evidence import Candidate, Sample
from bctseg.models.numeric.lines import LineModel, Lines
from bctseg.models.numeric.outliers import Cleaned
from bctseg.models.numeric.scale import Scale, lattice_step
from bctseg.models.trend.candidates import NoiseSearch
from bctseg.models.trend.model import RegressionModel
from bctseg.options import Values

_STEPS_IN_THE_NOISE = 8  # Rounding then adds about a thousandth to the variance.
_CROWDED = 3  # A mean that is more deviations than this from the end leaves a normal law room.
_ROUNDING = 12**-0.5


def count_scale(values: Floats) -> Scale | None:
    """The end and the signed step, which is made up if the values have none of their own."""
    step = lattice_step(values) or Scale.of(values).unit / _STEPS_IN_THE_NOISE
    low, high = float(values.min()), float(values.max())
    upwards = np.mean(values - low) <= np.mean(high - values) * (1 + 1e-9)
    scale = Scale(low, step, 0.0, 0.0) if upwards else Scale(high, -step, 0.0, 0.0)
    counts = scale.standard(values)
    crowded = counts.mean() < _CROWDED * counts.std()
    return scale if crowded and counts.max() * len(counts) <= LARGEST_TOTAL else None


def as_counts(data: Numbers, sample: Sample, scale: Scale, settings: Values) -> list[Candidate]:
    """The count models, with their evidence as a density of the values."""
    robust = cleaned_counts(np.round(scale.standard(data.values)), settings.keep_outliers)
    to_density = -math.log(abs(scale.unit))
    robust = robust._replace(log_jacobians=robust.log_jacobians + to_density)
    return count_candidates(data, robust, sample, scale)


def correlated_logs(
    data: Numbers, sample: Sample, scale: Scale, settings: Values
) -> list[Candidate]:
    """Autoregressions of log(count + c), at the c that evens out the steps best (Box–Cox)."""
    robust = cleaned_counts(np.round(scale.standard(data.values)), settings.keep_outliers)
    counts = robust.values

    def misfit(shift: float) -> float:
        logs = np.log(counts + shift)
        return math.log(float(np.mean(np.diff(logs) ** 2)) + 1e-300) / 2 + float(logs.mean())

    shift = min((1 + float(counts.mean()) * 2.0**power for power in range(-5, 2)), key=misfit)
    logs = np.log(counts + shift)
    jacobians = robust.log_jacobians - logs - math.log(abs(scale.unit))
    rounding = _ROUNDING * math.sqrt(float(np.mean((counts + shift) ** -2.0)))
    version = Cleaned(logs, jacobians, robust.outliers)
    search = NoiseSearch(version, data.times, sample, False, rounding, settings)
    if not search.unchanging.partials:
        return []

    def setup(candidate: Candidate) -> Setup:
        of_logs, values = candidate.setup(), scale.centre + scale.unit * counts
        plain = RegressionModel(
            values, data.times, False, of_logs.model.noise, _ROUNDING * abs(scale.unit)
        )
        parameters = {**of_logs.parameters, "log_scale": True}
        model = _LogModel(of_logs.model, plain)
        return of_logs._replace(model=model, parameters=parameters, scale=plain.scale)

    found = search.candidates([search.unchanging])
    return [Candidate(each.log_evidence, partial(setup, each)) for each in found]


class _LogModel(LineModel):
    """The evidence of the logs, with the levels of the values themselves."""

    def __init__(self, of_logs: RegressionModel, plain: RegressionModel) -> None:
        self._of_logs, self._plain = of_logs, plain
        self.size, self.times, self.scale = plain.size, plain.times, plain.scale

    def evidence_around(self, pivot: int, others: Ints) -> Floats:
        return self._of_logs.evidence_around(pivot, others)

    def lines(self, starts: Ints, ends: Ints) -> Lines:
        return self._plain.lines(starts, ends)
