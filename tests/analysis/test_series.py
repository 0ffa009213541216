"""What holds for every numeric model: units, gaps, awkward series and refusals."""

import json

import numpy as np
import pytest

from bctseg.errors import DataError, UsageError
from bctseg.settings import Settings
from tests.models.helpers import chances, positions, segment
from tests.process import run

NORMAL = ["gaussian", "barry-hartigan", "moving-sum"]
BRIEF = {"model": "moving-sum", "max_order": 3, "iterations": 50}
EVERY = [{"model": model} for model in NORMAL[::2]] + [
    {"model": "barry-hartigan", "iterations": 200, "burn_in": 50},
    BRIEF | {"family": "gamma"},
    BRIEF | {"family": "negative-binomial"},
]
STEP = np.random.default_rng(1).normal(size=100) * 0.2 + np.repeat([0, 2], 50)
COUNTS = np.random.default_rng(1).poisson(np.repeat([20.0, 80.0], 50)).astype(float)


@pytest.mark.parametrize("model", NORMAL)
@pytest.mark.parametrize(("shift", "factor"), [(1e6, -1234.5), (0, 1e-200), (-3e200, 1e200)])
def test_units_change_no_answer(model, shift, factor):
    plain, moved = (segment(x, "exact", model=model) for x in (STEP, shift + factor * STEP))
    assert positions(plain) == positions(moved) == [51]
    assert chances(moved) == pytest.approx(chances(plain), abs=1e-9)
    assert (moved.series.mean - shift) / factor == pytest.approx(plain.series.mean, abs=1e-6)
    assert moved.series.sd / abs(factor) == pytest.approx(plain.series.sd, abs=1e-6)
    assert moved.segments[1].description["sd"] / abs(factor) == pytest.approx(STEP[50:].std(ddof=1))
    json.dumps(moved.parameters, allow_nan=False)


def test_units_change_no_answer_for_gamma_values():
    values = np.exp(STEP / 2)
    plain, scaled = (segment(x, family="gamma", **BRIEF) for x in (values, values * 2.0**-40))
    assert chances(scaled) == pytest.approx(chances(plain))
    assert scaled.series.mean * 2.0**40 == pytest.approx(plain.series.mean)


@pytest.mark.parametrize("options", EVERY)
def test_saved_parameters_give_the_same_answer(options):
    if options["model"] == "gaussian":  # A prior that is given keeps the outliers.
        options = options | {"keep_outliers": True}
    first = segment(COUNTS, **options)
    again = segment(COUNTS, **options | first.parameters)
    assert again.map_log_joint == pytest.approx(first.map_log_joint)


@pytest.mark.parametrize("options", EVERY)
def test_missing_values_keep_their_positions(options):
    values = COUNTS.copy()
    values[[0, 10, 11, 70, 99]] = np.nan
    result = segment(values, **options)
    assert positions(result) == [51]
    assert (result.length, result.scored) == (100, 95)
    assert np.isnan(result.series.value).sum() == 5
    assert result.series.mean[[0, 10, 99]] == pytest.approx([20, 20, 80], rel=0.1)
    assert result.segments[0].description["mean"] == pytest.approx(np.nanmean(values[:50]))


@pytest.mark.parametrize("options", EVERY)
@pytest.mark.parametrize("values", [[5] * 40, [3], [1, 2], [2, 3, 9], [np.nan, 4, np.nan]])
def test_constant_and_short_series_have_no_change(options, values):
    result = segment(values, **options)
    assert not result.changes
    assert np.isfinite([*result.series.mean, *result.series.sd, result.map_log_joint]).all()


@pytest.mark.parametrize("values", [[], [np.nan] * 3])
def test_a_series_without_values_gets_a_warning(values):
    result = segment(values, model="gaussian")
    assert result.warnings
    assert not result.changes


@pytest.mark.parametrize("command", ["fit", "exact"])
@pytest.mark.parametrize("model", NORMAL)
def test_ties_make_no_false_change(model, command):
    for values in (np.repeat([0.0, 1.0], 50), np.append(np.zeros(50), STEP[50:])):
        assert positions(segment(values, command, model=model)) == [51]


@pytest.mark.parametrize("model", NORMAL)
def test_noise_has_no_change(model):
    for seed in range(3):
        assert not segment(
            np.random.default_rng(seed).normal(size=150), "exact", model=model
        ).changes


@pytest.mark.parametrize("model", NORMAL[:2])
def test_many_changes_bring_no_extra_ones(model):
    values = np.random.default_rng(0).normal(size=300) + 5 * (np.arange(300) // 20 % 2)
    assert positions(segment(values, "exact", model=model)) == pytest.approx(
        range(21, 300, 20), abs=1
    )


def test_drift_draws_a_pointer_to_auto():
    drift = np.convolve(np.random.default_rng(0).normal(size=600), np.ones(12), "valid")
    assert "--model auto" in segment(drift, model="gaussian").warnings[-1]
    assert not segment(STEP, model="gaussian").warnings


@pytest.mark.parametrize(
    "options",
    [*EVERY[2:], {"model": "gaussian", "changes": 1, "sampler": "gibbs", "iterations": 50}],
)
def test_threads_change_nothing(options):
    one, two = (segment(COUNTS, threads=threads, **options) for threads in (1, 2))
    assert one.diagnostics == two.diagnostics
    assert np.array_equal(one.series.mean, two.series.mean)


@pytest.mark.parametrize(
    ("family", "value", "complaint"),
    [
        ("normal", np.inf, "inf at position 3 is infinite"),
        ("gamma", 0, "0 at position 3 is not positive"),
        ("negative-binomial", -2, "-2 at position 3 is negative"),
        ("negative-binomial", 1.5, "1.5 at position 3 is not whole"),
    ],
)
def test_impossible_values_are_named(family, value, complaint):
    with pytest.raises(DataError, match=complaint):
        segment([1, np.nan, value, 4], model="moving-sum", family=family)


def test_a_prior_out_of_all_scale_is_named():
    with pytest.raises(DataError, match="--sigma 1e-200 is too far"):
        segment(STEP, model="gaussian", sigma=1e-200)
    with pytest.raises(DataError, match=r"--dispersion 1e\+300 is too far"):
        segment(COUNTS, family="gamma", dispersion=1e300, **BRIEF)


def test_a_tiny_dispersion_still_finishes():
    result = segment(COUNTS, family="negative-binomial", dispersion=1e-9, **BRIEF)
    assert np.isfinite(result.map_log_joint)


def test_a_fill_value_that_hides_the_noise_draws_a_warning():
    assert "write NA" in segment([9.97e36, *STEP], model="gaussian").warnings[0]


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"model": "moving-sum", "dispersion": 2}, "--dispersion"),
        ({"model": "moving-sum", "family": "gamma", "prior_mean": 2}, "--prior-mean"),
        ({"model": "barry-hartigan", "sampler": "metropolis"}, "--sampler"),
        ({"model": "gaussian", "p0": 0.1}, "--p0"),
    ],
)
def test_foreign_options_are_named(options, named):
    with pytest.raises(UsageError, match=named):
        Settings(**options)


def test_exact_needs_order_zero_for_counts():
    options = {"model": "moving-sum", "family": "negative-binomial"}
    settings = Settings(**options)
    with pytest.raises(UsageError, match="--max-order 0"):
        settings.declaration.check_exact(settings)
    assert positions(segment(COUNTS, "exact", max_order=0, **options)) == [51]


def test_the_command_gives_residuals_through_a_saved_result():
    table = "value\n" + "\n".join(["NA", *map(str, STEP[1:])])
    saved = run("exact", "--model", "barry-hartigan", "--format", "json", input=table).stdout
    rows = run("export", "-", "--table", "series", input=saved).stdout.splitlines()
    row = dict(zip(rows[0].split("\t"), rows[51].split("\t"), strict=True))
    assert float(row["residual"]) == pytest.approx(STEP[50] - STEP[50:].mean(), abs=0.01)
    assert float(row["probability"]) == pytest.approx(1, abs=1e-4)
