"""The chain over bins and the intervals of ends, against enumeration and sampled paths."""

from itertools import product

import numpy as np
import pytest

from bctseg.inference.islands.calls import call_islands
from bctseg.inference.islands.genome import lay_out
from bctseg.inference.islands.passes import Pass, Piece, whole
from bctseg.inference.islands.regions import RegionChain, RegionPrior, constrained
from bctseg.inference.islands.variational import fit_host
from bctseg.models.tied_trees.classes import EXPRESSED, HOST, NATIVE, RIBOSOMAL_RNA
from bctseg.runtime import Runtime
from validation._bacteria import codon_genome

PRIOR = RegionPrior()
CHAIN = RegionChain(NATIVE + 1, PRIOR)


def stationary():
    values, vectors = np.linalg.eig(CHAIN.transitions.T)
    first = vectors[:, values.real.argmax()].real
    return first / first.sum()


def test_transitions_are_probabilities():
    moves = RegionChain(8, PRIOR).transitions
    assert moves.min() >= 0
    assert moves.sum(axis=1) == pytest.approx(1)


def test_smoothing_matches_a_sum_over_all_paths():
    evidence = np.random.default_rng(0).normal(0, 15, (5, NATIVE + 1)).astype(np.float32)
    likelihood = np.exp(PRIOR.temper * evidence.astype(float))[:, CHAIN.class_of]
    expected, first, bins = np.zeros(likelihood.shape), stationary(), np.arange(5)
    for path in product(range(len(first)), repeat=5):
        moves = CHAIN.transitions[path[:-1], path[1:]].prod()
        expected[bins, path] += first[path[0]] * moves * likelihood[bins, path].prod()
    expected /= expected.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(CHAIN.smooth(evidence).posterior, expected, atol=1e-7)


def test_intervals_are_the_quantiles_of_sampled_paths():
    random = np.random.default_rng(1)
    evidence = np.zeros((300, NATIVE + 1), np.float32)
    evidence[:, 1:NATIVE] = -np.inf
    evidence[:, NATIVE] = np.interp(range(300), [70, 110, 190, 230], [-4, 4, 4, -4])
    (contig,) = lay_out([np.zeros(30_000, np.uint8)], [False]).contigs
    (call,), _ = call_islands(contig, evidence, CHAIN)

    filtered, paths = CHAIN.smooth(evidence).before, np.empty((300, 20_000), int)
    for at in reversed(range(300)):
        onward = CHAIN.transitions.T[paths[at + 1]] if at < 299 else np.ones((20_000, 1))
        bounds = np.cumsum(filtered[at] * onward, axis=1)
        paths[at] = (bounds < random.random((20_000, 1)) * bounds[:, -1:]).sum(axis=1)
    outside = ~CHAIN.in_island[paths[:, CHAIN.in_island[paths[150]]]]
    outside[[0, -1]] = True
    lefts, rights = 151 - outside[150::-1].argmax(axis=0), 149 + outside[150:].argmax(axis=0)
    assert call.left.inner - call.left.outer > 10
    for found, ends in (
        ([call.left.outer, call.left.inner], lefts),
        ([call.right.inner, call.right.outer], rights),
    ):
        assert found == pytest.approx(np.quantile(ends, [0.025, 0.975]), abs=2)


def test_a_landmark_holds_its_class_and_a_class_without_one_is_ruled_out():
    evidence = constrained(np.zeros((2, 4), np.float32), np.array([HOST, EXPRESSED], np.uint8))
    assert np.flatnonzero(np.isinf(evidence[0])).tolist() == [RIBOSOMAL_RNA]
    assert np.flatnonzero(np.isfinite(evidence[1])).tolist() == [EXPRESSED]


def test_pieces_with_halos_agree_with_one_long_pass():
    genome, runtime = lay_out([codon_genome(0, 600_000)], [False]), Runtime()
    host, ((low, high),) = fit_host(genome, runtime), genome.stretches
    assert len(whole(genome)) == 3
    apart, together = (
        Pass(genome, pieces, [host], runtime)
        for pieces in (whole(genome), [Piece(low, low, high, high)])
    )
    np.testing.assert_allclose(apart.evidence, together.evidence, atol=1e-3)
    weights = np.ones((genome.bins, 1))
    for ours, theirs in zip(apart.smooth(weights), together.smooth(weights), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-3, atol=1e-2)
