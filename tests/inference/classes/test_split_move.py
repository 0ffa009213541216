"""Splitting a class by whole runs."""

import math

import numpy as np
import pytest

from bctseg.inference.classes.moves import Sampler
from bctseg.inference.classes.paths import Path
from bctseg.inference.classes.prior import ClassPrior
from bctseg.inference.classes.search import Found, Search
from bctseg.inference.classes.split_move import best_split
from bctseg.models.context_tree.pooled import PooledTrees
from bctseg.models.context_tree.prior import tree_prior
from tests import naive

LENGTHS = np.array([700, 2500, 500, 900, 600, 2000, 800, 500, 1000, 600])
ENDS = np.cumsum(LENGTHS)
STARTS = ENDS - LENGTHS


def runs_of(foreign, seed):
    """Runs of one composition. The foreign ones repeat a symbol more often than chance."""
    random = np.random.default_rng(seed)
    values = random.integers(4, size=ENDS[-1] + 1, dtype=np.uint8)
    for t in np.flatnonzero(np.repeat(foreign, LENGTHS) & (random.random(ENDS[-1]) < 0.2)):
        values[t + 1] = values[t]
    model = PooledTrees(values, np.arange(1, len(values)), tree_prior(4, 1, None))
    return values, model, best_split(model, STARTS, ENDS, random)


@pytest.mark.parametrize("seed", range(3))
def test_foreign_runs_leave_together(seed):
    foreign = LENGTHS >= 2000
    values, _, part = runs_of(foreign, seed)
    assert part.leaving.tolist() == foreign.tolist()
    positions, within = naive.scored(values, 1), np.repeat(foreign, LENGTHS)
    sides = ([positions[t] for t in np.flatnonzero(side)] for side in (within, ~within))
    labelling = math.log(math.factorial(1) * math.factorial(7) / math.factorial(9))
    expected = sum(naive.evidence(side, 4, 1) for side in sides) + labelling
    assert part.worth == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(3))
def test_runs_of_one_source_are_worth_more_together(seed):
    _, model, part = runs_of(np.zeros(len(LENGTHS), bool), seed)
    assert 0 < part.leaving.sum() < len(LENGTHS)
    assert part.worth < model.log_evidence_whole()


@pytest.mark.parametrize(("most", "left"), [(32, 4), (3, 3)])
def test_parted_classes_are_merged_if_alike_or_too_many(most, left):
    random = np.random.default_rng(0)
    odds = 0.1 + 0.6 * np.eye(4)
    values = np.concatenate([random.choice(4, 500, p=odds[run % 4]) for run in range(8)])
    model = PooledTrees(values.astype(np.uint8), np.arange(4000), tree_prior(4, 0, None))
    sampler = Sampler(model, ClassPrior(np.array([0, 4000]), most, 1.0, 4000.0), random)
    split = sampler.state_of(Path(np.arange(9) * 500, np.arange(8)))
    pruned = Search(sampler, 1e9, lambda work: None)._pruned(Found(split, split.log_joint))
    assert pruned.state.classes == left
