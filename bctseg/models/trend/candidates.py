"""The regression models of a series, at each autoregression that its segments suggest."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.models.base import Numbers
from bctseg.models.declaration import Setup
from bctseg.models.numeric.evidence import Candidate, Sample, shared_evidence
from bctseg.models.numeric.outliers import Cleaned, cleaned
from bctseg.models.numeric.scale import Scale, lattice_step
from bctseg.models.trend.autoregression import (
    HIGHEST_ORDER,
    INDEPENDENT,
    Noise,
    estimate_noise,
    whitening_filters,
)
from bctseg.models.trend.model import RegressionModel
from bctseg.models.trend.shocks import likely_degrees, refitted
from bctseg.options import Values

_FINEST_NOISE = 1e-6
"""As a share of the range. Sums of squares about a line keep no more digits."""
_VALUES_PER_LAG = 5


def regression_candidates(
    data: Numbers, robust: Cleaned, sample: Sample, sloped: bool, settings: Values
) -> list[Candidate]:
    """The first has independent noise."""
    rounding = _rounding(data.values, robust.values)
    search = NoiseSearch(robust, data.times, sample, sloped, rounding, settings)
    found = search.candidates([INDEPENDENT, search.unchanging])
    if robust.outliers:
        # What looks like outliers may be the peaks of a season, which an autoregression expects.
        untouched = cleaned(data.values, keep=True)
        search = NoiseSearch(untouched, data.times, sample, sloped, rounding, settings)
        if search.unchanging.partials:
            found += search.candidates([search.unchanging])
    return found


class NoiseSearch:
    """The noises of one version of the values. `unchanging` is the best if there is no change."""

    def __init__(
        self,
        robust: Cleaned,
        times: Floats,
        sample: Sample,
        sloped: bool,
        rounding: float,
        settings: Values,
    ) -> None:
        self.robust, self.times, self.sample = robust, times, sample
        self.sloped, self.rounding, self.shocks = sloped, rounding, not settings.keep_outliers
        limit = HIGHEST_ORDER if settings.max_order is None else settings.max_order
        self.highest = min(limit, int(sample.places[-1]) // _VALUES_PER_LAG)
        self._latest: RegressionModel | None = None
        self.unchanging = self._estimate(INDEPENDENT, sample.places[[0, -1]])

    def candidates(self, starts: list[Noise]) -> list[Candidate]:
        """Those reached from `starts`, then the likeliest again with heavy tails."""

        def search(
            starts: list[Noise], estimate: Callable[[Noise, Ints], Noise]
        ) -> dict[Noise, float]:
            return shared_evidence(
                self.sample.places, starts, self._build, estimate, self._log_factor
            )

        tried = search(starts, self._estimate)
        if self.shocks:
            rivals = dict.fromkeys([self.unchanging, max(tried, key=tried.__getitem__)])
            heavy = [self._with_shocks(noise) for noise in rivals if noise.partials]
            if self.unchanging.partials and heavy[0].degrees:
                heavy.append(
                    refitted(self.robust.values[self.sample.part], heavy[0], self.rounding)
                )
            tried |= search([noise for noise in heavy if noise.degrees], lambda noise, _: noise)
        jacobian = float(self.robust.log_jacobians[self.sample.part].sum())
        return [Candidate(tried[noise] + jacobian, partial(self._setup, noise)) for noise in tried]

    def _model(self, noise: Noise, part: slice) -> RegressionModel:
        values = self.robust.values[part]
        return RegressionModel(values, self.times[part], self.sloped, noise, self.rounding)

    def _build(self, noise: Noise) -> RegressionModel:
        if self._latest is None or self._latest.noise != noise:
            self._latest = self._model(noise, self.sample.part)
        return self._latest

    def _estimate(self, noise: Noise, edges: Ints) -> Noise:
        return estimate_noise(self._build(noise).residuals(edges), edges, self.highest)

    def _log_factor(self, noise: Noise, edges: Ints) -> float:
        # At even odds the segments share a variance, and none then pays to learn its own.
        pooling = np.logaddexp(0, self._build(noise).log_pooling_factor(edges)) - math.log(2)
        return noise.log_occam + float(pooling)

    def _with_shocks(self, noise: Noise) -> Noise:
        values, taps = self.robust.values[self.sample.part], whitening_filters(noise.partials)[-1]
        innovations = np.convolve(values - np.median(values), taps, "valid")
        return noise._replace(degrees=likely_degrees(innovations / self.rounding, 1.0))

    def _setup(self, noise: Noise) -> Setup:
        model = self._model(noise, slice(None))
        coefficients = (-whitening_filters(noise.partials)[-1, 1:]).tolist()
        parameters = {"autoregression": coefficients, "tail_degrees": noise.degrees or None}
        return self.robust.noted(Setup(model, parameters, model.scale))


def _rounding(raw: Floats, values: Floats) -> float:
    """The least standard deviation of a value. Without it, a run of ties would fit infinitely well.

    Rounding to a step adds step²/12 to the variance. Other ties, such as dry days among rainfalls,
    count by their share.
    """
    ties = float(np.mean(raw[1:] == raw[:-1]))
    finest = _FINEST_NOISE * float(np.ptp(values)) or Scale.of(values).unit
    return max(lattice_step(raw) / math.sqrt(12), ties * Scale.of(values).unit, finest)
