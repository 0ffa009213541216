"""The checks themselves can fail."""

import importlib
import pkgutil
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from bctseg.results.types import Change
from validation import diagnostics
from validation.check import Check, Skipped
from validation.reliability import coverage
from validation.runner import command_for


@pytest.mark.parametrize("passed", [True, False, None])
def test_the_report_counts_failures_and_skips(monkeypatch, passed):
    lines = [Check("one", "1", "1", passed), Skipped("two", "no data")]
    monkeypatch.setattr(diagnostics, "checks", lambda data, quick: lines)
    done = CliRunner().invoke(command_for("validation", ""), ["--quick", "diagnostics"])
    failed = int(not passed)
    assert done.exit_code == failed
    assert f"{1 - failed} passed, {failed} failed, 1 skipped" in done.output


@pytest.mark.parametrize("package", ["validation", "benchmarks"])
def test_every_group_names_its_engine(package):
    for found in pkgutil.iter_modules(importlib.import_module(package).__path__):
        if not found.name.startswith("_"):
            module = importlib.import_module(f"{package}.{found.name}")
            assert not hasattr(module, "checks") or module.ENGINE


@pytest.mark.parametrize(
    ("lower", "upper", "misses", "passed"),
    [(295, 305, 7, True), (295, 305, 30, False), (1, 600, 0, False)],
)
def test_coverage_wants_intervals_that_are_true_and_narrow(lower, upper, misses, passed):
    result = SimpleNamespace(length=600, changes=[Change(300, lower, upper, 0.95)])
    fitted = [([10 if at < misses else 300], result) for at in range(150)]
    assert coverage("", fitted).passed == passed
