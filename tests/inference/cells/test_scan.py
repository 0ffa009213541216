"""The density at every position, and the scan for missed segments, against plain sums."""

import numpy as np
import pytest

from bctseg.inference.cells.density import density_of
from bctseg.inference.cells.graph import graph_of
from bctseg.inference.cells.grids import LONGEST, Grids
from bctseg.inference.cells.layout import around
from bctseg.inference.cells.scan import grid_maxima, located
from bctseg.inference.cells.solve import solve
from bctseg.inference.prior import Prior
from bctseg.runtime import Runtime
from tests.inference.cases import model_of


def scanned(model, changes):
    prior, runtime = Prior(model.size), Runtime()
    cells, band, extra = around(np.array(changes, np.int64), prior)
    graph = graph_of(model, prior, band, cells.log_widths, extra, runtime)
    solution = solve(graph, prior, len(changes), True, runtime)
    return prior, solution, density_of(model, prior, cells, solution, runtime)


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


def test_the_density_of_one_sure_change_is_that_of_two_sweeps():
    rng = np.random.default_rng(1)
    model = model_of(np.append(rng.choice(2, 700, p=[0.7, 0.3]), rng.random(500) < 0.8), 2, 1)
    prior, _, density = scanned(model, [699])
    places = np.arange(660, 740)
    plain = model.evidence_from(0, places) + model.evidence_to(places, model.size)
    plain += prior.log_weights(places) + prior.log_weights(model.size - places, last=True)
    assert np.ptp(density.logs[places] - plain) < 0.1 < 10 < np.ptp(plain)


@pytest.mark.parametrize(("start", "length"), [(1501, 30), (777, 130), (2050, 600)])
def test_the_scan_finds_a_segment_that_no_cell_bounds(start, length):
    values = np.random.default_rng(2).integers(4, size=4000)
    values[start : start + length] = 0
    values[[start - 1, start + length]] = 1
    model, runtime = model_of(values, 4, 0), Runtime()
    prior, _, density = scanned(model, [])
    ranges = grid_maxima(model, prior, Grids(model, runtime), density, runtime)
    starts, ends = found = located(model, prior, ranges, density, runtime)
    bounds = list(zip(starts.best.tolist(), ends.best.tolist(), strict=True))
    own = bounds.index((start, start + length))
    plain = density.before[start] + density.after[start + length] + np.log(length - 1)
    plain += model.evidence(start, start + length)
    assert ends.at(ends.best)[own] == pytest.approx(plain, abs=1e-6)
    assert found.log_masses[own] > plain > 0
