"""Contexts are read back rightly, whatever their symbols hold."""

import json

import pytest

from bctseg.results.contexts import leaf_paths
from bctseg.results.tree_text import tree_lines
from bctseg.results.types import Leaf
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
    assert leaf_paths(leaves(names), ALPHABET) is None


def test_a_symbol_with_a_comma_is_drawn_as_one():
    rows = [line.split("0.500")[0].rstrip() for line in tree_lines(leaves(NAMES), ALPHABET, 20)]
    assert rows[2:] == ["├─ a", "│  ├─ a,a", '│  ├─ a,"a,b"', "│  └─ a,b", '├─ "a,b"', "└─ b"]


def test_a_saved_tree_keeps_such_symbols(tmp_path):
    (tmp_path / "in.csv").write_text("sky\n" + '"rain,heavy"\nsun\n' * 30)
    saved = run("map-trees", tmp_path / "in.csv", "--column", "sky", "-D", 2, "--format", "json")
    (tree,) = json.loads(saved.stdout)["records"][0]["segments"][0]["trees"]
    assert [leaf["context"] for leaf in tree["contexts"]] == ["rain,heavy", "sun"]
    for drawing in (saved.stderr, run("plot", input=saved.stdout).stdout):
        assert drawing.count('─ "rain,heavy"') == drawing.count("─ sun") == 1
