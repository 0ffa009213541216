"""Outliers and heavy tails make no changes, and short segments are not taken for them."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from bctseg.models.numeric.deviations import local_medians, running_maximum
from bctseg.models.numeric.outliers import cleaned, running_median
from tests.models.helpers import positions, segment
from validation._noise import HEAVY

each_model = pytest.mark.parametrize("model", ["gaussian", "trend", "auto"])


def noise(size=300):
    return np.random.default_rng(0).normal(size=size)


@pytest.mark.parametrize("width", [1, 4, 5, 31, 60])
@pytest.mark.parametrize("digits", [0, 9])
def test_running_statistics_are_those_of_each_window(width, digits):
    values = np.abs(noise(60)).round(digits)
    expected = np.median(sliding_window_view(values, width), axis=1)
    assert running_median(values, width) == pytest.approx(expected)
    largest = [values[max(at - width, 0) : at + width + 1].max() for at in range(60)]
    assert running_maximum(values, width).tolist() == largest


def test_the_size_of_the_noise_is_constant_until_it_changes():
    sizes = np.abs(noise(600))
    assert np.all(local_medians(sizes) == np.median(sizes))
    sizes[200:400] *= 20
    assert local_medians(sizes)[[100, 300, 500]] == pytest.approx([0.67, 13.5, 0.67], rel=0.25)


def test_normal_noise_steps_and_lines_are_left_as_they_are():
    times = np.arange(300)
    for signal in (0, 100 * (times > 150), 50 * times):
        assert np.array_equal(cleaned(signal + noise()).values, signal + noise())


@each_model
def test_lone_outliers_make_no_change_unless_they_are_kept(model):
    values = noise() + 4 * (np.arange(300) >= 150)
    values[[0, 60, 220, 221, 299]] = [40, -1e6, 30, 35, -25]
    result = segment(values, model=model)
    assert (positions(result), result.parameters["outliers"]) == ([151], 5)
    assert {61, 62} <= set(positions(segment(values, model=model, keep_outliers=True)))


@each_model
def test_a_short_segment_is_no_outlier(model):
    values = noise()
    values[100:104] += 15
    assert positions(segment(values, model=model)) == [101, 105]


@pytest.mark.parametrize("model", ["gaussian", "auto"])
@pytest.mark.parametrize("kind", ["Laplace", "Student's t, 3 degrees", "Cauchy"])
def test_heavy_tails_neither_make_a_change_nor_hide_one(model, kind):
    values = HEAVY[kind](np.random.default_rng(0), 300)
    assert positions(segment(values, model=model)) == []
    values[150:] += 5
    assert positions(segment(values, model=model)) == pytest.approx([151], abs=3)
