"""`fit` over cells, against `exact`."""

from unittest import mock

import numpy as np
import pytest

import bctseg
from bctseg.inference.cells import opening, pieces, refine
from bctseg.inference.cells.density import density_of
from bctseg.inference.cells.graph import graph_of
from bctseg.inference.cells.layout import around
from bctseg.inference.cells.merges import merges
from bctseg.inference.cells.solve import solve
from bctseg.inference.fit import sample_posterior
from bctseg.inference.mcmc.chains import Schedule
from bctseg.inference.prior import Prior
from bctseg.runtime import Runtime
from tests.inference.cases import model_of
from validation import agreement, references
from validation._misleading import CASES
from validation.forcing import in_cells


def blocks(seed, count, length, contrast=0.25):
    rng = np.random.default_rng(seed)
    ones = np.repeat(0.5 + contrast * (-1) ** np.arange(count), length)
    return "".join("01"[int(bit)] for bit in rng.random(len(ones)) < ones)


def compared(data, **options):
    truth = references.summary(bctseg.exact(data, **options).records[0])
    with in_cells():
        (found,) = bctseg.fit(data, **options).records
    assert found.method == "cells"
    return agreement.gap(truth, found)


def assert_close(gap):
    assert gap.converged
    assert gap.same_estimate
    assert gap.variation <= 0.02
    assert gap.in_a_bin <= 0.03


@pytest.mark.parametrize("name", CASES)
def test_misleading_dna_errs_by_no_more_than_the_omitted_mass(name):
    gap = agreement.misled(CASES[name](np.random.default_rng(3)))
    assert_close(gap)
    assert agreement.is_within_omitted(gap)


@pytest.mark.filterwarnings("ignore::bctseg.BctsegWarning")
@pytest.mark.parametrize(
    "options",
    [{}, {"changes": 2}, {"changes": 9}, {"max_changes": 3}, {"min_length": 400}],
    ids=str,
)
def test_each_prior(options):
    assert_close(compared(blocks(0, 6, 300), depth=2, **options))


@pytest.mark.parametrize("options", [{}, {"changes": 2}, {"min_length": 30}], ids=str)
def test_a_circle(options):
    data = blocks(1, 4, 90, 0.3)
    assert len(data) > opening.LONGEST_WHOLE
    assert_close(compared(data[40:] + data[:40], depth=1, circular=True, **options))


@pytest.mark.parametrize("options", [{"model": "gaussian"}, {"model": "moving-sum"}], ids=str)
def test_numbers(options):
    rng = np.random.default_rng(4)
    assert_close(compared(np.repeat([0, 1, 0.4, 3, 2.2], 80) + rng.normal(size=400), **options))


def test_hundreds_of_changes_whole_and_in_pieces(monkeypatch):
    data = blocks(5, 225, 24, 0.46)
    truth = references.summary(bctseg.exact(data, depth=0).records[0])
    assert np.argmax(truth["number"]) > 200
    assert_close(agreement.gap(truth, bctseg.fit(data, depth=0).records[0]))
    monkeypatch.setattr(pieces, "PIECE", 80)
    with mock.patch.object(pieces, "_joined", wraps=pieces._joined) as joined:
        assert_close(agreement.gap(truth, bctseg.fit(data, depth=0).records[0]))
    joined.assert_called_once()


def test_pieces_do_not_end_at_changes_that_only_the_start_has(monkeypatch):
    data = blocks(8, 3, 500, 0.1)
    monkeypatch.setattr(pieces, "PIECE", 24)
    monkeypatch.setattr(pieces, "first_changes", lambda *_: np.arange(30, 1480, 30))
    assert_close(compared(data, depth=1))


def test_the_scan_finds_a_segment_that_passes_over_dozens_of_changes():
    """The cells allow no segment to pass over more than one of them."""
    model = model_of([int(bit) for bit in blocks(9, 40, 150, 0.0)], 2, 0)
    prior = Prior(model.size)
    layout = around(np.arange(150, 5900, 150), prior)
    graph = graph_of(model, prior, layout.band, layout.cells.log_widths, layout.extra, Runtime())
    density = density_of(
        model, prior, layout.cells, solve(graph, prior, 39, True, Runtime()), Runtime()
    )
    spans = merges(model, prior, layout, density, Runtime()).spans
    assert (spans[2] - spans[1]).max() > 5000


def test_cells_that_miss_a_repeat_say_so_and_where(monkeypatch):
    values = np.random.default_rng(5).integers(4, size=9000)
    values[3000:3030] = 0
    monkeypatch.setattr(pieces, "first_changes", lambda *_: np.empty(0, np.int64))
    monkeypatch.setattr(refine, "_MOST_ROUNDS", 1)
    with pytest.warns(bctseg.BctsegWarning, match=r"not converged|omitted near 300\d") as said:
        (record,) = bctseg.fit("".join("ACGT"[v] for v in values)).records
    assert len(said) == 2
    assert not record.changes
    assert not record.diagnostics.converged
    assert "near 300" in record.warnings[1]
    assert record.diagnostics.omitted_mass > 0.2


def test_draws_follow_the_posterior_and_the_schedule():
    model = model_of([int(bit) for bit in blocks(6, 5, 1200, 0.06)], 2, 2)
    schedule = Schedule(chains=3, iterations=2000)
    posterior = sample_posterior(model, Prior(model.size, min_length=50), schedule, Runtime())
    draws, edges = posterior.draws, np.arange(0, 6001, 100)
    assert len(draws) == 6000
    assert np.bincount(draws.counts)[:8] / 6000 == pytest.approx(posterior.number[:8], abs=0.02)
    assert np.histogram(draws.changes, edges)[0] / 6000 == pytest.approx(
        np.histogram(posterior.places, edges, weights=posterior.probabilities)[0], abs=0.025
    )
    assert min(np.diff([0, *draws[i], model.size]).min() for i in range(6000)) >= 50


@pytest.mark.parametrize("circular", [False, True])
def test_threads_change_no_byte(circular):
    data = blocks(7, 4, 10_000, 0.08)
    one, three = (bctseg.fit(data, depth=4, circular=circular, threads=j) for j in (1, 3))
    assert len(one.records[0].changes) == 3 + circular
    assert np.array_equal(*(each.records[0].locations.probability for each in (one, three)))
    for key in ("changes", "number", "map_log_joint", "diagnostics"):
        assert getattr(one.records[0], key) == getattr(three.records[0], key)
