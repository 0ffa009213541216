"""Fitting the classes by variational Bayes, with no randomness (Beal 2003, for Markov chains).

A round has three steps. Forward–backward gives the evidence of each bin in each class. The chain
over bins turns that into weights. The weighted expected counts give the next trees.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Floats32
from bctseg.inference.islands.genome import Genome
from bctseg.inference.islands.passes import Pass, sample, whole
from bctseg.inference.islands.regions import RegionChain, RegionPrior, constrained
from bctseg.models.tied_trees import classes as trees
from bctseg.models.tied_trees.classes import EXPRESSED, HOST, NATIVE, RIBOSOMAL_RNA
from bctseg.runtime import Runtime

_HOST_ROUNDS = 18
_CLASS_ROUNDS = 4
"""Calls change little after two."""
PASSES = _CLASS_ROUNDS + 3
"""The steps of progress: the host, the landmarks, each round and the last pass."""


class Fit(NamedTuple):
    """The evidence (bins, 8) for each class, and the expected coding bases (bins, 2) by strand."""

    evidence: Floats32
    coding: Floats32


def fit_genome(genome: Genome, runtime: Runtime, advance: Callable[[float], None]) -> Fit:
    """The host alone, then all the classes. `advance` hears of each of the `PASSES`."""
    host = fit_host(genome, runtime)
    advance(1)
    return _fit_classes(genome, host, runtime, advance)


def fit_host(genome: Genome, runtime: Runtime) -> Floats:
    """The trees of one class, from a sample of the genome."""
    pieces, typical = sample(genome), (genome.typical / genome.copies)[:, None]
    host = trees.crude_host(genome.frequencies)
    for _ in range(_HOST_ROUNDS):
        (counts,), _ = Pass(genome, pieces, [host], runtime).smooth(typical)
        host = trees.learnt(counts)
    return host


def _fit_classes(
    genome: Genome, host: Floats, runtime: Runtime, advance: Callable[[float], None]
) -> Fit:
    """All eight classes, from a first host.

    The two other native classes learn from their landmarks alone. Left to grow, they take over
    whatever is least like the host, which is the islands.
    """
    pieces, marked = whole(genome), np.eye(NATIVE)[genome.landmark]
    marked[:, HOST] *= genome.typical / genome.copies
    # With one tree in every phase, only the strand is in doubt: rRNA is rich in G as it is read.
    sense = np.broadcast_to([0.26, 0.22, 0.31, 0.21], host.shape)
    counts, _ = Pass(genome, pieces, [host, host, sense], runtime).smooth(marked)
    host, expressed = trees.learnt(counts[HOST]), counts[EXPRESSED]
    rna = trees.aperiodic(counts[RIBOSOMAL_RNA])
    foreign = [trees.variant(host, genome.frequencies, odds) for odds in trees.LEARNT_STARTS]
    advance(1)
    for _ in range(_CLASS_ROUNDS):
        this = Pass(genome, pieces, [host, trees.adapted(host, expressed), rna, *foreign], runtime)
        outside, inside = _weights(genome, constrained(this.evidence, genome.landmark))
        # Odd genes outside islands stay in the host, or it would narrow with every round.
        inside[:, HOST] += outside[:, HOST] + outside[:, NATIVE:].sum(axis=1)
        counts, _ = this.smooth(inside / genome.copies[:, None])
        host, *foreign = runtime.map(trees.learnt, [counts[HOST], *counts[NATIVE:]])
        advance(1)
    foreign += [trees.variant(host, genome.frequencies, odds) for odds in trees.GENERIC]
    last = Pass(genome, pieces, [host, trees.adapted(host, expressed), rna, *foreign], runtime)
    evidence = constrained(last.evidence, genome.landmark)
    outside, inside = _weights(genome, evidence)
    coding = last.smooth(outside + inside)[1]
    advance(1)
    return Fit(evidence, coding)


def _weights(genome: Genome, evidence: Floats32) -> tuple[Floats, Floats]:
    """The probability (bins, classes) that a bin has a class, outside an island and inside one."""
    classes = evidence.shape[1]
    chain = RegionChain(classes, RegionPrior())
    outside, inside = np.zeros(evidence.shape), np.zeros(evidence.shape)
    for low, high in genome.stretches:
        posterior = chain.smooth(evidence[low:high]).posterior
        outside[low:high] = posterior[:, :classes]
        inside[low:high, chain.class_of[classes:]] = posterior[:, classes:]
    return outside, inside
