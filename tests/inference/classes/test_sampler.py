"""The sampler against the posterior written out in full."""

import math

import numpy as np
import pytest

from bctseg.inference.classes.moves import Sampler, Tuning
from bctseg.inference.classes.paths import Path
from bctseg.inference.classes.prior import ClassPrior
from bctseg.models.context_tree.pooled import PooledTrees
from bctseg.models.context_tree.prior import tree_prior
from bctseg.models.gaussian.pooled import PooledGaussian
from bctseg.models.numeric.scale import NormalPrior, Scale
from bctseg.settings import Settings
from tests import naive
from tests.inference.classes import enumeration

VALUES = np.array([0.1, -0.2, 2.1, 2.4, 0, 0.2])
SYMBOLS = np.array([0, 0, 0, 0, 0, 1, 2, 1], np.uint8)


def normal(rate=0.1):
    scale = Scale.of(VALUES)
    given = Settings("gaussian", prior_mean=1, prior_weight=0.25, prior_shape=1, prior_rate=rate)
    model = PooledGaussian(VALUES, scale, NormalPrior.of(scale, given))
    return model, enumeration.normal_evidence(VALUES, 1, 4, 2, 2 * rate)


def vague_normal():
    return normal(rate=1.0)


def trees(pseudocount=0.5):
    positions = naive.scored(SYMBOLS, 2)
    model = PooledTrees(SYMBOLS, np.arange(2, len(SYMBOLS)), tree_prior(3, 2, 0.4), pseudocount)
    return model, lambda members: naive.evidence(
        [positions[t] for t in members], 3, 2, 0.4, pseudocount
    )


def firm_trees():
    return trees(pseudocount=2.0)


def prior_of(bounds=(0, 6), most=32, rarity=6, min_length=1):
    return ClassPrior(np.array(bounds), most, 2.0, rarity, min_length)


def features(classes):
    """Whether each two positions share a class, and whether there are 1, 2, 3 or 4 classes."""
    classes = np.asarray(classes)
    together = (classes[:, None] == classes)[np.triu_indices(len(classes), 1)]
    return np.append(together, len(set(classes.tolist())) == np.arange(1, 5))


def test_enumeration_gives_the_known_values():
    joint = enumeration.joint(normal()[1], prior_of())
    assert np.logaddexp.reduce(list(joint.values())) == pytest.approx(-10.677257, abs=1e-6)
    changes = sum(p * (np.diff(classes) != 0) for classes, p in naive.probabilities(joint).items())
    assert changes == pytest.approx([0.06428, 0.86378, 0.03920, 0.86540, 0.06532], abs=1e-5)


@pytest.mark.parametrize("bounds", [(0, 5), (0, 2, 5)])
def test_prior_sums_to_one(bounds):
    joint = enumeration.joint(lambda members: 0.0, prior_of(bounds))
    assert sum(map(math.exp, joint.values())) == pytest.approx(1)


@pytest.mark.parametrize("make", [normal, trees, firm_trees])
@pytest.mark.parametrize("prior", [prior_of(), prior_of((0, 1, 6), rarity=1e7)])
def test_log_joint_is_that_of_the_path_without_hidden_boundaries(make, prior):
    model, evidence = make()
    sampler = Sampler(model, prior, np.random.default_rng(0))
    for classes, expected in enumeration.joint(evidence, prior, hidden=False).items():
        path = Path.of(np.arange(7), np.array(classes), prior.bounds)
        assert sampler.state_of(path).log_joint == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("make", "prior", "tuning"),
    [
        (normal, prior_of(), Tuning(1.0, 0.07, 2)),
        (vague_normal, prior_of(most=3, rarity=0.3, min_length=2), Tuning(0.6, 0.1, 1)),
        (vague_normal, prior_of((0, 1, 6), most=3, min_length=2), Tuning(1.0, 0.3, 3)),
        (trees, prior_of(rarity=3), Tuning(0.6, 0.08, 0)),
        (firm_trees, prior_of(rarity=3), Tuning(1.0, 0.1, 1)),
        (trees, prior_of((0, 4, 6), 2, 2, min_length=2), Tuning(0.5, 0.1, 1)),
    ],
    ids=["paper", "sparse candidates", "records", "trees", "pseudocount", "trees in records"],
)
def test_sampler_agrees_with_enumeration(make, prior, tuning):
    model, evidence = make()
    exact = naive.probabilities(enumeration.joint(evidence, prior))
    sampler = Sampler(model, prior, np.random.default_rng(1))
    state, drawn = sampler.state_of(Path(prior.bounds, np.zeros(prior.records, np.int64))), []
    for _ in range(5100):
        state = sampler.iterate(state, tuning)
        drawn.append(enumeration.canonical(state.path.labels_at(np.arange(6)).tolist()))
    assert set(drawn) <= set(exact)
    batches = np.array([features(one) for one in drawn[100:]]).reshape(25, 200, -1).mean(axis=1)
    errors = batches.std(axis=0, ddof=1) / 5
    expected = sum(p * features(classes) for classes, p in exact.items())
    assert errors.max() < 0.025
    assert (np.abs(batches.mean(axis=0) - expected) <= 4 * errors + 1e-3).all()
