"""A line or a level in each segment, under autoregressive noise, in constant time for each range.

The noise starts afresh in each segment, from its stationary law. Whitening the values, the times
and the constant then leaves a conjugate linear regression: with prior precision Λ, posterior
precision G and least penalised sum of squares Q, the log evidence of d values is a term in d
alone, less ½·log(|G|/|Λ|) and (1 + d/2)·log(1 + Q/2), in units of the noise. After the first p
values of a range, its head, one filter serves, so prefix sums give the rest of G and Q.
"""

import math
from typing import Any

import numpy as np

from bctseg._numba.jit import inlined, kernel
from bctseg._numba.vector_math import log
from bctseg.arrays import Floats, Ints
from bctseg.models.gaussian.model import length_terms
from bctseg.models.numeric.base import level_variance
from bctseg.models.numeric.lines import LineModel, Lines
from bctseg.models.numeric.scale import MEDIAN_STEP, NormalPrior, Scale
from bctseg.models.numeric.sums import comoment, log_gammas, product_sums, split_sums
from bctseg.models.trend.autoregression import Noise, whitening_filters
from bctseg.models.trend.shocks import normalised_shocks

_VALUE, _VALUE_SQUARED, _TIME, _TIME_SQUARED, _PRODUCT = range(0, 10, 2)


class RegressionModel(LineModel):
    """`rounding` is a standard deviation that each value is taken to have, whatever the fit.

    The level in the middle of a segment has the prior of `GaussianModel`, and so has, if `sloped`,
    the rise from there to its end.
    """

    def __init__(
        self, values: Floats, times: Floats, sloped: bool, noise: Noise, rounding: float
    ) -> None:
        self.size, self.sloped, self.noise = len(values), sloped, noise
        self.times = times
        filters, order = whitening_filters(noise.partials), len(noise.partials)
        self.scale = scale = _scale(values, filters[-1], sloped, rounding)
        self.prior = NormalPrior(scale.mean, 1 / max(scale.variance, 1.0), 1.0, 1.0)
        self.standard = scale.standard(values)

        def by_length(of_filter: Floats) -> Floats:
            return np.append(0, np.cumsum(of_filter[np.minimum(np.arange(self.size), order)]))

        self._terms = length_terms(self.size, scale, self.prior) + by_length(np.log(filters[:, 0]))
        values, times = (_whitened(each, filters[-1]) for each in (self.standard, self.times))
        jacobians = np.zeros(self.size)
        if noise.degrees:
            values[order:], jacobians[order:], _ = normalised_shocks(
                values[order:], rounding / scale.unit, noise.degrees
            )
        self._jacobians = np.append(0, np.cumsum(jacobians))
        sums = [split_sums(values), product_sums(values, values)]
        if sloped:
            sums += [split_sums(times), product_sums(times, times), product_sums(times, values)]
        self._data = (
            self.standard,
            self.times,
            filters,
            np.ascontiguousarray(np.concatenate(sums).T),
            _heads(self.standard, self.times, filters),
            by_length(filters.sum(axis=1) ** 2),
            by_length((filters**2).sum(axis=1)) * (rounding / scale.unit) ** 2,
        )
        self._constants = float(filters[-1].sum()), self.prior.mean, self.prior.weight, sloped

    def evidence_around(self, pivot: int, others: Ints) -> Floats:
        evidence = _around(self._data, self._constants, self._terms, pivot, others)
        if self.noise.degrees:
            # A head is scored as it stands: at a change, a jump is no shock.
            ends = np.maximum(others, pivot)
            firsts = np.minimum(np.minimum(others, pivot) + len(self.noise.partials), ends)
            evidence += self._jacobians[ends] - self._jacobians[firsts]
        return evidence

    def lines(self, starts: Ints, ends: Ints) -> Lines:
        misfits, weights, slope_weights, centres, levels, slopes = self._fits(starts, ends)
        noise = level_variance(1 + misfits / 2, 1 + (ends - starts) / 2, np.ones(len(starts)))
        return Lines(centres, levels, noise / weights, slopes, self.sloped * noise / slope_weights)

    def residuals(self, edges: Ints) -> Floats:
        """Distances from the lines of the segments between `edges`, each in its own noise."""
        lengths = np.diff(edges)
        fits = np.repeat(self._fits(edges[:-1], edges[1:]), lengths, axis=1)
        misfits, _, _, centres, levels, slopes = fits
        deviations = np.sqrt((2 + misfits) / (2 + np.repeat(lengths, lengths)))
        return (self.standard - levels - slopes * (self.times - centres)) / deviations

    def log_pooling_factor(self, edges: Ints) -> float:
        """The log Bayes factor of one variance for all these segments, against one for each."""

        def part(misfits: Floats, lengths: Ints) -> float:
            shapes = 1 + lengths / 2
            return float(np.sum(log_gammas(shapes) - shapes * np.log1p(misfits / 2)))

        misfits, lengths = self._fits(edges[:-1], edges[1:])[0], np.diff(edges)
        return part(misfits.sum(keepdims=True), lengths.sum(keepdims=True)) - part(misfits, lengths)

    def _fits(self, starts: Ints, ends: Ints) -> Floats:
        starts, ends = (np.ascontiguousarray(each, dtype=np.int64) for each in (starts, ends))
        return _each(self._data, self._constants, starts, ends)


def _whitened(values: Floats, taps: Floats) -> Floats:
    return np.convolve(values, taps)[: len(values)]


def _scale(values: Floats, taps: Floats, sloped: bool, rounding: float) -> Scale:
    """The unit is the innovations' size, judged from differences that a level or line leaves."""
    centre = float(np.median(values))
    innovations = _whitened(values - centre, taps)[len(taps) - 1 :]
    if sloped and len(innovations) > 2:
        innovations = np.diff(innovations) / math.sqrt(3)
    # Among ties, the few steps are changes and not noise. `rounding` speaks for the ties.
    steps = np.abs(np.diff(innovations))
    noise = float(np.median(steps)) / MEDIAN_STEP if len(steps) else 0.0
    unit = math.hypot(noise, rounding * float(np.linalg.norm(taps)))
    standard = (values - centre) / unit
    return Scale(centre, unit, float(standard.mean()), float(standard.var()))


@kernel
def _head(values: Floats, times: Floats, filters: Floats, start: int, length: int) -> tuple:
    """Σct, Σt², Σcy, Σty and Σy² of a head's whitened constants c, times t and values y.

    Times and values are measured from the first, here and in `_fit`.
    """
    ct = tt = cy = ty = yy = 0.0
    for k in range(1, length):
        c = t = y = 0.0
        for lag in range(k + 1):
            tap, at = filters[k, lag], np.uint64(start + k - lag)
            c += tap
            t += tap * (times[at] - times[start])
            y += tap * (values[at] - values[start])
        ct, tt, cy, ty, yy = ct + c * t, tt + t * t, cy + c * y, ty + t * y, yy + y * y
    return ct, tt, cy, ty, yy


@kernel
def _heads(values: Floats, times: Floats, filters: Floats) -> Floats:
    """(starts, 5): `_head` at its full length, wherever that fits."""
    order, heads = len(filters) - 1, np.zeros((len(values) + 1, 5))
    for start in range(len(values) - order + 1 if order > 1 else 0):
        sums = _head(values, times, filters, start, order)
        for i in range(5):
            heads[start, i] = sums[i]
    return heads


@inlined
def _between(sums: Floats, column: int, first: Any, last: Any) -> tuple[float, float]:
    """The coarse and fine parts of a sum over `first:last`."""
    coarse = sums[last, column] - sums[first, column]
    return coarse, sums[last, column + 1] - sums[first, column + 1]


@inlined
def _fit(
    values: Floats, times: Floats, sums: Floats, constants: tuple, start: int, end: int, head: tuple
) -> tuple:
    """Q, |G|/|Λ|, the weights of level and slope, the time where they are independent, and both.

    `head` is the length and five sums of the range's head, then the range's Σc² and rounding.
    """
    gain, mean, weight, sloped = constants
    passed, ct, tt, cy, ty, yy, cc, rounding = head
    first, last, origin = np.uint64(start + passed), np.uint64(end), np.uint64(start)
    count = float(end - start - passed)
    share = 1 / max(count, 1.0)
    value_sum = _between(sums, _VALUE, first, last)
    scatter = comoment(count, value_sum, value_sum, _between(sums, _VALUE_SQUARED, first, last))
    y, expected = (
        (value_sum[0] + value_sum[1]) * share - gain * values[origin],
        mean - values[origin],
    )
    cc += weight
    cy += count * gain * y + weight * expected
    yy += scatter * share + count * y * y + weight * expected * expected
    level = cy / cc
    misfit, ratio, slope_weight, centre, slope = yy - level * cy, cc / weight, 1.0, 0.0, 0.0
    if sloped:
        time_sum = _between(sums, _TIME, first, last)
        t = (time_sum[0] + time_sum[1]) * share - gain * times[origin]
        middle = (times[np.uint64(end - 1)] - times[origin]) / 2
        slope_prior = weight * (middle + 0.5) ** 2
        ct += count * gain * t + weight * middle
        tt += share * comoment(
            count, time_sum, time_sum, _between(sums, _TIME_SQUARED, first, last)
        )
        ty += share * comoment(count, time_sum, value_sum, _between(sums, _PRODUCT, first, last))
        centre = ct / cc
        spread = tt + count * t * t + weight * middle * middle - centre * ct
        slope_weight = max(spread, 0.0) + slope_prior
        moment = ty + count * t * y + weight * middle * expected - centre * cy
        slope = moment / slope_weight
        misfit, ratio = misfit - slope * moment, ratio * slope_weight / slope_prior
    misfit = max(misfit, 0.0) + rounding
    return misfit, ratio, cc, slope_weight, centre + times[origin], level + values[origin], slope


@kernel
def _around(data: tuple, constants: tuple, terms: Floats, pivot: int, others: Ints) -> Floats:
    """The log evidence between `pivot` and each of `others`. Logs vectorise in their own loop."""
    values, times, filters, sums, heads, squares, roundings = data
    order, evidence, ratios = len(filters) - 1, np.empty(len(others)), np.empty(len(others))
    for i in range(len(others)):
        start, end = min(pivot, others[i]), max(pivot, others[i])
        length, at = np.uint64(end - start), np.uint64(start)
        ct, tt, cy, ty, yy = heads[at, 0], heads[at, 1], heads[at, 2], heads[at, 3], heads[at, 4]
        if end - start < order:
            ct, tt, cy, ty, yy = _head(values, times, filters, start, end - start)
        head = min(order, end - start), ct, tt, cy, ty, yy, squares[length], roundings[length]
        evidence[i], ratios[i] = _fit(values, times, sums, constants, start, end, head)[:2]
    for i in range(len(others)):
        half = np.int32(abs(others[i] - pivot)) / 2
        evidence[i] = (1 + half) * log(1 + evidence[i] / 2) + log(ratios[i]) / 2
    for i in range(len(others)):
        evidence[i] = terms[np.uint64(abs(others[i] - pivot))] - evidence[i]
    return evidence


@kernel
def _each(data: tuple, constants: tuple, starts: Ints, ends: Ints) -> Floats:
    """(6, ranges): what `_fit` gives, but for the ratio."""
    values, times, filters, sums, _, squares, roundings = data
    fits = np.empty((6, len(starts)))
    for i in range(len(starts)):
        length = ends[i] - starts[i]
        passed = min(len(filters) - 1, length)
        ct, tt, cy, ty, yy = _head(values, times, filters, starts[i], passed)
        head = passed, ct, tt, cy, ty, yy, squares[length], roundings[length]
        fit = _fit(values, times, sums, constants, starts[i], ends[i], head)
        fits[0, i] = fit[0]
        for row in range(1, 6):
            fits[row, i] = fit[row + 1]
    return fits
