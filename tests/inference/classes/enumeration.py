"""The posterior of docs/classes.md, written out over every set of boundaries and labels."""

import itertools
import math
from collections import defaultdict
from functools import cache

import numpy as np
from scipy.special import betaln


def labellings(count):
    """Every way to label `count` segments, up to renaming."""
    if not count:
        yield ()
        return
    for labels in labellings(count - 1):
        for label in range(max(labels, default=-1) + 2):
            yield (*labels, label)


def canonical(classes):
    names = {}
    return tuple(names.setdefault(label, len(names)) for label in classes)


def joint(evidence, prior, hidden=True):
    """{class of each position: log joint}. `evidence` takes a tuple of positions."""
    evidence = cache(evidence)
    size, alpha, bounds = prior.size, prior.concentration, prior.bounds.tolist()
    slots = [slot for slot in range(size) if slot not in bounds]
    table = defaultdict(lambda: -math.inf)
    for count in range(len(slots) + 1):
        for cuts in itertools.combinations(slots, count):
            lengths = np.diff(sorted([*cuts, *bounds]))
            for labels in labellings(len(lengths)):
                classes = tuple(np.repeat(labels, lengths).tolist())
                changes = [slot for slot in slots if classes[slot] != classes[slot - 1]]
                edges = sorted(changes + bounds)
                short = any(
                    end - start < prior.min_length and (start in changes or end in changes)
                    for start, end in itertools.pairwise(edges)
                )
                if short or max(labels) >= prior.most or not (hidden or len(changes) == count):
                    continue
                value = math.lgamma(alpha) - math.lgamma(alpha + len(labels))
                for label in set(labels):
                    value += math.log(alpha) + math.lgamma(labels.count(label))
                    value += evidence(tuple(t for t in range(size) if classes[t] == label))
                value += betaln(1 + count, prior.rarity + len(slots) - count)
                value -= betaln(1, prior.rarity)
                table[classes] = np.logaddexp(table[classes], value)
    return dict(table)


def normal_evidence(values, mean, spread, freedom, scatter):
    """The paper's μ₀, δ, ν and γ."""

    def evidence(members):
        points = np.array([values[t] for t in members])
        d, average = len(points), points.mean()
        total = scatter + np.sum((points - average) ** 2)
        total += d * (average - mean) ** 2 / (1 + d * spread)
        value = math.lgamma((d + freedom) / 2) - math.lgamma(freedom / 2)
        value += freedom / 2 * math.log(scatter) - d / 2 * math.log(math.pi)
        return value - math.log(1 + d * spread) / 2 - (d + freedom) / 2 * math.log(total)

    return evidence
