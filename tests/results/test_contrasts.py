"""Bayes factors and contrasts in tables, in JSON and in words."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bctseg.cli.inputs import load_result
from bctseg.errors import DataError, UsageError
from bctseg.options import MAX_ALPHABET
from bctseg.records import MISSING
from bctseg.results.json_reader import parse_results
from bctseg.results.phrases import sentence
from bctseg.results.states import state_codes, state_text
from bctseg.results.types import Change, Contrast
from tests.results.examples import EMPTY, NUMBERS, RESULTS, STATES, text

LEVEL = Contrast(2.5, -2.0, 0.75, None, None, None, None, "level", 2.0, 3.0, -2.5, -1.5)


def rows(result, table, **choices):
    [saved] = parse_results(text(result, "json"), "saved")
    written = text(result, "tsv", table, **choices)
    assert text(saved, "tsv", table, **choices) == written
    return [" ".join(line.split("\t")) for line in written.splitlines()]


def test_the_bayes_factor_is_a_column_only_under_wide():
    assert rows(RESULTS["states"], "changes")[1] == "a 151 149 152 0.875"
    assert rows(RESULTS["states"], "changes", wide=True) == [
        "#record position lower upper probability log_bayes_factor",
        "a 151 149 152 0.875 4.25",
    ]
    assert rows(RESULTS["symbols"], "changes", wide=True)[1] == "a 151 149 152 0.875 NA"


def test_contrasts_of_symbols():
    header = "#record position rank context symbol before after share before_visits after_visits"
    assert rows(RESULTS["states"], "contrasts") == [
        header,
        "a 151 1 save,load save 0.8 0.1 0.75 25 24",
    ]
    assert rows(replace(RESULTS["states"], records=[EMPTY]), "contrasts") == [header]


def test_contrasts_of_numbers():
    record = replace(NUMBERS, changes=[Change(3, 3, 3, 1.0, "1999", contrasts=[LEVEL])])
    assert rows(replace(RESULTS["numbers"], records=[EMPTY, record]), "contrasts") == [
        "#record position rank quantity before after share "
        "before_lower before_upper after_lower after_upper label",
        "n 3 1 level 2.5 -2 0.75 2 3 -2.5 -1.5 1999",
    ]


def test_a_result_saved_without_contrasts_says_so():
    result = load_result(str(Path(__file__).parent / "saved/1/fit.json"))
    with pytest.raises(UsageError, match=r"has no contrasts.*run fit or exact again"):
        text(result, "tsv", "contrasts")


@pytest.mark.parametrize(
    ("old", "new"),
    [('"symbol":"save",', ""), ('"before":0.8', '"before":null'), ('"states":"0', '"states":"2')],
)
def test_damage_is_refused(old, new):
    with pytest.raises(DataError, match="damaged"):
        parse_results(text(RESULTS["states"], "json").replace(old, new), "saved")


def test_every_state_survives_as_text():
    codes = np.array([*range(MAX_ALPHABET), MISSING], np.uint8)
    assert state_codes(state_text(codes)).tolist() == codes.tolist()


@pytest.mark.parametrize(
    ("contrast", "expected"),
    [
        (STATES.changes[0].contrasts[0], "after save then load, save goes from 0.80 to 0.10"),
        (Contrast(0.251, 0.262, 1, ["C", "G"], "A"), "after CG, A goes from 0.251 to 0.262"),
        (Contrast(0.5, 0.0, 1, [], "\x1b"), r"\x1b goes from 0.50 to 0.00"),
        (replace(LEVEL, variable="x"), "the level of x goes from 2.5 to -2.0"),
        (replace(LEVEL, before=1e-9, after=3e-9), "the level goes from 1e-09 to 3e-09"),
        (replace(LEVEL, before=1e6, after=1e6 + 0.5), "from 1,000,000.00 to 1,000,000.50"),
    ],
)
def test_sentences(contrast, expected):
    assert sentence(contrast).endswith(expected)
