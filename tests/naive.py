"""Slow, obvious twins of the engine: the definitions, written out."""

import itertools
import math
from collections import defaultdict
from functools import cache

import numpy as np

MISSING = 255


def scored(values, depth, circular=False):
    """(offset, context, symbol) of each scored position; contexts are latest symbol first."""
    values = [int(value) for value in values]
    found = []
    for at in range(0 if circular else depth, len(values)):
        context = tuple(values[(at - lag) % len(values)] for lag in range(1, depth + 1))
        if MISSING not in (values[at], *context):
            found.append((at, context, values[at]))
    return found


def evidence(positions, symbols, depth, beta=None, pseudocount=0.5):
    """log Pw at the root, for these scored positions."""
    split = 2.0 ** (1 - symbols) if beta is None else 1 - beta
    log_stop = math.log1p(-split) if beta is None else math.log(beta)

    def weighted(members, level):
        counts = np.bincount([symbol for _, _, symbol in members], minlength=symbols)
        own = sum(math.lgamma(count + pseudocount) - math.lgamma(pseudocount) for count in counts)
        own += math.lgamma(symbols * pseudocount) - math.lgamma(
            len(members) + symbols * pseudocount
        )
        if level == depth:
            return own
        children = defaultdict(list)
        for member in members:
            children[member[1][level]].append(member)
        below = sum(weighted(child, level + 1) for child in children.values())
        return float(np.logaddexp(log_stop + own, math.log(split) + below))

    return weighted(positions, 0) if positions else 0.0


def segmentations(positions, symbols, depth, numbers, min_length=1, circular=False):
    """{changes: log P(x | p) + log π(p | ℓ)} for every segmentation with ℓ in `numbers`."""
    size = len(positions)

    @cache
    def fit(start, end):
        return evidence((positions * 2)[start:end], symbols, depth)

    joint = {(): fit(0, size)} if 0 in numbers else {}
    for count in set(numbers) - ({0, 1} if circular else {0}):
        placed, total = {}, 0
        for changes in itertools.combinations(range(0 if circular else 1, size), count):
            edges = (*changes, changes[0] + size) if circular else (0, *changes, size)
            ranges = list(itertools.pairwise(edges))
            weights = [end - start - 1 for start, end in ranges]
            weights[-1] -= not circular
            if min(weights) > 0:
                total += math.prod(weights)
                if min(end - start for start, end in ranges) >= min_length:
                    fits = sum(fit(*bounds) for bounds in ranges)
                    placed[changes] = math.log(math.prod(weights)) + fits
        joint |= {changes: value - math.log(total) for changes, value in placed.items()}
    return joint


def probabilities(joint):
    total = np.logaddexp.reduce(list(joint.values()))
    return {changes: math.exp(value - total) for changes, value in joint.items()}


def number_and_locations(joint, size):
    number, locations = np.zeros(size + 1), np.zeros(size)
    for changes, probability in probabilities(joint).items():
        number[len(changes)] += probability
        locations[list(changes)] += probability
    return number, locations
