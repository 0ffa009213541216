"""The contexts at which two segments differ, against the definition written out."""

import math

import numpy as np
import pytest

from bctseg.models.context_tree.differences import LEAST_OVERLAP, differences
from bctseg.models.context_tree.index import scored_offsets
from bctseg.models.context_tree.prior import tree_prior
from tests import naive
from tests.models.context_tree.enumeration import log_estimate


def best_subtree(sides, context, prior, pseudocount):
    """Its log probability, and the log Bayes factor and counts of each of its leaves."""
    level, symbols = len(context), range(prior.symbols)
    a, b = ([sum(symbol == x for _, _, symbol in side) for x in symbols] for side in sides)
    pooled = log_estimate(np.add(a, b).tolist(), pseudocount)
    apart = log_estimate(a, pseudocount) + log_estimate(b, pseudocount)
    stop = np.logaddexp(pooled, apart) - math.log(2) + prior.log_stop * (level < prior.depth)
    leaf = stop, {context: (apart - pooled, [a, b])}
    if level == prior.depth or not all(sides):
        return leaf
    parts = [[[each for each in side if each[1][level] == x] for side in sides] for x in symbols]
    if sum(min(len(p) / sum(a), len(q) / sum(b)) for p, q in parts) < LEAST_OVERLAP:
        return leaf
    below = [best_subtree(parts[x], (*context, x), prior, pseudocount) for x in symbols]
    split = prior.log_split + sum(value for value, _ in below)
    leaves = {name: each for _, own in below for name, each in own.items()}
    return (split, leaves) if split > stop + 1e-9 else leaf


def two_chains(rng, symbols, length):
    """Second-order chains that differ at some contexts, with a few symbols missing."""
    rules, values = rng.dirichlet([0.3] * symbols, (symbols, symbols)), [0, 0]
    for _ in range(2):
        for _ in range(length):
            values.append(rng.choice(symbols, p=rules[values[-2], values[-1]]))
        rules[:, rng.integers(symbols)] = rng.dirichlet([0.3] * symbols, symbols)
    values = np.array(values, np.uint8)
    values[rng.integers(len(values), size=2)] = naive.MISSING
    return values


@pytest.mark.parametrize(
    ("symbols", "depth", "beta", "pseudocount"),
    [(2, 6, None, 0.5), (3, 2, 0.3, 0.5), (4, 3, None, 8.0), (3, 0, None, 0.5), (7, 4, 0.5, 0.5)],
)
def test_it_finds_the_differing_leaves_of_the_best_tree(symbols, depth, beta, pseudocount):
    rng, prior, depths = np.random.default_rng(symbols), tree_prior(symbols, depth, beta), set()
    for length in (15, 15, 60, 60, 200, 700):
        values = two_chains(rng, symbols, length)
        positions, offsets = naive.scored(values, depth), scored_offsets(values, depth)
        change = len(offsets) // 2
        sides = positions[:change], positions[change:]
        leaves = best_subtree(sides, (), prior, pseudocount)[1]
        expected = {name: leaf for name, leaf in leaves.items() if leaf[0] > 1e-9}
        found = {
            tuple(values[at - reach : at][::-1]): (pytest.approx(factor), counts.tolist())
            for at, reach, factor, counts in zip(
                *differences(values, offsets, change, prior, pseudocount), strict=True
            )
        }
        totals = np.sum([counts for _, counts in leaves.values()], axis=0).tolist()
        assert found == (expected or {(): (0.0, totals)})
        depths |= set(map(len, expected))
    assert max(depths) >= min(depth, 2)
