"""Each change's Bayes factor, against sums over every place where it could stand."""

import math
from itertools import pairwise

import numpy as np
import pytest

import bctseg
from tests import naive


def planted(lengths, seed=0):
    rng = np.random.default_rng(seed)
    parts = [rng.random(length) < (0.1, 0.9)[n % 2] for n, length in enumerate(lengths)]
    return np.concatenate(parts).astype(np.uint8)


def slow_factor(positions, start, end, last, min_length):
    def fit(first, stop):
        return naive.evidence((positions * 2)[first:stop], 2, 1)

    weights = {
        cut: (cut - start - 1) * (end - cut - 1 - last)
        for cut in range(start + min_length, end - min_length + 1)
    }
    whole = fit(start, end)
    terms = (w * math.exp(fit(start, c) + fit(c, end) - whole) for c, w in weights.items() if w > 0)
    return math.log(sum(terms) / sum(w for w in weights.values() if w > 0))


@pytest.mark.parametrize("min_length", [1, 6])
def test_symbols_on_a_line(min_length):
    values = planted([20, 15, 25, 20])
    options = {"depth": 1, "changes": 3, "min_length": min_length, "alphabet": "01"}
    changes = bctseg.exact("".join(map(str, values)), **options).records[0].changes
    positions = naive.scored(values, 1)
    edges = [0, *(change.position - 2 for change in changes), len(positions)]
    expected = [
        slow_factor(positions, start, end, end == len(positions), min_length)
        for start, end in zip(edges, edges[2:], strict=False)
    ]
    assert [change.log_bayes_factor for change in changes] == pytest.approx(expected)


def test_symbols_on_a_circle_keep_their_own_factor_and_contrast():
    values = np.roll(planted([20, 15, 25, 30]), 7)
    text = "".join(map(str, values))
    changes = bctseg.exact(text, depth=1, changes=4, circular=True).records[0].changes
    positions, size = naive.scored(values, 1, circular=True), len(values)
    cuts = [change.position - 1 for change in changes]
    for k, change in enumerate(changes):
        start, end = cuts[k - 1], cuts[(k + 1) % 4]
        expected = slow_factor(positions, start, end + size * (end < start), False, 1)
        assert change.log_bayes_factor == pytest.approx(expected)
        assert (change.contrasts[0].after > change.contrasts[0].before) == (k % 2 == 1)


@pytest.mark.parametrize("model", ["context-tree", "gaussian", "counts", "trend", "moving-sum"])
def test_a_lone_change_has_the_factor_of_one_change_against_none(model):
    rng = np.random.default_rng(1)
    values = np.minimum(rng.poisson(np.repeat([1, 3], 40)), 3)
    [record] = bctseg.exact(values, model=model, changes=1).records
    expected = record.log_evidence - record.log_evidence_no_change
    assert record.changes[0].log_bayes_factor == pytest.approx(expected)


def test_barry_hartigan_holds_the_other_blocks_in_place():
    from bctseg.models.barry_hartigan.model import BarryHartigan
    from bctseg.models.numeric.scale import Scale

    values = np.random.default_rng(2).normal(np.repeat([0, 4, -1, 3], 12))
    changes = bctseg.exact(values, model="barry-hartigan").records[0].changes
    cuts = [change.position - 1 for change in changes]
    assert len(cuts) >= 3
    model = BarryHartigan(values, Scale.of(values), 0.2, 0.2)

    def fit(some):
        some = np.array(sorted(some))
        return model.log_joint_of(some) + model.log_placements[len(some) + 1]

    for k, change in enumerate(changes):
        others = cuts[:k] + cuts[k + 1 :]
        start, end = list(pairwise([0, *others, len(values)]))[k]
        gains = [fit([*others, cut]) - fit(others) for cut in range(start + 1, end)]
        assert change.log_bayes_factor == pytest.approx(math.log(np.mean(np.exp(gains))))


def test_a_change_forced_on_noise_seldom_has_evidence():
    rng = np.random.default_rng(3)
    factors = [
        bctseg.exact(data, changes=1).records[0].changes[0].log_bayes_factor
        for _ in range(20)
        for data in ("".join(rng.choice(list("abc"), 200)), rng.normal(size=200))
    ]
    assert np.median(factors) < 0 and np.mean(np.array(factors) > 3) <= 0.05


@pytest.mark.filterwarnings("ignore::bctseg.BctsegWarning")
def test_a_model_whose_evidence_is_only_estimated_has_contrasts_and_no_factor():
    values = np.random.default_rng(4).gamma(5, np.repeat([1, 6], 30))
    options = {"model": "moving-sum", "family": "gamma", "changes": 1, "iterations": 50}
    estimated, exact = (
        bctseg.fit(values, max_order=order, **options).records[0].changes[0] for order in (2, 0)
    )
    assert estimated.log_bayes_factor is None and exact.log_bayes_factor > 5
    level = estimated.contrasts[0]
    assert level.after == pytest.approx(values[estimated.position - 1 :].mean(), abs=0.01)
