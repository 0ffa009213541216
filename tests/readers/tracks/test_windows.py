"""Averaging: against a sum over every base, and on simulated reads."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bctseg.readers.tracks import stretch
from bctseg.readers.tracks.correlation import correlation_length
from bctseg.readers.tracks.intervals import Intervals
from bctseg.readers.tracks.ramps import split_at_steps
from bctseg.readers.tracks.windows import Windows
from tests.readers.reading import Listener, read
from validation.tracks import read_depth

ROWS = st.lists(
    st.tuples(st.integers(0, 9), st.integers(1, 30), st.integers(-5, 5)), min_size=1, max_size=20
)


def depth_text(depth, every=False):
    rows = enumerate(depth.tolist(), 1)
    return "".join(f"chr1\t{at}\t{value}\n" for at, value in rows if value or every)


@given(ROWS, st.integers(1, 12), st.integers(0, 20), st.booleans())
def test_windows_are_means_over_bases(rows, width, cut, doubled):
    gaps, lengths, values = np.array(rows).T
    ends = np.cumsum(gaps + lengths)
    whole = Intervals(ends - lengths, ends, values[:, None] / 2, ends)
    windows = Windows(width, 0, 1)
    for part in (whole.take(slice(cut)), whole.take(slice(cut, None))):
        if part.size:
            promised = windows.count_with(part)
            windows.add(part)
            assert len(windows.means(-99, 10**6)[0]) == promised
    if doubled:
        windows.double()
    bases = {}
    for start, end, value in zip(whole.starts, ends, values, strict=True):
        for base in range(start, end):
            bases.setdefault(base - base % windows.width, []).append(value / 2)
    starts, means = windows.means(-99, 10**6)
    assert starts.tolist() == list(bases)
    np.testing.assert_allclose(means[:, 0], list(map(np.mean, bases.values())), atol=1e-11)


def test_a_sliver_at_either_end_joins_its_neighbour():
    text = "chr1\t9\t10\t12\nchr1\t10\t40\t1\nchr1\t40\t42\t7\n"
    [record] = read(text, numeric=True, window=10)
    assert (record.edges.tolist(), record.values.tolist()) == ([10, 21, 31, 43], [2, 1, 2])


@pytest.mark.parametrize(("read_length", "depth"), [(50, 30), (150, 3), (150, 300), (3000, 20)])
def test_the_correlation_length_is_near_a_reads(read_length, depth):
    values = read_depth(np.random.default_rng(0), np.arange(300_000), depth, read_length)
    found = correlation_length(np.ones(len(values), np.int64), values.astype(float))
    assert 0.6 * read_length < found < 1.6 * read_length


def test_errors_in_long_reads_do_not_hide_their_length():
    rng = np.random.default_rng(0)
    values = rng.binomial(read_depth(rng, np.arange(250_000), 30, 5000), 0.98)
    assert correlation_length(np.ones(len(values), np.int64), values.astype(float)) > 2500


@pytest.mark.parametrize("seed", range(10))
def test_independent_counts_are_not_averaged(seed):
    counts = np.random.default_rng(seed).poisson(np.repeat([30, 5, 60, 30] * 5, 100))
    [record] = read(depth_text(counts, every=True), numeric=True)
    assert record.window is None
    np.testing.assert_array_equal(record.values, counts)


def test_depth_reads_alike_with_and_without_its_zeros():
    depth = read_depth(np.random.default_rng(1), np.r_[0:20_000, 26_000:50_000], 20, 100)
    depth[[0, -1]] = 1
    heard = Listener()
    [omitted] = read(depth_text(depth), heard, numeric=True)
    [listed] = read(depth_text(depth, every=True), numeric=True)
    np.testing.assert_array_equal(omitted.values, listed.values)
    np.testing.assert_array_equal(omitted.edges, listed.edges)
    assert any(f"windows of {omitted.window} bases" in note for note in heard.notes)
    assert np.isnan(omitted.values[[0, -1]]).any()


def test_a_step_inside_a_window_becomes_its_edge():
    means = np.array([10, 10.2, 9.9, 10.1, 10, 25, 30, 30.1, 29.8, 30, 30.2])[:, None]
    starts, kept = split_at_steps(100 * np.arange(11), means, 100)
    assert starts.tolist() == [0, 100, 200, 300, 400, 525, 700, 800, 900, 1000]
    assert 25 not in kept


def test_a_slope_keeps_its_windows():
    starts, _ = split_at_steps(np.arange(50), np.arange(50.0)[:, None] ** 2, 1)
    assert len(starts) == 50


def test_memory_follows_the_windows(tmp_path, monkeypatch):
    monkeypatch.setattr(stretch, "_BATCH", 10_000)
    monkeypatch.setattr(stretch, "MOST_WINDOWS", 500)
    peaks = []
    for rows in (250_000, 1_000_000):
        counts = np.random.default_rng(0).poisson(30, rows)
        (tmp_path / "depth").write_text(depth_text(counts))
        tracemalloc.start()
        [record] = read(tmp_path / "depth", numeric=True)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert 250 < len(record) <= 500
        assert record.values[3] == pytest.approx(
            counts[3 * record.window :][: record.window].mean()
        )
    assert peaks[1] < 1.2 * peaks[0]


def test_too_many_windows_are_refused():
    with pytest.raises(ValueError, match="give a wider --window"):
        read("chr1\t0\t1000000000\t1\nchr1\t1000000000\t1000000001\t2\n", numeric=True, window=1)
