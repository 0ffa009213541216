"""The manual's example model needs only its folder and a line in the registry."""

import json
import shutil

import numpy as np
import pytest
from scipy.special import gammaln

from tests.models.helpers import Enumerated
from tests.process import BLOCK, ROOT, environment, run

COUNTS = np.array([1, 0, 2, 1, 1, 0, 7, 9, 6, 8, 7, 9])
POISSON = ["--model", "poisson", "--mean-count", 3, "--change-rate", 0.1, "--format", "json"]


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    """Runs a copy of the package that has the model."""
    root = tmp_path_factory.mktemp("extended")
    shutil.copytree(ROOT / "bctseg", root / "bctseg")
    for mark, _, code in BLOCK.findall((ROOT / "docs/architecture.md").read_text()):
        if mark.startswith("file: "):
            path = root / mark.removeprefix("file: ")
            path.parent.mkdir(exist_ok=True)
            path.write_text(code)
    registry = root / "bctseg/models/registry.py"
    line = '    "gaussian",\n'
    registry.write_text(registry.read_text().replace(line, line + '    "poisson",\n'))

    def command(*arguments, text=None, status=0, **variables):
        text = text or "count\n" + "\n".join(map(str, COUNTS))
        variables = environment(PYTHONPATH=root, **variables)
        return run(*arguments, input=text, status=status, cwd=root, env=variables)

    return command


def log_weight(edges):
    total = (len(edges) - 2) * np.log(0.1) + (len(COUNTS) + 1 - len(edges)) * np.log(0.9)
    for part in np.split(COUNTS, edges[1:-1]):
        total += gammaln(part.sum() + 1) - (part.sum() + 1) * np.log(len(part) + 1 / 3) - np.log(3)
    return total - gammaln(COUNTS + 1).sum()


@pytest.mark.parametrize("command", ["fit", "exact"])
def test_it_reaches_the_command_line(extended, command):
    saved = extended(command, *POISSON).stdout
    (record,), truth = json.loads(saved)["records"], Enumerated(len(COUNTS), log_weight)
    assert json.loads(saved)["parameters"]["mean_count"] == 3
    assert [(each["start"], each["total"]) for each in record["segments"]] == [(1, 5), (7, 46)]
    assert record["number"][:4] == pytest.approx(truth.number[:4], abs=1e-6)
    if command == "exact":
        assert record["log_evidence"] == pytest.approx(truth.log_total)
    assert "poisson model" in extended("plot", "--format", "svg", text=saved).stdout


def test_its_options_are_checked_and_in_a_light_help(extended):
    shown = extended("fit", "--help", PYTHONPROFILEIMPORTTIME=1)
    assert "--mean-count" in shown.stdout
    assert "numpy" not in shown.stderr
    assert "must be a positive" in extended("fit", *POISSON, "--mean-count", 0, status=2).stderr
    assert "does not belong to --model" in extended("fit", "--mean-count", 2, status=2).stderr
    assert "is not a count" in extended("fit", *POISSON, text="n\n1\n-2\n", status=1).stderr
