import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bctseg.errors import DataError
from bctseg.models.context_tree import top
from bctseg.models.context_tree.contexts import Contexts
from bctseg.models.context_tree.describe import maximise, tree_depth
from bctseg.models.context_tree.index import index_contexts, scored_offsets
from bctseg.models.context_tree.prior import tree_prior
from bctseg.models.context_tree.top import top_trees
from bctseg.records import MISSING
from tests.models.context_tree.enumeration import counts_at, log_prior, tree_joints


@st.composite
def cases(draw):
    symbols, depth = draw(st.sampled_from([(2, 4), (2, 3), (3, 3), (3, 2), (4, 2), (2, 0), (5, 1)]))
    beta = draw(st.sampled_from([0.5, 0.75, 0.99, 0.4, 0.1, 0.001]))
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    size = draw(st.sampled_from([0, 5, 12, 40, 90]))
    values = np.resize(random.integers(symbols, size=random.integers(1, 9)), size).astype(np.uint8)
    noisy = random.random(size) < draw(st.sampled_from([0, 0.1, 1]))
    values[noisy] = random.integers(symbols, size=noisy.sum())
    values[random.random(size) < 0.02] = MISSING
    return values, scored_offsets(values, depth), symbols, depth, beta


@given(cases(), st.sampled_from([1, 7, 1000]))
def test_top_trees_match_enumeration(case, wanted):
    values, offsets, symbols, depth, beta = case
    joints = tree_joints(*case)
    evidence = sum(joints.values())
    trees = top_trees(Contexts(values, offsets, tree_prior(symbols, depth, beta)), wanted)
    found = [math.exp(tree.log_posterior) * evidence for tree in trees]
    assert found == pytest.approx(sorted(joints.values())[::-1][:wanted], rel=1e-7, abs=0)
    assert found == pytest.approx([joints[tuple(tree.contexts)] for tree in trees], rel=1e-7, abs=0)
    assert len({tuple(tree.contexts) for tree in trees}) == len(trees)
    for tree in trees[:7]:
        assert tree.log_prior == pytest.approx(log_prior(tree.contexts, symbols, depth, beta))
        assert tree.counts.tolist() == [
            counts_at(values, offsets, symbols, c) for c in tree.contexts
        ]


@given(cases(), st.integers(0, 1000))
def test_part_of_a_record_is_described_as_if_it_stood_alone(case, seed):
    values, offsets, symbols, depth, beta = case
    prior = tree_prior(symbols, depth, beta)
    index = index_contexts(values, offsets, symbols, depth)
    mask = np.random.default_rng(seed).random(len(offsets)) < 0.5
    for members in (mask, np.flatnonzero(mask), slice(3, 30)):
        joints = tree_joints(values, offsets[members], symbols, depth, beta).values()
        rows = maximise(index, prior, members)
        assert rows.log_best[-1] == pytest.approx(math.log(max(joints)))
        assert rows.log_evidence[-1] == pytest.approx(math.log(sum(joints)), abs=1e-9)
        (best,) = top_trees(Contexts(values, offsets[members], prior))
        assert tree_depth(index, prior, members) == max(map(len, best.contexts))


def test_one_symbol_has_one_tree_of_each_depth():
    values = np.zeros(20, np.uint8)
    trees = top_trees(Contexts(values, scored_offsets(values, 3), tree_prior(1, 3)), 10)
    assert [math.exp(tree.log_posterior) for tree in trees] == pytest.approx(
        [0.5, 0.25, 0.125, 0.125]
    )


def test_a_tree_too_large_to_list_is_refused(monkeypatch):
    monkeypatch.setattr(top, "MAX_PARAMETERS", 1000)
    values = np.zeros(40, np.uint8)
    with pytest.raises(DataError, match="too many to list"):
        top_trees(Contexts(values, scored_offsets(values, 20), tree_prior(2, 20, 1e-12)))
