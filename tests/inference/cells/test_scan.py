"""The density at every position, and the scan for missed segments, against plain sums."""

import numpy as np
import pytest

from bctseg.inference.cells.density import density_of
from bctseg.inference.cells.graph import graph_of
from bctseg.inference.cells.grids import LONGEST, Grids
from bctseg.inference.cells.layout import around
from bctseg.inference.cells.pieces import refine
from bctseg.inference.cells.scan import grid_maxima, located
from bctseg.inference.cells.solve import solve
from bctseg.inference.prior import Prior
from bctseg.inference.recursion.exact import exact_posterior
from bctseg.runtime import Runtime
from tests.inference.cases import dense, model_of


def scanned(model, changes):
    prior, runtime = Prior(model.size), Runtime()
    cells, band, extra = around(np.array(changes, np.int64), prior)
    graph = graph_of(model, prior, band, cells.log_widths, extra, runtime)
    solution = solve(graph, prior, len(changes), True, runtime)
    return prior, density_of(model, prior, cells, solution, runtime)


def test_grids_hold_the_evidence_of_their_ranges():
    model = model_of(np.random.default_rng(0).integers(3, size=203), 3, 2)
    grids = Grids(model, Runtime())
    assert [tile.step for tile in grids.tiles] == [1, 4, 16, 64]
    for tile in grids.tiles:
        places = grids.places(tile)
        table = grids.evidence(tile, np.ones(len(places), bool))
        for j in range(LONGEST + 2, len(places) - 1):
            for back in range(1, min(LONGEST, j - LONGEST - 1) + 1):
                wanted = model.evidence(places[j - back], places[j])
                assert table[j, back - 1] == pytest.approx(wanted, abs=1e-9)


def test_the_density_within_wide_cells_is_that_of_the_recursion():
    ones = np.repeat([0.46, 0.54, 0.46], 2500)
    model = model_of(np.random.default_rng(1).random(len(ones)) < ones, 2, 1)
    prior = Prior(model.size)
    refined = refine(model, prior, Runtime(), 0.05)
    exact = dense(exact_posterior(model, prior, Runtime()), model.size)[1]
    likely = np.flatnonzero(exact > 1e-4)
    assert len(likely) > 2 * len(set(refined.cells.holding(likely)))
    assert refined.logs[likely] == pytest.approx(np.log(exact[likely]), abs=0.1)


@pytest.mark.parametrize(("start", "length"), [(1501, 30), (777, 130), (2050, 600)])
def test_the_scan_finds_a_segment_that_no_cell_bounds(start, length):
    values = np.random.default_rng(2).integers(4, size=4000)
    values[start : start + length] = 0
    values[[start - 1, start + length]] = 1
    model, runtime = model_of(values, 4, 0), Runtime()
    prior, density = scanned(model, [])
    ranges = grid_maxima(model, prior, Grids(model, runtime), density, runtime)
    starts, ends = found = located(model, prior, ranges, density, runtime)
    bounds = list(zip(starts.best.tolist(), ends.best.tolist(), strict=True))
    own = bounds.index((start, start + length))
    plain = density.before[start] + density.after[start + length] + np.log(length - 1)
    plain += model.evidence(start, start + length)
    assert ends.at(ends.best)[own] == pytest.approx(plain, abs=1e-6)
    assert found.log_masses[own] > plain > 0
