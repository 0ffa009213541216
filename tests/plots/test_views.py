from dataclasses import replace

import numpy as np
import pytest

from bctseg.plots.branches import MOST_TREES, Owned, trees_in_view, unfold
from bctseg.plots.labels import axis_labels
from bctseg.plots.terminal import render_text
from bctseg.plots.view import View, bin_width, closed
from bctseg.plots.wording import chance
from bctseg.results import types as t
from tests.results.examples import CIRCLE, NUMBERS, RESULTS, SYMBOLS, TREE, TREES


def spans(view):
    return [(piece.first, piece.last, piece.rank) for piece in view.pieces]


def test_bins_keep_the_mass_in_view():
    bins = View(SYMBOLS, 150, 154).change_mass(2)
    assert bins.edges.tolist() == [149.5, 151.5, 153.5, 154.5]
    assert bins.values.tolist() == [0.75, 0, 0]


def test_bin_widths_are_round():
    assert [bin_width(n, 100) for n in (1, 100, 101, 500, 501, 48502)] == [1, 1, 2, 5, 10, 500]


def test_a_region_cuts_segments_and_keeps_the_numbers_of_changes():
    view = View(CIRCLE, 180, 195)
    assert spans(view) == [(180, 189, 1), (190, 195, 2)]
    assert [(number, change.position) for number, change in view.changes] == [(2, 190)]


def test_a_segment_across_the_origin_is_one_segment_in_two_places():
    rows = [(101, 130, [1.0, 0.0]), (131, 190, [0.5, 0.5]), (191, 200, [0.0, 1.0])]
    circle = closed(replace(CIRCLE, segments=[t.Segment(a, b, {}, f) for a, b, f in rows]))
    assert spans(View.whole(circle)) == [(101, 130, 0), (131, 190, 1), (191, 200, 0)]
    assert circle.segments[0].frequencies == [0.75, 0.25]


def test_windows_weigh_a_short_last_bin_and_leave_gaps_blank():
    rows = np.array([[0, 0]] * 2 + [[1, 0]] * 17 + [[0, 1]], dtype=float)
    record = replace(SYMBOLS, length=195, composition=t.Composition(10, rows))
    windows = View.whole(record).composition(10, 1)
    assert (windows.width, windows.edges[-1]) == (20, 295.5)
    assert np.isnan(windows.values[0]).all()
    assert windows.values[-1] == pytest.approx([2 / 3, 1 / 3])


def labelled(labels):
    positions = list(range(1, len(labels) + 1))
    return View.whole(replace(NUMBERS, length=len(labels), labels=t.Labels(positions, labels)))


def test_labels_fall_on_round_years():
    years = axis_labels(labelled([str(year) for year in range(1525, 2020)]), 40)
    assert years == {76: "1600", 176: "1700", 276: "1800", 376: "1900", 476: "2000"}
    months = [f"{1997 + n // 12}-{n % 12 + 1:02}" for n in range(5, 45)]
    assert axis_labels(labelled(months), 100) == {8: "1998-01", 20: "1999-01", 32: "2000-01"}


def test_other_labels_are_spread_at_their_own_positions():
    chosen = axis_labels(labelled([f"gene{n}" for n in range(1, 101)]), 50)
    assert len(chosen) == 5 and all(text == f"gene{at}" for at, text in chosen.items())


def test_a_probability_is_not_rounded_to_certainty():
    assert [chance(p) for p in (0.001, 0.5, 0.999, 1)] == ["< 0.01", "= 0.50", "> 0.99", "= 1.00"]


@pytest.mark.parametrize(("alphabet", "joint"), [(["0", "1"], ""), (["ok", "ok, slow"], ",")])
def test_a_large_tree_is_folded_where_it_is_least_visited(alphabet, joint):
    counts = {(0, 0): [1, 0], (0, 1): [0, 3], (1, 0): [50, 0], (1, 1): [0, 50]}
    leaves = [
        t.Leaf(joint.join(alphabet[n] for n in path), seen, [n / sum(seen) for n in seen])
        for path, seen in counts.items()
    ]
    tips = list(unfold(Owned("", 1, 1, replace(TREE, contexts=leaves), alphabet), 3).tips())
    assert [(tip.path, tip.folded) for tip in tips] == [
        ((0,), True), ((1, 0), False), ((1, 1), False),
    ]  # fmt: skip
    assert tips[0].probabilities.tolist() == [0.25, 0.75]


def test_best_trees_come_before_runners_up():
    segments = [t.Segment(n, n, trees=[TREE] * 3) for n in range(1, 21)]
    trees, total = trees_in_view([View.whole(replace(TREES, length=20, segments=segments))])
    assert (len(trees), total) == (MOST_TREES, 60)
    assert sorted(owned.rank for owned in trees) == [1] * 20 + [2] * 4


def test_the_terminal_puts_the_peak_over_the_change():
    lines = render_text([View.whole(SYMBOLS)], RESULTS["symbols"], 110).splitlines()
    top = next(line for line in lines if "┤" in line)
    rule = next(line for line in lines if "└" in line)
    assert top.split()[0] == "0.5" and top.index("█") == rule.index("▲") == 9 + 151 - 101
    assert "151 149–152 0.875" in [" ".join(line.split()) for line in lines]
    assert lines[-1].startswith("      1 │███") and lines[-1].endswith("0.875")


@pytest.mark.parametrize("name", RESULTS)
def test_the_terminal_fits_and_can_do_without_unicode(name):
    records = [replace(r, id="é\x1b[31m\n" + "x" * 99) for r in RESULTS[name].records if r.length]
    for copies in (1, 3):
        text = render_text([*map(View.whole, records)] * copies, RESULTS[name], 40, unicode=False)
        assert text.isascii() and "\x1b" not in text and "\\u" not in text
        assert max(map(len, text.splitlines())) <= 40
