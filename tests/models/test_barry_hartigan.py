"""Barry-Hartigan: its integrals, the exact recursion and the sampler."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from bctseg.errors import DataError
from bctseg.inference.partitions.chain import _draw_rate
from bctseg.models.barry_hartigan.model import BarryHartigan
from bctseg.models.numeric.scale import Scale
from tests.models.helpers import CHEN, Enumerated, chances, positions, segment

MODEL = {"model": "barry-hartigan"}


def enumerated(values, p0, w0):
    """The posterior, and the mean and standard deviation of the level, by plain quadrature."""
    values, size = np.array(values), len(values)
    nodes, weights = np.polynomial.legendre.leggauss(200)
    w = w0 * ((nodes + 1) / 2) ** 2
    weights, tracks = weights * w0 * (nodes + 1) / 2, {}

    def log_weight(edges):
        blocks, lengths = len(edges) - 1, np.diff(edges)
        fitted = np.repeat([values[a:b].mean() for a, b in itertools.pairwise(edges)], lengths)
        squares = ((values - fitted) ** 2).sum() + w * ((fitted - values.mean()) ** 2).sum()
        if blocks > size - 4:
            tracks[edges] = np.zeros((2, size))
            return -np.inf
        density = weights * w ** ((blocks - 1) / 2) * squares ** (-(size - 1) / 2)
        means = np.outer(fitted, 1 - w) + w * values.mean()
        spread = (
            (np.outer(1 / np.repeat(lengths, lengths), 1 - w) + w / size) * squares / (size - 3)
        )
        tracks[edges] = np.array([means, means**2 + spread]) @ density / density.sum()
        shape = blocks, size - blocks + 1
        return math.log(special.betainc(*shape, p0) * special.beta(*shape) * density.sum())

    truth = Enumerated(size, log_weight)
    first, second = np.tensordot(truth.weights, [tracks[edges] for edges in truth.edges], 1)
    return truth, first, np.sqrt(second - first**2)


def test_the_worked_example():
    result = segment(CHEN, "exact", **MODEL)
    expected = [0.04290, 0.08195, 0.69385, 0.05003, 0.04980, 0.06457, 0.68612, 0.06015, 0.04670]
    assert chances(result)[1:] == pytest.approx(expected, abs=6e-6)
    assert result.series.mean[:4] == pytest.approx([0.27104, 0.27288, 0.34829, 1.64544], abs=6e-6)


@pytest.mark.parametrize(("p0", "w0"), [(0.2, 0.2), (0.9, 0.05), (1.0, 1.0), (0.01, 0.7)])
def test_exact_and_fit_agree_with_enumeration(p0, w0):
    truth, mean, sd = enumerated(CHEN, p0, w0)
    exact = segment(CHEN, "exact", p0=p0, w0=w0, **MODEL)
    sampled = segment(CHEN, p0=p0, w0=w0, iterations=10_000, burn_in=100, **MODEL)
    for result, tolerance in ((exact, 1e-6), (sampled, 0.015)):
        assert truth.distance(result) < tolerance
        assert result.series.mean == pytest.approx(mean, abs=2 * tolerance)
        assert result.series.sd == pytest.approx(sd, abs=2 * tolerance)
        assert positions(result) == [at + 1 for at in truth.edges[truth.weights.argmax()][1:-1]]
    scale = special.gammaln(4.5) - 4.5 * math.log(math.pi) - math.log(p0 * w0 * math.sqrt(10))
    assert exact.log_evidence == pytest.approx(truth.log_total + scale, abs=1e-6)


def test_fit_agrees_with_exact_on_short_blocks_and_faint_steps():
    values = np.random.default_rng(5).normal(size=400)
    values[100:106] += 2.2
    values[250:] += 0.5
    exact, sampled = segment(values, "exact", **MODEL), segment(values, **MODEL)
    assert chances(sampled) == pytest.approx(chances(exact), abs=0.02)
    assert sampled.series.mean == pytest.approx(exact.series.mean, abs=0.05)
    assert positions(sampled) == positions(exact)


@pytest.mark.parametrize("blocks", [1, 40, 20_000])
@pytest.mark.parametrize("share", [0.999999, 0.5, 1e-6])
def test_the_integral_over_w_holds_at_large_orders(blocks, share):
    values = np.random.default_rng(0).normal(size=50_000)
    model = BarryHartigan(values, Scale.of(values), 0.2, 0.2)
    within = share * model.total
    found = model.given_partition(np.array([blocks]), np.array([within])).log_weight[0]
    t = np.linspace(-60, math.log(0.2), 2_000_001)
    logs = (blocks + 1) / 2 * t - 49_999 / 2 * np.log(within + (model.total - within) * np.exp(t))
    expected = logs.max() + math.log(integrate.simpson(np.exp(logs - logs.max()), x=t))
    assert found == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(("blocks", "size", "p0"), [(3, 50, 0.2), (30, 50, 0.2), (1, 9, 1e-6)])
def test_the_rate_is_a_truncated_beta(blocks, size, p0):
    random, beta = np.random.default_rng(0), stats.beta(blocks, size - blocks + 1)
    drawn = [_draw_rate(blocks, size, p0, random) for _ in range(3000)]
    assert stats.kstest(beta.cdf(drawn) / beta.cdf(p0), "uniform").pvalue > 0.001


@pytest.mark.parametrize(("size", "step"), [(1000, 10), (1000, 1e7), (30_000, 2)])
def test_strong_and_long_signals_do_not_overflow(size, step):
    values = np.random.default_rng(1).normal(size=size) + step * (np.arange(size) >= size // 2)
    result = segment(values, iterations=100, burn_in=50, **MODEL)
    (change,) = result.changes
    assert abs(change.position - 1 - size // 2) <= 2
    assert change.probability > 0.94
    assert result.series.mean[[size // 4, -size // 4]] == pytest.approx([0, step], abs=0.15)


def test_exact_refuses_a_long_series():
    with pytest.raises(DataError, match=r"at most 1,000 values.*bctseg fit"):
        segment(np.arange(1001), "exact", **MODEL)


@pytest.mark.parametrize(("name", "p0"), [("coriell_chr11", 0.2), ("realint", 0.1)])
def test_the_series_of_bcp(outside, name, p0):
    values = np.loadtxt(outside / f"data/series/{name}.csv", skiprows=1)
    reference = np.loadtxt(outside / f"reference/{name}.locations.tsv")
    for command, tolerance in (("exact", 1e-6), ("fit", 0.03)):
        result = segment(values, command, p0=p0, **MODEL)
        assert chances(result) == pytest.approx(reference[:, 1], abs=tolerance)
        assert result.series.mean == pytest.approx(reference[:, 2], abs=tolerance)
