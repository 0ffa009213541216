"""Gamma and negative-binomial moving sums, against brute force over the latents."""

import functools
import itertools
import math

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import betaln, gammaln, logsumexp

from bctseg.models.moving_sum.latent_sum import LatentSums, order_evidence
from bctseg.models.moving_sum.latents import LatentDistribution, log_joint, log_weight_table, lower
from bctseg.models.moving_sum.non_negative import IndependentModel
from bctseg.models.moving_sum.offset_draws import drawn_over_offsets
from bctseg.models.moving_sum.offset_sums import summed_over_offsets
from bctseg.models.moving_sum.orders import log_order_prior
from bctseg.settings import Settings
from tests.models.helpers import Enumerated, positions, segment

LAW = {"model": "moving-sum", "dispersion": 4.0, "prior_shape": 2.0, "prior_rate": 3.0}
COUNTS, GAMMA = LAW | {"family": "negative-binomial"}, LAW | {"family": "gamma"}


def completed(values, first):
    """All the latents, from the first m."""
    latents = list(first)
    for t, value in enumerate(values):
        latents.append(value - sum(latents[t:]))
    return np.array(latents)


def count_evidence(runs, order):
    shape, terms = 4 / (order + 1), [-np.inf]
    choices = [itertools.product(range(int(run[0]) + 1), repeat=order) for run in runs]
    for firsts in itertools.product(*choices):
        y = np.concatenate([completed(*pair) for pair in zip(runs, firsts, strict=True)])
        if y.min() >= 0:
            weights = (gammaln(y + shape) - gammaln(y + 1) - gammaln(shape)).sum()
            terms.append(weights + betaln(2 + y.sum(), 3 + len(y) * shape) - betaln(2, 3))
    return logsumexp(terms)


def gamma_evidence(values, order):
    """At order 0 or 1."""
    shape = 4 / (order + 1)

    def density(*first):
        y = completed(values, first)
        after = 2 + len(y) * shape
        logs = (shape - 1) * np.log(y).sum() - len(y) * gammaln(shape) + gammaln(after)
        return math.exp(logs + 2 * math.log(3) - after * math.log(3 + y.sum()))

    if not order:
        return math.log(density())
    from_zero = completed(values, [0.0])
    low, high = -from_zero[::2].min(), from_zero[1::2].min()
    return math.log(integrate.quad(density, low, high)[0]) if low < high else -np.inf


def estimated(values, max_order, options, gaps=(), repeats=1):
    plain = IndependentModel(np.array(values, float), Settings(**options))
    model = LatentSums.of(plain, np.array(gaps, np.int64), np.zeros(max_order + 1))
    return order_evidence(model, 0, len(values), repeats, np.random.default_rng(0))


def lowered(values, width):
    latents = np.empty(len(values) + width - 1)
    return latents, lower(np.array(values, float), width, latents, np.empty(width))


def simulated(family, shape, segments, seed=0):
    random, parts = np.random.default_rng(seed), []
    for length, order, mean in segments:
        latents = random.gamma(shape / (order + 1), mean / shape, length + order)
        latents = latents if family == "gamma" else random.poisson(latents)
        parts.append(np.convolve(latents, np.ones(order + 1), "valid"))
    return np.concatenate(parts)


def test_the_worked_example_of_counts():
    values = [5, 7, 6, 4, 6, 5, 7]
    expected = [-17.758366, -16.775146, -16.094166, -15.702740]
    assert estimated(values, 3, COUNTS) == pytest.approx(expected, abs=1e-6)
    latents, slack = lowered(values, 3)
    assert latents[:2].tolist() == [0, 2]
    assert slack == 3 - 2


def test_the_worked_example_of_gamma_values():
    latents, slack = lowered([2.1, 2.6, 2.3, 2.4], 3)
    offsets = np.array([0.7, 0.9]) - latents[:2]
    law = LatentDistribution(False, 4 / 3, 2.0, 1.5, 1e-14, np.empty(0))
    found, _ = log_joint(law, latents, np.append(offsets, slack - offsets.sum()))
    assert found == pytest.approx(-4.290525, abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_sums_over_offsets_agree_with_brute_force(seed):
    values = simulated("counts", 4, [(1 + seed, seed % 4, 4)], seed)
    expected = [count_evidence([values], order) for order in range(4)]
    assert estimated(values, 3, COUNTS) == pytest.approx(expected)


def test_latents_start_afresh_after_a_gap():
    runs = [[3, 4, 2], [5, 5, 3, 4]]
    found = estimated(runs[0] + runs[1], 2, COUNTS, gaps=[3], repeats=3000)
    assert found == pytest.approx([count_evidence(runs, order) for order in range(3)], abs=0.01)


def test_a_few_high_orders_stand_for_all_without_bias():
    values, expected = [3, 4, 2, 3], []
    for width in range(1, 21):
        latents, slack = lowered(values, width)
        law = LatentDistribution(True, 4 / width, 2.0, 3.0, 0.0, np.empty(0))
        expected.append(summed_over_offsets(law, latents, width, int(slack), 0.5)[0])
    found = estimated(values, 19, COUNTS, repeats=3000)
    assert logsumexp(found[6:]) == pytest.approx(logsumexp(expected[6:]), abs=0.02)


@pytest.mark.parametrize(("shape", "length", "order"), [(20, 5, 3), (20, 200, 7), (300, 900, 4)])
def test_drawn_offsets_of_counts_are_unbiased(shape, length, order):
    latents, slack = lowered(simulated("counts", shape, [(length, order, 900)]), order + 1)
    shapes, random = np.array([shape / (order + 1)]), np.random.default_rng(0)
    law = LatentDistribution(True, shapes[0], 1.0, 1.0, 0.0, log_weight_table(shapes, 300)[0])
    drawn = [drawn_over_offsets(law, latents, order + 1, slack, random)[0] for _ in range(2000)]
    exact = summed_over_offsets(law, latents, order + 1, int(slack), 0.5)[0]
    assert logsumexp(drawn) - math.log(2000) == pytest.approx(exact, abs=0.04)


def test_drawn_offsets_of_gamma_values_are_unbiased():
    values = simulated("gamma", 4, [(25, 1, 7)])
    expected = [gamma_evidence(values, order) for order in range(2)]
    assert estimated(values, 1, GAMMA, repeats=2000) == pytest.approx(expected, abs=0.02)


def test_a_lone_gamma_value_has_one_density_at_every_order():
    random = np.random.default_rng(0)
    for width in (3, 8):
        law, (latents, slack) = (
            LatentDistribution(False, 4 / width, 2.0, 3.0, 1e-300, np.empty(0)),
            lowered([2.5], width),
        )
        drawn = [drawn_over_offsets(law, latents, width, slack, random)[0] for _ in range(3000)]
        expected = stats.betaprime(4, 2, scale=3).logpdf(2.5)
        assert logsumexp(drawn) - math.log(3000) == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize(
    ("options", "values"),
    [
        (COUNTS | {"max_order": 2}, [1, 0, 1, 6, 7, 6, 2, 2]),
        (COUNTS | {"max_order": 0}, [1, 0, 1, 6, 7, 6, 2, 2]),
        (COUNTS | {"max_order": 1, "changes": 2, "min_length": 2}, [1, 0, 1, 6, 7, 6, 2, 2]),
        (GAMMA | {"max_order": 1}, [1.2, 0.9, 1.0, 6.1, 7.3, 6.4, 2.2, 2.5]),
    ],
)
def test_the_sampler_agrees_with_enumeration(options, values):
    log_orders, known = log_order_prior(options["max_order"], 0.1), options.get("changes")

    @functools.cache
    def evidence(start, end):
        part, orders = values[start:end], range(len(log_orders))
        if options["family"] == "gamma":
            return logsumexp([gamma_evidence(part, m) for m in orders] + log_orders)
        return logsumexp([count_evidence([part], m) for m in orders] + log_orders)

    def log_weight(edges):
        if known and (len(edges) - 2 != known or np.diff(edges).min() < 2):
            return -np.inf
        return sum(evidence(*pair) + math.log(0.3 / 0.7) for pair in itertools.pairwise(edges))

    result = segment(values, iterations=2500, change_rate=None if known else 0.3, **options)
    assert Enumerated(len(values), log_weight).distance(result) < 0.02


@pytest.mark.parametrize("family", ["gamma", "negative-binomial"])
def test_changes_and_orders_are_recovered(family):
    values = simulated(family, 12, [(150, 0, 20), (150, 4, 50)])
    result = segment(values, model="moving-sum", family=family, max_order=8, iterations=100)
    assert positions(result) == pytest.approx([151], abs=1)
    assert [part.description["order"] for part in result.segments] == [0, 4]
    assert result.series.mean[[50, 250]] == pytest.approx([20, 50], rel=0.12)
