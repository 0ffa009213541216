"""The recursions over a graph, against listing its paths."""

from itertools import combinations, pairwise

import numpy as np
import pytest

from bctseg.inference.cells import solve as solving
from bctseg.inference.cells.draws import drawn
from bctseg.inference.cells.graph import NEVER, Graph, graph_of
from bctseg.inference.cells.number import number_of
from bctseg.inference.cells.partition import cells_for
from bctseg.inference.cells.solve import solve
from bctseg.inference.cells.viterbi import best_path
from bctseg.inference.prior import Prior
from bctseg.models.band import Band
from bctseg.runtime import Runtime
from tests import naive
from tests.inference.cases import enumerated

NODES = 11


def random_graph(seed):
    rng = np.random.default_rng(seed)
    edges = {
        (i, j): rng.normal(3, 2)
        for j in range(NODES)
        for i in range(j)
        if j == i + 1 or rng.random() < 0.7
    }
    sources, targets = np.array(list(edges)).T
    widths = np.pad(rng.random(NODES - 2), 1)
    rows = np.searchsorted(targets, np.arange(NODES + 1))
    scores = np.array(list(edges.values()))
    return Graph(4 * np.arange(NODES), widths, rows, sources.astype(np.int32), scores), edges


def listed(graph, edges, log_count_weight):
    """The log weight of each path, by its inner nodes."""
    paths = {}
    for count in range(NODES - 1):
        for inner in combinations(range(1, NODES - 1), count):
            steps = list(pairwise([0, *inner, NODES - 1]))
            if all(step in edges for step in steps):
                own = sum(edges[step] for step in steps) + graph.log_widths[list(inner)].sum()
                paths[inner] = own + log_count_weight(count)
    return paths


def assert_solves(solution, edges, paths):
    log_total = np.logaddexp.reduce(list(paths.values()))
    masses = dict.fromkeys(edges, 0.0)
    for inner, log_weight in paths.items():
        for step in pairwise([0, *inner, NODES - 1]):
            masses[step] += np.exp(log_weight - log_total)
    assert solution.log_total == pytest.approx(log_total, abs=1e-8)
    assert np.exp(solution.log_masses) == pytest.approx(list(masses.values()), abs=1e-8)


def number_from(paths):
    weights = np.exp(np.array(list(paths.values())) - max(paths.values()))
    return np.bincount([len(inner) for inner in paths], weights, NODES) / weights.sum()


def padded(number):
    return np.pad(number, (0, 40))[:NODES]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("options", [{}, {"cap": 2}, {"known": 3}], ids=str)
def test_sums_by_number(seed, options):
    (graph, edges), prior = random_graph(seed), Prior(40, **options)
    paths = listed(graph, edges, lambda count: prior.log_count_weights(count, count)[0])
    solution = solve(graph, prior, 3.0, True, Runtime())
    assert_solves(solution, edges, paths)
    assert padded(solution.number) == pytest.approx(number_from(paths), abs=1e-8)
    draws = drawn(solution, 20_000, np.random.default_rng(0))
    shares = np.bincount(draws.changes, minlength=NODES) / len(draws)
    assert shares == pytest.approx(solution.masses(), abs=0.015)


@pytest.mark.parametrize("seed", range(3))
def test_sums_at_one_rate_and_the_number_from_its_characteristic_function(seed, monkeypatch):
    monkeypatch.setattr(solving, "MOST_COUNTED", 0)
    (graph, edges), prior = random_graph(seed), Prior(400, spaced=False, rate=0.1)
    solution = solve(graph, prior, 3.0, True, Runtime())
    assert solution.number is None
    paths = listed(graph, edges, lambda count: count * np.log(0.1 / 0.9))
    assert_solves(solution, edges, paths)
    assert padded(number_of(solution, prior)[0]) == pytest.approx(number_from(paths), abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("count", [1, 4, 8])
def test_the_best_path_of_a_given_length(seed, count):
    graph, edges = random_graph(seed)
    paths = listed(graph, edges, lambda length: 0.0 if length == count else NEVER)
    assert tuple(best_path([graph], count).nodes) == max(paths, key=paths.get)


def test_the_mirror_has_each_edge_reversed():
    graph, edges = random_graph(0)
    mirror = graph.mirrored()
    pairs = zip(NODES - 1 - mirror.targets(), NODES - 1 - mirror.sources, strict=True)
    assert dict(zip(pairs, mirror.scores, strict=True)) == edges


@pytest.mark.parametrize("options", [{}, {"cap": 2}, {"known": 2}, {"min_length": 3}], ids=str)
def test_with_every_position_a_cell_the_recursion_is_exact(options):
    case = enumerated([0, 0, 0, 0, 1, 1, 2, 1, naive.MISSING, 2, 2, 2, 2, 0, 0, 1], 3, 1, **options)
    places = np.arange(case.prior.size + 1)
    # A short band, so that the long segments come as extra ones.
    band, extra = Band.of(places, places - 4), np.triu_indices(len(places), 1)
    graph = graph_of(case.model, case.prior, band, np.zeros(len(places)), extra, Runtime())
    solution = solve(graph, case.prior, 2.0, True, Runtime())
    number, locations = case.truth
    assert solution.number == pytest.approx(number[: len(solution.number)], abs=1e-9)
    assert solution.masses()[:-1] == pytest.approx(locations, abs=1e-7)


def test_cells_are_fine_enough_and_stand_at_their_medians():
    density = np.exp(-np.abs(np.arange(3001) - 1700) / 30) / 60 + 1e-7
    cells = cells_for(np.log(density), np.array([77]), 0.05)
    assert 77 in cells.bounds
    assert len(cells.places) < 150
    assert cells.totals(np.log(density)) == pytest.approx(
        np.add.reduceat(density, cells.bounds[:-1])
    )
    for j, (low, high) in enumerate(pairwise(cells.bounds)):
        own, place = density[low:high], cells.places[j]
        assert own.sum() * np.sqrt(high - low - 1) <= 0.05
        assert max(density[low:place].sum(), density[place + 1 : high].sum()) <= own.sum() * 0.5001
        assert np.exp(cells.log_widths[j]) * density[place] == pytest.approx(own.sum())
        assert cells.peaks[j] == low + own.argmax()
