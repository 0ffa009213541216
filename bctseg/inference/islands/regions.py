"""The hidden Markov chain over bins, which says where the islands are.

One odd gene does not make an island, nor does one ordinary gene end it. So each foreign class has
two states, a short-lived one in the host and a lasting one in an island, and the host's class has
a second state inside islands. With k classes, states 0 to k − 1 are the host's, in class order.
Then come the island's: the host's class, and each foreign one.
"""

from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import kernel
from bctseg.arrays import Codes, Floats, Floats32
from bctseg.models.tied_trees.classes import EXPRESSED, HOST, NATIVE, RIBOSOMAL_RNA
from bctseg.models.tied_trees.forward_backward import BIN


class RegionPrior(NamedTuple):
    """Lengths are means, in bases. `..._every` is the mean distance to the next such thing.

    They were chosen on seven labelled genomes and on planted DNA. `validation/islands.py` chooses
    the three that matter most again, with each genome left out in turn.
    """

    temper: float = 0.25
    """The power of the likelihood. Bases of one gene share its quirks, so each says less."""
    odd_gene_every: float = 10_000
    odd_gene: float = 500
    ordinary_gene_every: float = 10_000
    ordinary_gene: float = 2_000
    island_every: float = 200_000
    island: float = 25_000
    foreign_class: float = 3_300
    expressed_every: float = 33_000
    expressed: float = 3_000
    rna_every: float = 1_000_000
    rna: float = 5_000


class Smoothed(NamedTuple):
    """Each (bins, states): α, e ∘ β, and the posterior. Every row sums to 1."""

    before: Floats
    after: Floats
    posterior: Floats


class RegionChain:
    """The chain for a number of classes. Its ends are in the stationary distribution."""

    def __init__(self, classes: int, prior: RegionPrior) -> None:
        self.class_of = np.r_[np.arange(classes), HOST, np.arange(NATIVE, classes)]
        self.in_island = np.arange(len(self.class_of)) >= classes
        self.transitions = _transitions(classes, prior)
        self._stationary = np.linalg.matrix_power(self.transitions, 1 << 14)[0]
        self._temper = prior.temper

    def smooth(self, evidence: Floats32) -> Smoothed:
        """The posterior of the states of some bins, given their log `evidence` (bins, classes)."""
        tempered = self._temper * evidence.astype(np.float64)
        likelihood = np.exp(tempered - tempered.max(axis=1, keepdims=True))
        by_state = np.ascontiguousarray(likelihood[:, self.class_of])
        return Smoothed(*_smooth(by_state, self.transitions, self._stationary))


def constrained(evidence: Floats32, landmark: Codes) -> Floats32:
    """The evidence, with each landmark held to its class. A class without any is ruled out."""
    allowed = (landmark[:, None] == np.arange(evidence.shape[1])) | (landmark[:, None] == HOST)
    for kind in (EXPRESSED, RIBOSOMAL_RNA):
        allowed[:, kind] &= (landmark == kind).any()
    return np.where(allowed, evidence, np.float32(-np.inf))


def _transitions(classes: int, prior: RegionPrior) -> Floats:
    kinds = classes - NATIVE
    odd, ordinary, foreign = slice(NATIVE, classes), classes, slice(classes + 1, None)
    rates = np.zeros((classes + 1 + kinds,) * 2)
    rates[HOST, EXPRESSED], rates[EXPRESSED, HOST] = 1 / prior.expressed_every, 1 / prior.expressed
    rates[[HOST, EXPRESSED], RIBOSOMAL_RNA] = 1 / prior.rna_every
    rates[RIBOSOMAL_RNA, HOST] = 1 / prior.rna
    rates[RIBOSOMAL_RNA, EXPRESSED] = prior.expressed / prior.expressed_every / prior.rna
    rates[HOST, odd], rates[odd, HOST] = 1 / prior.odd_gene_every / kinds, 1 / prior.odd_gene
    # An island starts and ends with foreign DNA, beside any of the host's three classes.
    rates[:NATIVE, foreign] = 1 / prior.island_every / kinds
    shares = np.array([1, prior.expressed / prior.expressed_every, prior.rna / prior.rna_every])
    rates[foreign, :NATIVE] = shares / shares.sum() / prior.island
    rates[foreign, foreign] = 1 / prior.foreign_class / kinds
    rates[foreign, ordinary] = 1 / prior.ordinary_gene_every
    rates[ordinary, foreign] = 1 / prior.ordinary_gene / kinds
    steps = BIN * rates
    return steps + np.diag(1 - steps.sum(axis=1))


@kernel
def _smooth(likelihood: Floats, moves: Floats, first: Floats) -> tuple[Floats, Floats, Floats]:
    """Scaled forward–backward (Rabiner 1989), for `likelihood` e of shape (bins, states).

        α(t) ∝ (α(t − 1)·P) ∘ e(t),    β(t) = P·(e(t + 1) ∘ β(t + 1)),    γ(t) ∝ α(t) ∘ β(t)

    Returns α, e ∘ β and γ, with each row scaled to sum to 1.
    """
    bins, states = likelihood.shape
    before, after = np.empty((bins, states)), np.empty((bins, states))
    posterior = np.empty((bins, states))
    ahead = first.copy()
    for t in range(bins):
        _set_to_product(before[t], ahead, likelihood[t])
        _step(ahead, before[t], moves)
    behind, back = np.ones(states), moves.T.copy()
    for t in range(bins - 1, -1, -1):
        _set_to_product(posterior[t], behind, before[t])
        _set_to_product(after[t], behind, likelihood[t])
        _step(behind, after[t], back)
    return before, after, posterior


@kernel
def _set_to_product(out: Floats, a: Floats, b: Floats) -> None:
    """out = a ∘ b / Σ a ∘ b."""
    total = 0.0
    for state in range(len(out)):
        total += a[state] * b[state]
    for state in range(len(out)):
        out[state] = a[state] * b[state] / total


@kernel
def _step(out: Floats, weights: Floats, moves: Floats) -> None:
    """out = weights·moves, without the BLAS that numba would need SciPy for."""
    out.fill(0.0)
    for old in range(len(out)):
        for new in range(len(out)):
            out[new] += weights[old] * moves[old, new]
