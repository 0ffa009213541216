"""Each model and set of options gets its method, and the result says which."""

import pytest

import bctseg
from tests.process import two_halves

DNA = two_halves(1, 80)
COUNTS = [3, 5, 4, 2, 4, 3, 21, 19, 24, 18, 22, 20]
GAMMA = {"model": "moving-sum", "family": "gamma"}


@pytest.mark.filterwarnings("ignore::bctseg.BctsegWarning")
@pytest.mark.parametrize(
    ("command", "options", "method"),
    [
        ("exact", {}, "recursion"),
        ("exact", {"model": "barry-hartigan"}, "partition-recursion"),
        ("exact", GAMMA | {"max_order": 0}, "recursion"),
        ("exact", {"depth": 90}, "none"),
        ("fit", {}, "recursion-draws"),
        ("fit", {"circular": True}, "cells"),
        ("fit", {"sampler": "metropolis"}, "metropolis"),
        ("fit", {"sampler": "metropolis", "changes": 1}, "metropolis"),
        ("fit", {"sampler": "metropolis", "max_changes": 0}, "recursion-draws"),
        ("fit", {"classes": 2}, "classes"),
        ("fit", {"model": "gaussian", "classes": 2}, "classes"),
        ("fit", {"model": "gaussian", "sampler": "metropolis"}, "metropolis"),
        ("fit", {"model": "gaussian", "sampler": "metropolis", "changes": 1}, "chen-metropolis"),
        ("fit", {"model": "gaussian", "sampler": "gibbs", "changes": 1}, "chen-gibbs"),
        ("fit", {"model": "barry-hartigan"}, "partition-gibbs"),
        ("fit", GAMMA | {"max_order": 1}, "reversible-jump"),
        ("fit", GAMMA | {"min_length": 7}, "recursion-draws"),
        ("map_trees", {}, "tree-maximisation"),
    ],
    ids=str,
)
def test_the_result_names_its_method(command, options, method):
    data, shallow = (COUNTS, {}) if "model" in options else (DNA, {"depth": 1})
    brief = {"iterations": 10} if command == "fit" else {}
    (record,) = getattr(bctseg, command)(data, **shallow | brief | options).records
    assert record.method == method


def test_the_exact_function_samples_where_no_recursion_serves_and_says_so():
    with pytest.warns(bctseg.BctsegWarning, match="This answer is sampled"):
        (record,) = bctseg.exact(COUNTS, **GAMMA).records
    assert record.method == "reversible-jump"
    assert [change.position for change in record.changes] == [7]
