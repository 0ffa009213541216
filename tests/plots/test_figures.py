import json
import os
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import matplotlib.style
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.patches import StepPatch
from matplotlib.text import Text

from bctseg.plots.figure import draw, render
from bctseg.plots.style import SETTINGS, colour
from bctseg.plots.view import MOST_ROWS, View
from bctseg.results import types as t
from tests.process import environment, run
from tests.results.examples import (
    CIRCLE,
    CLASSES,
    EMPTY,
    NUMBERS,
    RESULTS,
    STATES,
    SYMBOLS,
    TREES,
    text,
)

AWKWARD = "$x^$ <b>&\t[red]\x1b雨"
SPELT_OUT = "$x^$ <b>&\\t[red]\\x1b雨"


def views(result):
    return [View.whole(record) for record in result.records if record.length]


def figure_of(*records, kind="symbols"):
    result = replace(RESULTS[kind], records=list(records))
    return draw(views(result), result)


def words(result):
    drawing = ElementTree.fromstring(render(views(result), result, "svg"))
    return [node.text for node in drawing.iter("{http://www.w3.org/2000/svg}text")]


def named(figure, start):
    return next(axes for axes in figure.axes if axes.get_ylabel().startswith(start))


def steps(axes):
    return [patch.get_data() for patch in axes.patches if isinstance(patch, StepPatch)]


def genome(count, id="genome", length=4_000_000):
    """So many segments, which take two classes in turn; the first has three quarters of all."""
    starts = np.arange(count) // 2 * (2 * length // count) + 1
    starts[1::2] += 3 * length // (2 * count)
    ends = [*(starts[1:] - 1).tolist(), length]
    segments = [
        t.Segment(start, end, {"class": n % 2 + 1}, [0.25] * 4)
        for n, (start, end) in enumerate(zip(starts.tolist(), ends, strict=True))
    ]
    return t.RecordResult(
        id, 1, length, length, list("ACGT"), segments,
        changes=[t.Change(at, at, at, 1.0) for at in starts[1:].tolist()],
        number=[0.0] * (count - 1) + [1.0],
        locations=t.Locations(starts[1:], np.ones(count - 1)),
        classes=CLASSES.classes,
    )  # fmt: skip


LAYOUTS = RESULTS | {
    "crowded": replace(RESULTS["classes"], records=[genome(4000)]),
    "far": replace(RESULTS["circle"], records=[replace(EMPTY, start=199_999_001, length=1000)]),
    "zooms": replace(RESULTS["classes"], records=[genome(20, "W" * 300, 200_000_000)]),
    "records": replace(RESULTS["classes"], records=[genome(4, "contig" * n) for n in range(1, 9)]),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_no_text_leaves_the_page_or_meets_another(name):
    with matplotlib.style.context(["default", SETTINGS]):
        figure = draw(views(LAYOUTS[name]), LAYOUTS[name])
        drawn, original = [], Text.draw
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Text, "draw", lambda self, to: (drawn.append(self), original(self, to)))
            FigureCanvasAgg(figure).draw()
        shown = [each for each in dict.fromkeys(drawn) if each.get_visible() and each.get_text()]
        boxes = [(each.get_text(), each.get_window_extent().padded(-0.5)) for each in shown]
    assert len(boxes) > 10
    for said, box in boxes:
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max), said
    assert not [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)]


def test_the_track_and_the_zoom_show_the_saved_probabilities():
    figure = figure_of(SYMBOLS)
    [track] = steps(figure.axes[0])
    assert dict(zip(track.edges[:-1] + 0.5, track.values, strict=True))[151] == 0.5
    assert track.values.sum() == 0.875 and figure.axes[0].get_xlim() == (100.5, 200.5)
    [_, inside] = steps(next(axes for axes in figure.axes if axes.get_xlim() == (143.5, 157.5)))
    assert inside.values[5:8].tolist() == [0.125, 0.25, 0.5]


def test_a_zoom_goes_on_past_the_origin():
    locations = t.Locations(np.array([102, 190]), np.array([0.125, 0.375]))
    zoom = figure_of(replace(CIRCLE, locations=locations), kind="circle").axes[4]
    [_, inside] = steps(zoom)
    assert (inside.edges[:-1] + 0.5)[inside.values > 0].tolist() == [190, 202]
    assert zoom.xaxis.get_major_formatter()(202) == "102"


def test_a_categorical_series_shows_its_states_its_days_and_its_top_contrast():
    times = [f"2024-03-{1 + n // 10:02} {n % 10:02}:30:00" for n in range(100)]
    record = replace(STATES, labels=t.Labels(list(range(101, 201)), times))
    figure = figure_of(record)
    [image] = [image for axes in figure.axes for image in axes.images]
    inked = (image.get_array() < 1).any(axis=2)
    assert ["".join("#" if on else " " for on in row) for row in inked] == [
        "# " * 25 + " " + "#" * 49,
        " #" * 25 + " " * 50,
    ]
    assert tuple(image.get_extent()[:2]) == (100.5, 200.5)
    assert [each.get_text() for each in image.axes.get_yticklabels()] == ["load", "save"]
    axis = named(figure, "Share of").xaxis
    ticks = dict(zip(axis.get_ticklocs(), axis.get_ticklabels(), strict=True))
    assert ticks[111].get_text() == "2024-03-02"
    said = [each.get_text() for each in figure.texts]
    assert "after save then load, save goes from 0.80 to 0.10" in said
    shift = next(axes for axes in figure.axes if "next symbol" in axes.get_xlabel())
    assert [line.get_xdata()[0] for line in shift.lines] == [0.8, 0.1]


def test_dna_shows_gc_content_and_skew():
    segments = [t.Segment(101, 200, {}, [0.1, 0.15, 0.45, 0.3])]
    figure = figure_of(replace(SYMBOLS, alphabet=list("ACGT"), segments=segments, composition=None))
    for name, level in (("GC content", 0.6), ("GC skew", 0.5)):
        [line] = named(figure, name).collections[0].get_segments()
        assert line == pytest.approx(np.array([[100.5, level], [200.5, level]]))


def test_classes_have_colours_and_when_crowded_shares():
    strip = named(figure_of(CLASSES), "Segments")
    assert [to_hex(fill) for fill in strip.collections[0].get_facecolor()] == [colour(0), colour(1)]
    first, second = steps(named(figure_of(genome(4000)), "Share of\neach"))
    assert first.values == pytest.approx(0.75) and second.values == pytest.approx(1)


def test_a_series_stands_over_its_changes_on_the_axis_of_labels():
    figure = figure_of(NUMBERS, kind="numbers")
    data, changes = figure.axes[:2]
    assert data.lines[1].get_ydata().tolist() == NUMBERS.series.mean.tolist()
    assert data.get_position().y0 > changes.get_position().y1
    assert [label.get_text() for label in changes.get_xticklabels()] == ["1997", "1998", "1999"]


def test_a_long_series_keeps_its_outlier():
    value = np.zeros(100_000)
    value[54_321] = 9
    series = t.Series(np.arange(1, len(value) + 1), value, 0 * value, 0 * value)
    data = figure_of(replace(NUMBERS, length=len(value), series=series), kind="numbers").axes[0]
    outline = data.collections[0].get_paths()[0].vertices
    assert len(outline) < 10_000 and abs(outline[outline[:, 1] == 9, 0] - 54_322).max() < 100


def test_of_many_records_the_longest_are_drawn_and_all_are_counted():
    records = [genome(2, f"r{n}", 1000 + n) for n in range(MOST_ROWS + 20)]
    said = words(replace(RESULTS["classes"], records=records))
    assert "80 records" in said and "r20" in said and "r19" not in said
    assert any(word.startswith("The 60 longest") for word in said)


def test_a_run_that_has_not_converged_says_so():
    record = replace(SYMBOLS, diagnostics=replace(SYMBOLS.diagnostics, converged=False))
    assert "not converged" not in words(RESULTS["symbols"])
    assert "not converged" in words(replace(RESULTS["symbols"], records=[record]))
    assert "1 not converged (*)" in words(replace(RESULTS["symbols"], records=[record, CIRCLE]))


def test_users_text_stays_text():
    labels = t.Labels([1, 2, 3], ["$a$", "_b", "<c>"])
    result = replace(RESULTS["numbers"], records=[replace(NUMBERS, id=AWKWARD, labels=labels)])
    assert {SPELT_OUT, *labels.label} <= set(words(result))
    assert render(views(result), result, "pdf").startswith(b"%PDF")
    leaves = [t.Leaf(symbol, [1, 1], [0.5, 0.5]) for symbol in ("_a", "$b$")]
    segment = t.Segment(1, 14, trees=[replace(TREES.segments[0].trees[0], contexts=leaves)])
    record = replace(TREES, alphabet=["_a", "$b$"], segments=[segment])
    assert {"_a", "$b$"} <= set(words(replace(RESULTS["trees"], records=[record])))


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_with_nothing_optional_is_drawn(name):
    required = ("id", "start", "length", "scored", "alphabet", "segments", "changes")
    bare = [t.RecordResult(*(getattr(r, n) for n in required)) for r in RESULTS[name].records]
    said = words(replace(RESULTS[name], records=bare))
    assert bare[-1].id in [word.partition(":")[0] for word in said]


@pytest.fixture
def saved(tmp_path):
    (tmp_path / "a.json").write_text(text(RESULTS["symbols"], "json"))
    return tmp_path / "a.json"


@pytest.mark.parametrize("format", ["png", "svg", "pdf"])
def test_the_bytes_depend_on_the_result_alone(saved, format):
    saved.with_name("matplotlibrc").write_text("font.size: 30\ntext.usetex: True\n")
    surroundings = environment(SOURCE_DATE_EPOCH=5, MPLBACKEND="absent")
    options = {"input": saved.read_text(), "env": surroundings, "cwd": saved.parent}
    assert not run("plot", "-o", f"a.{format}", **options).stderr
    result = RESULTS["symbols"]
    assert saved.with_name(f"a.{format}").read_bytes() == render(views(result), result, format)


def test_without_a_file_the_terminal_gets_text(saved):
    done = run("plot", saved, "--region", "a:140-160", env=environment(COLUMNS=50))
    assert done.stdout.startswith("a:140-160\n21 positions of 100")
    assert max(map(len, done.stdout.splitlines())) <= 50


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        (["-o", "a.gif"], 2, ".png, .svg or .pdf"),
        (["--region", "a:9-2"], 2, "ends before"),
        (["--region", "z", "-o", "a.png"], 1, "the ids are 'e', 'a'"),
        (["--region", "a:1-50", "-o", "a.png"], 1, "holds 101-200"),
    ],
)
def test_refusals_leave_no_file(saved, options, status, cause):
    assert cause in run("plot", saved, *options, status=status, cwd=saved.parent).stderr
    assert os.listdir(saved.parent) == ["a.json"]


def test_what_holds_no_figure_is_refused():
    empty = text(replace(RESULTS["symbols"], records=[EMPTY]), "json")
    assert "nothing to draw" in run("plot", input=empty, status=1).stderr
    other = json.loads(text(RESULTS["trees"], "json")) | {"command": "predict"}
    assert "predict" in run("plot", input=json.dumps(other), status=1).stderr
