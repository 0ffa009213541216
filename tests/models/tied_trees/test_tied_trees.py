"""The kernels of tied trees, against plain versions."""

from itertools import product

import numpy as np
import pytest
from Bio.Seq import Seq
from scipy.special import digamma, gammaln, softmax

from bctseg._numba.lanes import LANES
from bctseg.models.context_tree.prior import tree_prior
from bctseg.models.tied_trees import forward_backward as fb
from bctseg.models.tied_trees import landmarks
from bctseg.models.tied_trees.trees import expected_logs
from bctseg.models.tied_trees.words import BLANK, DEPTH, WORDS, reverse_complement, words_of
from tests.bacterium import TRNA


def codes(text):
    return np.array(["ACGT".index(letter) for letter in text], np.uint8)


def test_a_word_is_the_context_and_the_base_as_each_strand_reads_them():
    bases = np.random.default_rng(0).integers(4, size=80).astype(np.uint8)
    bases[40] = 255
    for at, pair in enumerate(words_of(bases).tolist()):
        around = bases[max(at - DEPTH, 0) : at + DEPTH + 1].tolist()
        if len(around) < 2 * DEPTH + 1 or 255 in around:
            assert pair == [BLANK, BLANK]
            continue
        plus = [*around[DEPTH - 1 :: -1], around[DEPTH]]
        minus = [3 - base for base in [*around[DEPTH + 1 :], around[DEPTH]]]
        assert pair == [int("".join(map(str, digits)), 4) for digits in (plus, minus)]


def plain_forward_backward(emissions, words):
    """One class, with an 8 × 8 matrix: the log evidence of each base, and the posterior."""
    weights = np.array(2 * [*3 * [fb.PHASE_WEIGHT], fb.APERIODIC_WEIGHT])
    moves = (1 - fb.REDRAW) * np.eye(8)[[1, 2, 0, 3, 6, 4, 5, 7]] + fb.REDRAW * weights
    emitted = emissions[words].reshape(-1, 8).astype(float)
    alphas, evidence, alpha = [], [], weights
    for row in emitted:
        alpha = alpha @ moves * row
        evidence.append(np.log(alpha.sum()))
        alphas.append(alpha := alpha / alpha.sum())
    posterior, beta = np.array(alphas), np.ones(8)
    for at in reversed(range(len(emitted))):
        posterior[at] *= beta / (posterior[at] @ beta)
        beta = moves @ (emitted[at] * beta)
        beta /= beta.sum()
    return np.array(evidence), posterior


@pytest.mark.parametrize("halo", [0, 2])
@pytest.mark.parametrize("range_of_emissions", [(0.3, 2), (fb.FLOOR, 2 * fb.FLOOR), (3, 4)])
def test_forward_backward_matches_its_plain_twin(halo, range_of_emissions):
    random, bins = np.random.default_rng(1), 5
    bases = random.integers(4, size=(bins + 2 * halo) * fb.BIN).astype(np.uint8)
    bases[310:330] = 255
    words, inner = words_of(bases), slice(halo * fb.BIN, (halo + bins) * fb.BIN)
    emissions = random.uniform(*range_of_emissions, (WORDS + 1, 4, LANES)).astype(np.float32)
    emissions[BLANK] = 1
    weights = random.random((bins, LANES), np.float32)
    entering, evidence, coding, counts, scratch = (
        np.zeros(shape, np.float32)
        for shape in ((bins, 64), (bins, LANES), (bins, 2, LANES), emissions.shape, fb.SCRATCH)
    )
    fb.forward(emissions, words[: inner.stop], entering, evidence, scratch)
    fb.backward(emissions, words[inner.start :], entering, weights, counts, coding, scratch)
    for lane in range(LANES):
        logs, posterior = plain_forward_backward(emissions[:, :, lane], words)
        assert evidence[:, lane] == pytest.approx(logs[inner].reshape(bins, -1).sum(1), abs=1e-3)
        weighted = posterior[inner] * np.repeat(weights[:, lane], fb.BIN)[:, None]
        expected = np.zeros((WORDS + 1, 4))
        np.add.at(expected, words[inner], weighted.reshape(-1, 2, 4))
        np.testing.assert_allclose(counts[:, :, lane], expected, atol=1e-4)
        by_strand = weighted.reshape(bins, fb.BIN, 2, 4)[..., :3].sum(axis=(1, 3))
        np.testing.assert_allclose(coding[:, :, lane], by_strand, atol=1e-3)


def trees_below(low, high, m):
    """Each tree over these deepest contexts, as its leaves' ranges and its number of splits."""
    yield [(low, high)], 0
    if step := (high - low) // m:
        below = [trees_below(start, start + step, m) for start in range(low, high, step)]
        for children in product(*below):
            leaves = [leaf for child, _ in children for leaf in child]
            yield leaves, 1 + sum(splits for _, splits in children)


@pytest.mark.parametrize(("m", "depth"), [(2, 3), (4, 2), (3, 0)])
def test_expected_logs_are_the_mean_over_all_trees(m, depth):
    counts, a = np.random.default_rng(2).gamma(0.7, 6, (m**depth, m)), 2.0
    counts[0] = 0
    prior, joints, tables = tree_prior(m, depth), [], []
    for leaves, splits in trees_below(0, m**depth, m):
        joint, table = splits * prior.log_split, np.empty(counts.shape)
        for low, high in leaves:
            seen = counts[low:high].sum(axis=0) + a
            joint += (gammaln(seen) - gammaln(a)).sum() + gammaln(m * a) - gammaln(seen.sum())
            joint += prior.log_stop * (high - low > 1)
            table[low:high] = digamma(seen) - digamma(seen.sum())
        joints.append(joint)
        tables.append(table)
    expected = np.tensordot(softmax(joints), tables, 1)
    np.testing.assert_allclose(expected_logs(counts, prior, a), expected, atol=1e-10)


@pytest.mark.parametrize("shift", range(3))
def test_a_conserved_peptide_is_found_in_any_frame_on_either_strand(shift):
    gene = "CATCCGCACGGTGGTGGTGAAGGT"
    assert Seq(gene).translate() == "HPHGGGEG"
    bases = np.random.default_rng(3).integers(4, size=20_000).astype(np.uint8)
    assert landmarks.expressed_operons(bases) == []
    at = 6000 + shift
    bases[at : at + len(gene)] = codes(gene)
    assert landmarks.expressed_operons(bases) == [(at - 2000, at + 2000)]
    assert landmarks.expressed_operons(reverse_complement(bases)) == [(18_000 - at, 22_000 - at)]


def test_rna_needs_two_motifs_near_each_other():
    bases = np.random.default_rng(4).integers(4, size=20_000).astype(np.uint8)
    bases[5000:5018] = bases[15_000:15_018] = codes("CAGCAGCCGCGGTAATAC")
    assert landmarks.ribosomal_rna(bases) == []
    bases[5900:5918] = codes("TTGTACACACCGCCCGTC")
    assert landmarks.ribosomal_rna(bases) == [(4500, 6400)]
    assert landmarks.ribosomal_rna(reverse_complement(bases)) == [(13_600, 15_500)]


def test_an_array_needs_two_trna_genes_near_each_other_whose_t_arms_pair():
    bases = np.random.default_rng(4).integers(4, size=20_000).astype(np.uint8)
    bases[5000:5076] = bases[15_000:15_076] = codes(TRNA)
    assert landmarks.transfer_rna(bases) == []
    bases[5100:5176] = codes(TRNA)
    ((low, high),) = landmarks.transfer_rna(bases)
    assert 4950 < low <= 5000 and 5176 <= high < 5250
    assert landmarks.transfer_rna(reverse_complement(bases)) == [(20_000 - high, 20_000 - low)]
    bases[5100:5176] = codes(TRNA.replace("TTGGTTCG", "AAGGTTCG"))
    assert landmarks.transfer_rna(bases) == []
