"""Each kernel of the context-tree model against the definition."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bctseg.models.band import Band
from bctseg.models.base import SegmentModel
from bctseg.models.context_tree import band
from bctseg.runtime import Runtime
from tests import naive
from tests.inference.cases import model_of


def table_from_blocks(blocks, size):
    table = np.zeros((size + 1, size + 1))
    for first, values, base in blocks:
        for row, factors in enumerate(values):
            end = first + row + 1
            logs = factors[:end] if base is None else base[:end] + np.log(factors[:end])
            table[end, :end] = logs
    return table


@st.composite
def cases(draw):
    symbols = draw(st.sampled_from([2, 3, 4, 20, 64]))
    depth = draw(st.sampled_from([0, 1, 2, 5, 30]))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    unit = rng.integers(symbols, size=draw(st.sampled_from([1, 3, 200])))
    values = np.resize(unit, depth + draw(st.integers(2, 90)))
    noisy = rng.random(len(values)) < 0.04
    values[noisy] = rng.integers(symbols, size=noisy.sum())
    if draw(st.booleans()):
        values = np.concatenate([values, [naive.MISSING], values[: depth + 5]])
    return values, symbols, depth, draw(st.sampled_from([None, 0.5, 0.01, 1e-200]))


@given(cases())
def test_every_route_gives_the_defined_evidence(case):
    values, symbols, depth, beta = case
    model, positions = model_of(*case), naive.scored(values, depth)
    size = len(positions)
    assert model.size == size
    places = np.unique(np.linspace(0, size, 7).astype(int))
    forward = table_from_blocks(model.blocks(0, size, False), size)
    backward = table_from_blocks(model.blocks(0, size, True), size)
    every = Band.of(places, np.zeros(len(places), int))
    counted = model.evidence_in(every, Runtime())
    for j, end in enumerate(places):
        for i, start in enumerate(places[:j]):
            found = [
                model.evidence_from(int(start), places[i + 1 :])[j - i - 1],
                model.evidence_to(places[:j], int(end))[i],
                counted[every.rows[j] + i],
                model.sweeps(np.array([0, start]), np.array([1, end]))[-1],
                model.sweeps(np.array([end]), np.array([start]))[-1],
                forward[end, start],
                backward[size - start, size - end],
            ]
            wanted = naive.evidence(positions[start:end], symbols, depth, beta)
            np.testing.assert_allclose(found, wanted, rtol=0, atol=1e-9)


def swinging(rng):
    """Stretches that drive the odds past e^−700, and then all the way back."""
    return np.concatenate(
        [
            np.resize([0, 0, 1], 1500),
            np.resize([0, 0, 0, 1, 1, 1], 900),
            rng.integers(2, size=300),
            np.resize([0, 1], 1400),
            np.resize([0, 0, 1, 1], 30),
            np.repeat([0, 1], 700),
        ]
    )


@pytest.mark.parametrize("depth", [1, 3])
def test_odds_come_back_from_beyond_the_range_of_a_double(depth):
    values = swinging(np.random.default_rng(0))
    model, positions = model_of(values, 2, depth), naive.scored(values, depth)
    table = table_from_blocks(model.blocks(0, model.size, False), model.size)
    for start in (0, 2700):
        ends = np.array([4100, 4800, model.size])
        wanted = [naive.evidence(positions[start:end], 2, depth) for end in ends]
        np.testing.assert_allclose(model.evidence_from(start, ends), wanted, rtol=0, atol=1e-7)
        np.testing.assert_allclose(table[ends, start], wanted, rtol=0, atol=1e-7)


@pytest.mark.parametrize("mirrored", [False, True])
def test_blocks_of_an_inner_range_match_sweeps(mirrored):
    model = model_of(np.random.default_rng(1).integers(3, size=1500), 3, 6)
    fast = table_from_blocks(model.blocks(100, 1300, mirrored), 1200)
    slow = table_from_blocks(SegmentModel.blocks(model, 100, 1300, mirrored), 1200)
    np.testing.assert_allclose(fast, slow, rtol=0, atol=1e-8)


def test_remembered_cores_change_nothing():
    rng = np.random.default_rng(2)
    model = model_of(np.resize(rng.integers(4, size=9000), 40_000), 4, 8)
    for start, end in [(0, 39_992), (511, 20_481), (512, 20_480), (700, 20_300), (0, 39_992)]:
        ends, starts = np.arange(end - 300, end + 1), np.arange(start, start + 300)
        whole_forward = model.evidence_from(start, np.arange(start + 1, end + 1))
        whole_backward = model.evidence_to(np.arange(start, end), end)
        np.testing.assert_allclose(model.evidence_from(start, ends), whole_forward[-301:], 1e-12)
        np.testing.assert_allclose(model.evidence_to(starts, end), whole_backward[:300], 1e-12)


def test_counts_beyond_the_tables(monkeypatch):
    monkeypatch.setattr(band, "_TABLED_COUNTS", 200)
    monkeypatch.setattr(band, "_log_gamma_tables", band._log_gamma_tables.__wrapped__)
    model = model_of(np.random.default_rng(3).integers(4, size=600), 4, 3)
    every = Band.of(np.array([0, 5, 200, 201, 597]), np.zeros(5, int))
    swept = SegmentModel.evidence_in(model, every, Runtime())
    np.testing.assert_allclose(model.evidence_in(every, Runtime()), swept, rtol=0, atol=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_a_ragged_band_and_its_parts_equal_sweeps(seed, monkeypatch):
    monkeypatch.setattr(band, "_LARGEST_SUBTREE", 300)
    rng = np.random.default_rng(seed)
    values = np.concatenate([rng.integers(4, size=900), np.resize([0, 1, 1], 300)])
    model = model_of(values, 4, 8)
    places = np.unique(rng.integers(model.size + 1, size=120))
    whole = Band.of(places, np.arange(len(places)) - rng.integers(12, size=len(places)))
    for each in (whole, whole.part(40, 70)):
        swept = SegmentModel.evidence_in(model, each, Runtime())
        np.testing.assert_allclose(model.evidence_in(each, Runtime(2)), swept, rtol=0, atol=1e-9)


def test_memory_follows_the_contexts_seen():
    model = model_of(np.random.default_rng(4).integers(64, size=20_000), 64, 30)
    assert len(model.index.parent) < 20_000
