"""Every context tree of a small depth, scored straight from the definitions."""

import itertools
import math


def all_trees(symbols, depth, context=()):
    yield [context]
    if len(context) < depth:
        below = [list(all_trees(symbols, depth, (*context, s))) for s in range(symbols)]
        for subtrees in itertools.product(*below):
            yield [leaf for subtree in subtrees for leaf in subtree]


def counts_at(values, offsets, symbols, context):
    counts = [0] * symbols
    for offset in offsets:
        if all(values[offset - lag] == symbol for lag, symbol in enumerate(context, 1)):
            counts[values[offset]] += 1
    return counts


def log_prior(leaves, symbols, depth, beta):
    splits = (len(leaves) - 1) // (symbols - 1)
    return splits * math.log1p(-beta) + sum(len(leaf) < depth for leaf in leaves) * math.log(beta)


def log_estimate(counts, pseudocount=0.5):
    mass = len(counts) * pseudocount
    own = sum(math.lgamma(count + pseudocount) - math.lgamma(pseudocount) for count in counts)
    return own + math.lgamma(mass) - math.lgamma(sum(counts) + mass)


def tree_joints(values, offsets, symbols, depth, beta):
    """Prior × evidence of each tree, by its leaves."""
    trees = list(all_trees(symbols, depth))
    contexts = {leaf for tree in trees for leaf in tree}
    estimate = {leaf: log_estimate(counts_at(values, offsets, symbols, leaf)) for leaf in contexts}
    return {
        tuple(tree): math.exp(log_prior(tree, symbols, depth, beta) + sum(map(estimate.get, tree)))
        for tree in trees
    }
