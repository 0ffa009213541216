import json
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bctseg.errors import BctsegError, DataError, UsageError
from bctseg.options import POSTERIOR_TABLES, TREE_TABLES
from bctseg.results.json_reader import parse_results
from bctseg.results.merge import merge
from bctseg.results.types import Locations
from tests.results.examples import EMPTY, RESULTS, SYMBOLS, text

SAVED = {name: text(result, "json") for name, result in RESULTS.items()}
JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3)
    | st.sampled_from([0, -1, 1, 150, 2**62, 10**400]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=4,
)  # fmt: skip


def load(saved):
    (result,) = parse_results(saved, "saved.json")
    return result


def every_table(result):
    tables = {}
    for layout in [
        (format, table) for format in ("tsv", "bed") for table in POSTERIOR_TABLES + TREE_TABLES
    ]:
        with suppress(UsageError):
            tables[layout] = text(result, *layout)
    return tables


@pytest.mark.parametrize("name", RESULTS)
def test_a_loaded_result_gives_the_same_bytes(name):
    loaded = load(SAVED[name])
    assert text(loaded, "json") == SAVED[name]
    assert every_table(loaded) == every_table(RESULTS[name])
    assert "NaN" not in SAVED[name]


def test_long_arrays_survive_slicing_and_rounding():
    positions = np.arange(1, 70_001)
    probabilities = 10 ** np.random.default_rng(0).uniform(-9, 0, len(positions))
    record = replace(SYMBOLS, start=1, length=70_000, locations=Locations(positions, probabilities))
    result = replace(RESULTS["symbols"], records=[record])
    loaded = load(text(result, "json"))
    np.testing.assert_allclose(loaded.records[0].locations.probability, probabilities, rtol=1e-8)
    assert text(loaded, "json") == text(result, "json")
    for width in (1, 7):
        assert text(loaded, bin_width=width) == text(result, bin_width=width)


@given(st.text())
def test_json_keeps_text_as_it_was(id):
    saved = text(replace(RESULTS["symbols"], records=[replace(EMPTY, id=id)]), "json")
    assert json.loads(saved)["records"][0]["id"] == load(saved).records[0].id == id


def test_results_may_be_reformatted_and_joined_with_cat():
    pretty = json.dumps(json.loads(SAVED["numbers"]), indent=2)
    results = parse_results(pretty + SAVED["trees"], "both")
    assert [text(result, "json") for result in results] == [SAVED["numbers"], SAVED["trees"]]


@pytest.mark.parametrize(
    ("saved", "cause"),
    [
        ("", "it is empty"),
        ("#record\tposition\n", "not a JSON result"),
        ('{"a": 1}', "not a bctseg result"),
        ('{"a":' + "[" * 100_000, "not a bctseg result"),
        ('{"format_version": 1, "command": "predict"}', "nothing to plot or export"),
        (SAVED["symbols"][:-40], "line 3: the JSON is cut short"),
        (SAVED["symbols"].replace('"format_version":1', '"format_version":2'), "upgrade bctseg"),
        (SAVED["symbols"].replace('"lower":149', '"lower":"x"'), r"records\[1\].changes\[0\].low"),
        (SAVED["symbols"].replace('"lower":149,', ""), "lower is missing"),
        (SAVED["symbols"].replace('"lower":149', '"lower":9'), "a change lies outside it"),
        (SAVED["symbols"].replace("[149,150,151]", "[149,150]"), "differ in length"),
        (SAVED["symbols"].replace("[0.125,0.875]", "[0.125,8]"), "not between 0 and 1"),
    ],
    ids=lambda value: value[:24],
)
def test_a_fault_is_named(saved, cause):
    with pytest.raises(DataError, match=f"^saved.json.*{cause}"):
        load(saved)


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def is_refused_or_usable(saved):
    try:
        for result in parse_results(saved, "saved.json"):
            every_table(result)
            json.loads(text(result, "json"))
    except BctsegError as error:
        return str(error).startswith("saved.json")
    return True


@settings(max_examples=400)
@given(st.sampled_from(list(SAVED)), st.integers(0, 10**6), JSON_VALUES, st.booleans())
def test_no_wrong_value_ends_in_a_traceback(name, choice, value, delete):
    document = json.loads(SAVED[name])
    found = list(places(document))
    node, key = found[choice % len(found)]
    node[key] = value
    if delete:
        del node[key]
    assert is_refused_or_usable(json.dumps(document))


@settings(max_examples=200)
@given(st.sampled_from(list(SAVED)), st.integers(0, 1200), st.integers(0, 20), st.text(max_size=3))
def test_no_damaged_text_ends_in_a_traceback(name, place, cut, noise):
    assert is_refused_or_usable(SAVED[name][:place] + noise + SAVED[name][place + cut :])


def test_merged_parts_are_the_whole():
    whole = RESULTS["symbols"]
    parts = [load(text(replace(whole, records=[record]), "json")) for record in whole.records]
    assert text(merge(zip("ab", parts, strict=True)), "json") == SAVED["symbols"]


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (RESULTS["circle"], "one is from fit and the other from exact"),
        (RESULTS["classes"], "--classes is not given in one and 2 in the other"),
        (replace(RESULTS["symbols"], records=[replace(SYMBOLS, length=200)]), "both hold .* 'a'"),
    ],
)
def test_results_that_do_not_belong_together_are_refused(other, cause):
    with pytest.raises(DataError, match=cause):
        merge([("one", RESULTS["symbols"]), ("two", other)])
