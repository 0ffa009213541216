"""The numeric files of reports/, from the bytes to the answer."""

import json

import numpy as np

from tests.process import run
from tests.readers.reading import REPORTS

CHANGES = {name: [51] for name in ("step", "scaled", "flat_stretch", "nan")}
CHANGES |= {name: [] for name in ("constant", "noise", "short")}


def test_each_has_its_change_or_none():
    files = [REPORTS / f"{name}.csv" for name in CHANGES]
    done = run("exact", *files, "--model", "gaussian", "--format", "json", "-q")
    records = json.loads(done.stdout)["records"]
    assert {r["id"]: [change["position"] for change in r["changes"]] for r in records} == CHANGES
    for record in records:
        assert np.isfinite(record["number"] + record["series"]["mean"]).all()
    assert "nan.csv: 2 missing values" in done.stderr
