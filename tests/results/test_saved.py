"""Results that users have saved keep opening. Never rewrite saved/N: a new format gets a new N.

The inputs were simulated: three short DNA records, and a series of sixty years.
"""

import json
from pathlib import Path

import pytest

from bctseg.cli.inputs import load_result
from bctseg.results.types import FORMAT_VERSION
from tests.process import run
from tests.results.examples import text

FOLDER = Path(__file__).parent / "saved"
each_result = pytest.mark.parametrize(
    "path", sorted(FOLDER.glob("*/*.json")), ids=lambda path: f"{path.parent.name}/{path.stem}"
)


def test_every_kind_is_saved_in_the_current_format():
    kinds = {path.stem for path in FOLDER.glob(f"{FORMAT_VERSION}/*.json")}
    assert kinds >= {"fit", "exact", "circular", "map-trees", "classes", "numeric"}


def holds_all_of(new, old):
    if isinstance(old, dict):
        return all(key in new and holds_all_of(new[key], old[key]) for key in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds_all_of, new, old))
    return new == old


@each_result
def test_it_opens_whole(path):
    saved, result = json.loads(path.read_text()), load_result(str(path))
    assert holds_all_of(
        json.loads(text(result, "json")), saved | {"format_version": FORMAT_VERSION}
    )
    assert text(result, "tsv", "segments") == path.with_suffix(".segments.tsv").read_text()


@each_result
def test_it_can_be_drawn(path):
    assert json.loads(path.read_text())["records"][0]["id"] in run("plot", path).stdout
