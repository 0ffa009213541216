"""Each kernel of the classes against its definition."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from bctseg.inference.classes.consensus import consensus
from bctseg.inference.classes.filtering import draw_candidates, draw_path
from bctseg.inference.classes.paths import Path
from bctseg.inference.classes.prior import ClassPrior, Switching
from bctseg.models.context_tree.index import scored_offsets
from bctseg.models.context_tree.pooled import PooledTrees
from bctseg.models.context_tree.prior import tree_prior
from bctseg.models.gaussian.pooled import PooledGaussian
from bctseg.models.numeric.scale import NormalPrior, Scale
from bctseg.settings import Settings
from tests import naive

STARTS, ENDS = np.array([0, 20, 41]), np.array([7, 33, 50])
MEMBERS = [t for start, end in zip(STARTS, ENDS, strict=True) for t in range(start, end)]


def prior_of(bounds, min_length=1, most=32):
    return ClassPrior(np.array(bounds), most, 1.0, 10.0, min_length)


def path_of(classes, bounds=None):
    bounds = np.array(bounds or (0, len(classes)))
    return Path.of(np.arange(len(classes) + 1), np.array(classes), bounds)


def spelt(path):
    return np.repeat(path.labels, np.diff(path.edges)).tolist()


@pytest.mark.parametrize(
    ("symbols", "depth", "beta"), [(2, 0, None), (2, 12, None), (4, 3, None), (5, 2, 0.1)]
)
@pytest.mark.parametrize("pseudocount", [0.5, 8.0])
def test_pooled_evidence_of_trees(symbols, depth, beta, pseudocount):
    random = np.random.default_rng(depth)
    values = random.integers(symbols, size=12_000, dtype=np.uint8)
    values[[30, 31]] = naive.MISSING
    positions = naive.scored(values, depth)
    model = PooledTrees(values, scored_offsets(values, depth), tree_prior(symbols, depth, beta))
    model = model.with_pseudocount(pseudocount)
    few = naive.evidence([positions[t] for t in MEMBERS], symbols, depth, beta, pseudocount)
    assert model.fit(STARTS, ENDS, random).log_evidence == pytest.approx(few, abs=1e-9)
    many = naive.evidence(positions[5:11_000], symbols, depth, beta, pseudocount)
    found = model.fit(np.array([5]), np.array([11_000]), random).log_evidence
    assert found == pytest.approx(many, abs=1e-7)


@pytest.mark.parametrize("pseudocount", [0.1, 0.5, 8.0])
def test_drawn_trees_average_to_the_predictive_probability(pseudocount):
    random = np.random.default_rng(2)
    values = np.tile(np.array([0, 0, 1, 2, 0, 1], np.uint8), 10)
    values[random.integers(60, size=12)] = random.integers(3, size=12)
    positions = naive.scored(values, 4)
    model = PooledTrees(values, scored_offsets(values, 4), tree_prior(3, 4, 0.4), pseudocount)
    others = np.array([t for t in range(len(positions)) if t not in MEMBERS])
    fits = [model.fit(STARTS, ENDS, random) for _ in range(3001)]
    likelihoods = np.exp(model.scorer(fits)(others, others + 1))
    pooled = [positions[t] for t in MEMBERS]
    before = naive.evidence(pooled, 3, 4, 0.4, pseudocount)
    expected = [
        math.exp(naive.evidence([*pooled, positions[t]], 3, 4, 0.4, pseudocount) - before)
        for t in others
    ]
    assert likelihoods.mean(axis=1) == pytest.approx(expected, abs=0.02)
    whole = model.scorer(fits)(np.array([7]), np.array([20]))[0]
    assert whole == pytest.approx(np.log(likelihoods[:13]).sum(axis=0))


def test_known_noise_has_the_evidence_of_a_multivariate_normal():
    random = np.random.default_rng(3)
    values = 1e6 + 3 * random.standard_normal(50)
    scale = Scale.of(values)
    prior = NormalPrior.of(scale, Settings("gaussian", sigma=2.0, prior_mean=1e6, prior_sd=5.0))
    model = PooledGaussian(values, scale, prior)
    fit = model.fit(STARTS, ENDS, random)
    normal = stats.multivariate_normal(np.full(len(MEMBERS), 1e6), 4 * np.eye(len(MEMBERS)) + 25)
    assert fit.log_evidence == pytest.approx(normal.logpdf(values[MEMBERS]))
    level = scale.centre + scale.unit * fit.parameters[0]
    scores = model.scorer([fit])(STARTS, ENDS)
    assert scores.sum() == pytest.approx(stats.norm(level, 2).logpdf(values[MEMBERS]).sum())


@pytest.mark.parametrize("spread", [1.0, 2000.0])
@pytest.mark.parametrize(
    ("bounds", "min_length", "candidates"),
    [((0, 6), 1, range(7)), ((0, 7), 2, (0, 1, 2, 4, 5, 7)), ((0, 1, 7), 3, range(8))],
)
def test_paths_are_drawn_by_their_weight(bounds, min_length, candidates, spread):
    random = np.random.default_rng(4)
    prior, candidates, density = prior_of(bounds, min_length), np.array(candidates), 0.7
    scores = spread * random.standard_normal((prior.size, 3))
    weights, rate = np.array([0.5, 0.3, 0.1]), 0.4
    switching = Switching(np.log(weights), np.log(rate), np.log(1 - rate + rate * weights))
    joint = {}
    for classes in itertools.product(range(3), repeat=prior.size):
        path = path_of(classes, bounds)
        steps = prior.steps(path, 3)
        if set(path.edges) <= set(candidates) and prior.allows(steps):
            joint[classes] = scores[np.arange(prior.size), classes].sum()
            joint[classes] += switching.log_probability(steps) - steps.changes * np.log(density)
    exact, drawn = naive.probabilities(joint), Counter()
    for _ in range(2000):
        path, log_chance = draw_path(
            lambda starts, _: np.add.reduceat(scores, starts),
            candidates,
            density,
            switching,
            prior,
            random,
        )
        drawn[classes := tuple(spelt(path))] += 1 / 2000
        assert math.exp(log_chance) == pytest.approx(exact[classes], rel=1e-6)
    assert max(abs(drawn[classes] - p) for classes, p in exact.items()) < 0.035


def test_candidates_hold_the_changes_and_a_share_of_the_rest():
    random, path = np.random.default_rng(5), path_of([0] * 4 + [1] * 6)
    times = np.bincount(np.concatenate([draw_candidates(path, 0.3, random) for _ in range(3000)]))
    assert times / 3000 == pytest.approx([1, 0.3, 0.3, 0.3, 1, *[0.3] * 5, 1], abs=0.03)


def test_switched_labels_do_not_blur_the_consensus():
    classes = np.repeat([2, 0, 1, 0], [3, 6, 5, 4])
    paths = [path_of(np.array(names)[classes]) for names in itertools.permutations(range(3))]
    found = consensus(paths, paths[3], prior_of((0, 18)))
    assert spelt(found.path) == classes.tolist()
    assert found.probabilities == pytest.approx(1)


@pytest.mark.parametrize(("times", "kept"), [(3, False), (8, True)])
def test_consensus_keeps_a_segment_that_most_draws_have_even_if_the_pivot_lacks_it(times, kept):
    plain, inset = path_of([0] * 50), path_of([0] * 20 + [1] * 10 + [0] * 20)
    found = consensus([inset] * times + [plain] * (10 - times), plain, prior_of((0, 50)))
    assert spelt(found.path) == spelt(inset if kept else plain)
    assert found.probabilities == pytest.approx([1, 0.8, 1] if kept else [0.94])


def test_consensus_obeys_the_least_length_and_the_most_classes():
    random, prior = np.random.default_rng(6), prior_of((0, 3, 200), min_length=12, most=2)
    for _ in range(30):
        draws = [np.repeat(random.integers(3, size=40), 5) for _ in range(3)]
        paths = [path_of(classes, (0, 3, 200)) for classes in draws]
        path = consensus(paths, paths[0], prior).path
        assert np.diff(path.edges)[1:].min() >= 12
        assert path.edges[1] == 3
        assert path.labels.max() < 2
        assert (np.diff(path.sizes()) <= 0).all()
