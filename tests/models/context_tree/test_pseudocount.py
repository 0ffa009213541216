"""The pseudocount of classes: how it is chosen, and that whatever reads the result uses it."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import bctseg
from bctseg.errors import DataError, UsageError
from tests import naive
from tests.models.context_tree.enumeration import all_trees, counts_at, log_estimate, log_prior

(LAMBDA,) = bctseg.read(Path(__file__).parents[3] / "data/lambda.fa")
CODES = np.append(LAMBDA.values, 3 - LAMBDA.values[2000::-1])
REAL = "".join("ACGT"[code] for code in CODES)


def one_class(text, depth=3, **options):
    return bctseg.fit(text, classes=1, depth=depth, **options)


@pytest.mark.parametrize(
    ("text", "options", "chosen"),
    [
        (REAL, {}, 8),
        (REAL.replace("T", "U"), {}, 8),
        (REAL, {"pseudocount": 0.5}, 0.5),
        (REAL, {"pseudocount": 3}, 3),
        (REAL[:49_000], {}, 0.5),
        (REAL, {"depth": 0}, 0.5),
        ("ACGGT" * 12_000, {}, 0.5),
        (REAL.translate(str.maketrans("ACGT", "0123")), {}, 0.5),
    ],
    ids=["DNA", "RNA", "given as usual", "given", "short", "slight", "repeats", "not DNA"],
)
def test_it_is_raised_only_for_long_dna_that_clearly_gains(text, options, chosen):
    (record,) = one_class(text, **options).records
    assert record.parameters["pseudocount"] == chosen


def test_the_log_joint_uses_the_chosen_one():
    positions = naive.scored(CODES, 3)
    gain = naive.evidence(positions, 4, 3, None, 8) - naive.evidence(positions, 4, 3)
    firm, usual = (one_class(REAL, pseudocount=given).records[0] for given in (None, 0.5))
    assert firm.map_log_joint - usual.map_log_joint == pytest.approx(gain)


@pytest.mark.parametrize(("pseudocount", "depth"), [(0.5, 0), (8, 2)])
def test_map_trees_uses_that_of_the_result(pseudocount, depth):
    size = 500
    result = one_class(REAL[:size], 2, pseudocount=pseudocount)
    (record,) = bctseg.map_trees(REAL[:size], result=result).records
    (group,) = record.classes
    joints = _log_joints(CODES[:size], pseudocount)
    total = np.logaddexp.reduce(list(joints.values()))
    assert group.description["log_evidence"] == pytest.approx(total)
    assert group.trees[0].log_posterior == pytest.approx(max(joints.values()) - total)
    assert group.trees[0].depth == result.records[0].classes[0].description["depth"] == depth
    leaf = group.trees[0].contexts[0]
    masses = np.add(leaf.counts, pseudocount)
    assert leaf.probabilities == pytest.approx(masses / masses.sum())
    assert record.parameters["pseudocount"] == pseudocount


def _log_joints(values, pseudocount):
    offsets = range(2, len(values))
    return {
        tuple(tree): log_prior(tree, 4, 2, 7 / 8)
        + sum(log_estimate(counts_at(values, offsets, 4, leaf), pseudocount) for leaf in tree)
        for tree in all_trees(4, 2)
    }


def saved_with(parameters):
    result = one_class(REAL, pseudocount=0.5)
    return replace(result, records=[replace(result.records[0], parameters=parameters)])


def test_a_result_that_names_none_was_found_with_a_half():
    (record,) = bctseg.map_trees(REAL, result=saved_with({})).records
    expected = naive.evidence(naive.scored(CODES, 3), 4, 3)
    assert record.classes[0].description["log_evidence"] == pytest.approx(expected)


@pytest.mark.parametrize("saved", [0, "8", None, math.nan])
def test_a_damaged_one_is_refused(saved):
    with pytest.raises(DataError, match="damaged: --pseudocount must be"):
        bctseg.map_trees(REAL, result=saved_with({"pseudocount": saved}))


@pytest.mark.parametrize(
    ("options", "why"),
    [
        ({"pseudocount": 8}, "--pseudocount needs --classes"),
        ({"pseudocount": 0, "classes": 2}, "must be from 0.1 to 1,000"),
        ({"pseudocount": 8, "classes": 2, "model": "gaussian"}, "does not belong to --model"),
    ],
)
def test_misuse_is_named(options, why):
    with pytest.raises(UsageError, match=why):
        bctseg.fit([0, 1, 0, 1], **options)
