"""The Python keywords and the manual keep to the table of options."""

import inspect
import re
from types import NoneType
from typing import Literal, get_args, get_origin

import pytest

import bctseg
from bctseg.cli.main import COMMANDS
from bctseg.models.registry import MODEL_OPTIONS, MODELS
from bctseg.options import INPUT, TABLE, flag
from bctseg.settings import Settings, options_of
from tests.process import ROOT

ONLY_IN_A_SHELL = {"output", "format", "table", "bin_width", "wide", "quiet"}
TYPES = {"whole": int, "real": float, "switch": bool, "choice": str}
MANUAL = (ROOT / "docs/commands.md").read_text().split("## fit and exact")[1].split("\n## ")[0]


def keywords(function):
    """The annotation of each keyword, as an editor shows it."""
    _, *named, rest = inspect.signature(function).parameters.values()
    (unpacked,) = get_args(rest.annotation)
    return {each.name: each.annotation for each in named} | unpacked.__annotations__


@pytest.mark.parametrize("command", ["fit", "exact", "map-trees", "islands"])
def test_a_function_has_the_options_of_its_command_with_their_types(command):
    rows, typed = options_of(command), keywords(getattr(bctseg, command.replace("-", "_")))
    assert typed.keys() == rows.keys() - ONLY_IN_A_SHELL
    for name, hint in typed.items():
        if (kind := rows[name].kind).type in TYPES:
            words = [Literal[kind.words]] if kind.words and kind.type == "whole" else []
            parts = set(get_args(hint) if get_origin(hint) else [hint])
            assert parts - {NoneType} == {TYPES[kind.type], *words}, name


def test_read_has_the_options_of_input():
    names = {name for name, row in options_of("fit").items() if row.section == INPUT}
    assert keywords(bctseg.read).keys() == names | {"model"}


def test_defaults_in_signatures_are_the_tables():
    for function, command, name in (
        (bctseg.read, "fit", "model"),
        (bctseg.map_trees, "map-trees", "top"),
    ):
        assert (
            inspect.signature(function).parameters[name].default
            == options_of(command)[name].default
        )


def test_the_manual_lists_the_options_of_fit_with_their_defaults():
    listed = {}
    for line in re.findall(r"^\| `-.*", MANUAL, re.MULTILINE):
        flags, *_, default = (cell.strip() for cell in line.strip("|").split(" | "))
        listed |= dict.fromkeys(re.findall(r"`(--[\w-]+)", flags), (flags, default.strip("`")))
    rows = options_of("fit").values()
    assert listed.keys() == {flag(row.name) for row in rows} | {"--debug"}
    for row in rows:
        flags, default = listed[flag(row.name)]
        assert not row.short or f"`{row.short}`" in flags
        if row.default:  # Switches are off, and None leaves the value to the model.
            assert default == str(row.default), row.name


@pytest.mark.parametrize("command", COMMANDS)
def test_the_manual_names_every_flag(command):
    manual = "".join(page.read_text() for page in ROOT.glob("docs/*.md"))
    assert [name for name in options_of(command) if flag(name) not in manual] == []


def test_no_command_has_two_rows_of_one_name():
    pairs = [(row.name, c) for row in (*TABLE, *MODEL_OPTIONS) for c in row.commands.split()]
    assert len(set(pairs)) == len(pairs)
    assert {command for _, command in pairs} <= COMMANDS.keys()


def test_models_and_rows_name_only_options_that_exist():
    named = {name for model in MODELS.values() for name in model.names}
    named |= {name for row in Settings.rows.values() for name in (*row.excludes, row.needs) if name}
    assert named <= Settings.rows.keys()
