"""Short inputs whose posterior can be enumerated."""

from typing import NamedTuple

import numpy as np

from bctseg.inference.prior import Prior
from bctseg.models.band import Band
from bctseg.models.context_tree.index import scored_offsets
from bctseg.models.context_tree.model import ContextTreeModel
from bctseg.models.context_tree.prior import tree_prior
from bctseg.runtime import Runtime
from tests import naive


def model_of(values, symbols, depth, beta=None):
    values = np.asarray(values, dtype=np.uint8)
    return ContextTreeModel(values, scored_offsets(values, depth), tree_prior(symbols, depth, beta))


def every_range(model):
    """`[end, start]` is the log evidence of that range, or −inf if it is empty."""
    band = Band.of(np.arange(model.size + 1), np.zeros(model.size + 1, int))
    table = np.full((model.size + 1, model.size + 1), -np.inf)
    table[band.ends(), band.starts()] = model.evidence_in(band, Runtime())
    return table


class Case(NamedTuple):
    model: ContextTreeModel
    prior: Prior
    joint: dict

    @property
    def truth(self):
        return naive.number_and_locations(self.joint, self.prior.size)


def enumerated(values, symbols, depth, **options):
    """A model and a prior, with every segmentation's log joint from the definitions."""
    circular = options.get("circular", False)
    positions = naive.scored(values, depth, circular)
    prior = Prior(len(positions), **options)
    if circular:
        values = np.resize(np.roll(values, depth), depth + 2 * len(values))
    highest = len(positions) // 2 if prior.cap is None else prior.cap
    numbers = range(highest + 1) if prior.known is None else [prior.known]
    joint = naive.segmentations(positions, symbols, depth, numbers, prior.min_length, circular)
    return Case(model_of(values, symbols, depth), prior, joint)


def dense(posterior, size):
    """A posterior's number and locations, laid out as `Case.truth` is."""
    number, locations = np.zeros(size + 1), np.zeros(size)
    number[: len(posterior.number)] = posterior.number[: size + 1]
    locations[posterior.places] = posterior.probabilities
    return number, locations
