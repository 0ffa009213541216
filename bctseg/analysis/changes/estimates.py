"""The level, slope, spread and dependence of each segment of numbers, with their errors.

Levels and slopes are the model's if it has them. The rest come from the residuals about a
least-squares fit, so they mean the same under every model.
"""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.models.base import Numbers
from bctseg.models.declaration import Setup
from bctseg.models.numeric.base import LevelModel
from bctseg.models.numeric.lines import LineModel
from bctseg.models.numeric.scale import Scale

Z_95 = NormalDist().inv_cdf(0.975)
_FEWEST_FOR_SPREAD, _FEWEST_FOR_DEPENDENCE = 3, 10
"""Degrees of freedom below which the normal approximations are no guide."""
_ROUNDING = 1e-10


class Estimates(NamedTuple):
    """One quantity on the two sides of each change: arrays of (2, changes), NaN where unknown.

    `lower` to `upper` is a 95% interval, and `z` is each difference in standard errors.
    """

    values: Floats
    lower: Floats
    upper: Floats
    z: Floats


class _Residuals(NamedTuple):
    """For each segment: the mean, then the residuals' deviation, kurtosis and autocorrelation."""

    mean: Floats
    freedom: Ints
    sd: Floats
    kurtosis: Floats
    correlation: Floats


def estimates(data: Numbers, setup: Setup, changes: Ints) -> dict[str, Estimates]:
    """`changes` rise strictly within the values. `setup.model` may be None."""
    model, scale, values = setup.model, setup.scale or Scale.of(data.values), data.values
    if setup.parameters.get("outliers"):
        from bctseg.models.numeric.outliers import cleaned

        values = cleaned(values).values
    starts, ends = np.append(0, changes), np.append(changes, len(values))
    lines = model.lines(starts, ends) if isinstance(model, LineModel) else None
    sloped = lines is not None and bool(lines.slope_variances.any())
    with np.errstate(all="ignore"):
        fit = _residuals(scale.standard(values), data.times if sloped else None, starts, ends)
        if lines is not None:  # Both lines are taken to the time of the change.
            times = model.times[np.append(changes, changes[-1])], model.times[starts]
            before, after = (np.array(lines.at(each)) for each in times)
            means, variances = np.stack([before[:, :-1], after[:, 1:]], axis=1)
        elif isinstance(model, LevelModel):
            means, variances = map(_sides, model.levels(starts, ends))
        else:
            means, variances = _sides(fit.mean), _sides(_variance_of_mean(fit))
        found = {"level": _normal(means, variances, scale.unit, scale.centre)}
        if lines is not None and sloped:
            slopes = _sides(lines.slopes), _sides(lines.slope_variances)
            found["slope"] = _normal(*slopes, scale.unit)
        else:
            found["level"] = _weighed_by_data(found["level"], fit)
        return found | {"spread": _spread(fit, abs(scale.unit)), "dependence": _dependence(fit)}


def _sides(by_segment: Floats) -> Floats:
    return np.array([by_segment[:-1], by_segment[1:]])


def _normal(means: Floats, variances: Floats, unit: float = 1.0, centre: float = 0.0) -> Estimates:
    values, reach = centre + unit * means, Z_95 * abs(unit) * np.sqrt(variances)
    z = (means[1] - means[0]) / np.sqrt(variances.sum(axis=0))
    return Estimates(values, values - reach, values + reach, z)


def _residuals(values: Floats, times: Floats | None, starts: Ints, ends: Ints) -> _Residuals:
    """About each segment's mean, or with `times` its line."""
    counts = ends - starts

    def sums(terms: Floats) -> Floats:
        return np.add.reduceat(terms, starts)

    def centred(terms: Floats) -> Floats:
        return terms - np.repeat(sums(terms) / counts, counts)

    offsets = values - np.repeat(values[starts], counts)  # A constant leaves exactly nothing.
    residuals = centred(offsets)
    if times is not None:
        lags = centred(times)
        slopes = np.nan_to_num(sums(lags * residuals) / sums(lags * lags))
        residuals -= lags * np.repeat(slopes, counts)
    squares, freedom = residuals * residuals, counts - 1 - (times is not None)
    scatter = sums(squares)
    scatter[scatter <= _ROUNDING**2 * sums(offsets * offsets)] = 0
    products = residuals * np.roll(residuals, 1)
    products[starts] = 0
    correlation = np.where(scatter > 0, sums(products) / scatter, 0.0)
    # Residuals of a short stretch look less correlated than its noise is (Marriott and Pope 1954).
    correlation += (scatter > 0) * (counts - freedom + 3 * correlation) / counts
    limit = 1 - 1 / (counts + 1)
    return _Residuals(
        sums(values) / counts,
        freedom,
        np.sqrt(scatter / np.maximum(freedom, 1)),
        np.where(scatter > 0, counts * sums(squares * squares) / scatter**2, 3.0),
        np.where(freedom >= _FEWEST_FOR_DEPENDENCE, correlation.clip(-limit, limit), 0.0),
    )


def _variance_of_mean(fit: _Residuals) -> Floats:
    """As under first-order noise. A very short segment borrows the spread of all."""
    pooled = np.sum(fit.freedom * fit.sd**2) / max(fit.freedom.sum(), 1)
    noise = np.where(fit.freedom >= _FEWEST_FOR_SPREAD, fit.sd**2, pooled)
    return noise * (1 + fit.correlation) / (1 - fit.correlation) / (fit.freedom + 1)


def _weighed_by_data(level: Estimates, fit: _Residuals) -> Estimates:
    """A clear step weighs at least what the two means alone say, as the spread does.

    A model's prior widens the level of a short segment that lies far from the rest, such as a
    deletion. Whether there is a step stays the model's word, since only it knows of drift.
    """
    plain = _normal(_sides(fit.mean), _sides(_variance_of_mean(fit))).z
    greater = (np.abs(level.z) >= Z_95) & (np.abs(plain) > np.abs(level.z))
    return level._replace(z=np.where(greater, plain, level.z))


def _spread(fit: _Residuals, unit: float) -> Estimates:
    """log sd has the variance (kurtosis − 1)/4n, and more if the values are correlated."""
    inflation = (1 + fit.correlation**2) / (1 - fit.correlation**2)
    variances = _sides((np.maximum(fit.kurtosis, 3) - 1) * inflation / (4 * fit.freedom))
    sd = _sides(np.where(fit.freedom >= _FEWEST_FOR_SPREAD, fit.sd, np.nan))
    factor = np.exp(Z_95 * np.sqrt(variances))
    # Beside a constant segment the ratio is infinite, and only the difference has an error.
    z = np.where(sd.all(axis=0), _normal(np.log(sd), variances).z, _normal(sd, sd**2 * variances).z)
    return Estimates(unit * sd, unit * sd / factor, unit * sd * factor, z)


def _dependence(fit: _Residuals) -> Estimates:
    """Under first-order noise, arcsin r has the variance 1/n, whatever the correlation."""
    known = (fit.freedom >= _FEWEST_FOR_DEPENDENCE) & (fit.sd > 0)
    angles = _sides(np.where(known, np.arcsin(fit.correlation), np.nan))
    *bounds, z = _normal(angles, _sides(1 / (fit.freedom - 2)))
    values, lower, upper = np.sin(np.clip(bounds, -np.pi / 2, np.pi / 2))
    return Estimates(values, lower, upper, z)
