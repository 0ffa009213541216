import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from bctseg.analysis.simulate import draw_from_model, draw_from_prior, model_from_document
from bctseg.errors import DataError, UsageError
from bctseg.models.context_tree.draw import draw_chain
from bctseg.models.context_tree.prior import tree_prior
from bctseg.settings import Settings
from tests.models.context_tree.enumeration import all_trees, log_prior, tree_joints


def assert_follows(draws, weights):
    seen = Counter(draws)
    assert set(seen) <= set(weights)
    expected = np.array(list(weights.values())) * seen.total() / sum(weights.values())
    assert stats.chisquare([seen[outcome] for outcome in weights], expected).pvalue > 1e-3


def placement_weights(size, cap):
    """π(p | ℓ) by 1-based scored position."""
    for number in range(cap + 1):
        for places in itertools.combinations(range(2, size), number):
            weight = math.prod(b - a - 1 for a, b in itertools.pairwise((1, *places, size)))
            if weight:
                yield places, weight / math.comb(size - 2, 2 * number + 1)


@pytest.mark.parametrize("min_length", [1, 3])
def test_changes_follow_the_prior(min_length):
    random = np.random.default_rng(0)
    settings = Settings(depth=1, max_changes=3, min_length=min_length)
    draws = [tuple(draw_from_prior(11, "01", settings, random).changes) for _ in range(2500)]
    weights = {
        tuple(place + 1 for place in places): weight
        for places, weight in placement_weights(10, 3)
        if min(np.diff((1, *places, 11))) >= min_length
    }
    assert_follows(draws, weights)


def test_trees_follow_the_prior():
    random = np.random.default_rng(0)
    draws = [tuple(draw_chain(tree_prior(2, 3, 0.4), random).contexts) for _ in range(4000)]
    assert_follows(draws, {tuple(t): math.exp(log_prior(t, 2, 3, 0.4)) for t in all_trees(2, 3)})


def test_sequences_are_as_likely_as_their_evidence():
    random = np.random.default_rng(0)
    settings = Settings(depth=2, changes=0)
    draws = [tuple(draw_from_prior(6, "01", settings, random).record.values) for _ in range(4000)]
    evidence = {
        values: sum(tree_joints(values, range(2, 6), 2, 2, 0.5).values())
        for values in itertools.product((0, 1), repeat=6)
    }
    assert_follows(draws, evidence)


def test_a_change_is_the_first_symbol_of_its_segment():
    segments = [
        {"length": 3, "contexts": {"": [1, 0]}},
        {"length": 4, "contexts": {"a": [0, 1], "b": [1, 0]}},
    ]
    model = model_from_document({"alphabet": "ab", "segments": segments})
    record, changes = draw_from_model(model, np.random.default_rng(0))
    assert (record.values.tolist(), changes) == ([0, 0, 0, 1, 0, 1, 0], [4])


@pytest.mark.parametrize(
    ("length", "settings", "message"),
    [
        (10, Settings(), "over the depth"),
        (20, Settings(changes=4), "only 3 changes fit"),
        (2010, Settings(changes=19, min_length=100), "lower --min-length"),
    ],
)
def test_impossible_priors_are_refused(length, settings, message):
    with pytest.raises(UsageError, match=message):
        draw_from_prior(length, "01", settings, np.random.default_rng(0))


@pytest.mark.parametrize(
    ("alphabet", "segment", "message"),
    [
        ("aa", {}, "different symbols"),
        (["a", "b c"], {}, "space"),
        ("ab", {"length": 0}, "segment 1: length"),
        ("ab", {"length": 2**31}, "symbols in all"),
        ("ab", {"size": 3}, "unknown key 'size'"),
        ("ab", {"contexts": [1, 0]}, "must be a table"),
        ("ab", {"contexts": {"": [1]}}, "needs 2 probabilities"),
        ("ab", {"contexts": {"": [0.5, 0.6]}}, "sum to 1"),
        ("ab", {"contexts": {"": [math.nan, 1]}}, "sum to 1"),
        ("ab", {"contexts": {"a": [0, 1]}}, "segment 1: no context covers 'b'"),
    ],
)
def test_faults_in_a_model_are_named(alphabet, segment, message):
    segments = [{"length": 5, "contexts": {"": [0.5, 0.5]}} | segment]
    with pytest.raises(DataError, match=message):
        model_from_document({"alphabet": alphabet, "segments": segments})
