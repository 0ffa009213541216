"""Contexts are read back rightly, whatever their symbols hold."""

import json

import pytest

from bctseg.analysis.simulate import model_from_result
from bctseg.errors import DataError
from bctseg.plots.branches import Owned, unfold
from bctseg.results.contexts import leaf_paths
from bctseg.results.tree_text import tree_lines
from bctseg.results.types import Leaf, RecordResult, Segment, Tree
from tests.process import run

ALPHABET = ["a", "a,b", "b"]
NAMES = ["a,a", "a,a,b", "a,b", "a,b", "b"]


def leaves(names):
    return [Leaf(name, [], [0.5, 0.25, 0.25]) for name in names]


def test_the_order_of_the_leaves_tells_equal_names_apart():
    assert leaf_paths(leaves(NAMES), ALPHABET) == [(0, 0), (0, 1), (0, 2), (1,), (2,)]
    assert leaf_paths(leaves([",", "a,", "aa"]), [",", "a"]) == [(0,), (1, 0), (1, 1)]


@pytest.mark.parametrize("names", [NAMES[1:], NAMES[:-1], [*NAMES, "b"], ["x"], []])
def test_leaves_that_make_no_full_tree_have_no_paths(names):
    with pytest.raises(DataError, match="full tree"):
        leaf_paths(leaves(names), ALPHABET)


def test_a_symbol_with_a_comma_is_drawn_as_one():
    rows = [line.split("0.500")[0].rstrip() for line in tree_lines(leaves(NAMES), ALPHABET, 20)]
    assert rows[2:] == ["├─ a", "│  ├─ a,a", '│  ├─ a,"a,b"', "│  └─ a,b", '├─ "a,b"', "└─ b"]


def tree_of(contexts):
    return Tree(2, len(contexts), *[0.0] * 8, contexts)


def test_a_figure_branches_by_symbol_and_not_by_comma():
    root = unfold(Owned("", 1, 1, tree_of(leaves(NAMES)), ALPHABET), 20)
    assert [tip.path for tip in root.tips()] == [(0, 0), (0, 1), (0, 2), (1,), (2,)]


def test_simulation_keeps_apart_two_leaves_of_one_name():
    rows = [[0.5, 0.5, 0], [0.5, 0, 0.5], [1, 0, 0], [0, 1, 0], [0, 0, 1]]
    tree = tree_of([Leaf(name, [], row) for name, row in zip(NAMES, rows, strict=True)])
    record = RecordResult("x", 1, 9, 7, ALPHABET, [Segment(1, 9, trees=[tree])])
    (chain,) = model_from_result(record).chains
    assert chain.contexts == [(0, 0), (0, 1), (0, 2), (1,), (2,)]
    assert chain.probabilities.tolist() == rows


def test_a_saved_tree_keeps_such_symbols(tmp_path):
    (tmp_path / "in.csv").write_text("sky\n" + '"rain,heavy"\nsun\n' * 30)
    saved = run("map-trees", tmp_path / "in.csv", "--column", "sky", "-D", 2, "--format", "json")
    (tree,) = json.loads(saved.stdout)["records"][0]["segments"][0]["trees"]
    assert [leaf["context"] for leaf in tree["contexts"]] == ["rain,heavy", "sun"]
    for drawing in (saved.stderr, run("plot", input=saved.stdout).stdout):
        assert drawing.count('─ "rain,heavy"') == drawing.count("─ sun") == 1
