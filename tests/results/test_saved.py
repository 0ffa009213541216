"""Results that users have saved keep opening. Never rewrite saved/N: a new format gets a new N.

The inputs were simulated: short DNA records, and series of forty and of sixty years.
Each .segments.tsv is what the version that saved the result exported from it.
"""

import json
from pathlib import Path

import pytest

from bctseg.cli.commands.plot import command as plot
from bctseg.cli.inputs import load_result
from bctseg.results.choices import BED_TABLES
from bctseg.results.types import FORMAT_VERSION
from tests.process import fasta, run
from tests.results.examples import text

FOLDER = Path(__file__).parent / "saved"
MODELS = ("context-tree", "gaussian", "barry-hartigan", "moving-sum")
VARIANTS = ("gamma", "negative-binomial", "circular")
each_result = pytest.mark.parametrize(
    "path",
    sorted(path for path in FOLDER.glob("*/*.json") if path.stem != "predict"),
    ids=lambda path: f"{path.parent.name}/{path.stem}",
)


def test_every_kind_is_saved_in_the_current_format():
    kinds = {path.stem for path in FOLDER.glob(f"{FORMAT_VERSION}/*.json")}
    assert kinds >= {f"{command}-{k}" for command in ("fit", "exact") for k in MODELS + VARIANTS}
    assert kinds >= {"fit-classes", "fit-gaussian-classes", "map-trees-top", "export", "predict"}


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


def rows_of_each_table(saved):
    """How many rows each table of this document should have, counted from the JSON alone."""
    records, parameters = saved["records"], saved["parameters"]

    def total(key, column=None):
        return sum(len(record[key][column] if column else record[key]) for record in records)

    rows = {"segments": total("segments")}
    if saved["command"] == "map-trees":
        owners = [each for record in records for each in record.get("classes", record["segments"])]
        trees = [tree for owner in owners for tree in owner["trees"]]
        rows["trees"] = len(trees)
        rows["leaves"] = sum(tree["leaves"] for tree in trees)
        rows["stationary"] = sum(len(tree["stationary"]) for tree in trees)
    else:
        rows |= {"changes": total("changes"), "number": total("number")}
        rows["locations"] = total("locations", "position")
    if parameters.get("classes"):
        rows["classes"] = total("classes")
    if "class_number" in records[0]:
        rows["class-number"] = total("class_number") - len(records)  # No row for 0 classes.
    if "series" in records[0]:
        rows["series"] = total("series", "position")
    return rows


@each_result
def test_each_table_has_all_its_rows(path):
    result = load_result(str(path))
    for table, rows in rows_of_each_table(json.loads(path.read_text())).items():
        assert text(result, "tsv", table).count("\n") == 1 + rows, table
        if table in BED_TABLES:
            assert text(result, "bed", table).count("\n") >= rows, table


@each_result
def test_it_can_be_drawn(path, tmp_path):
    name = json.loads(path.read_text())["records"][0]["id"]
    for ending in ("txt", "svg"):
        figure = tmp_path / f"figure.{ending}"
        plot.main([str(path), "-q", "-o", str(figure)], standalone_mode=False)
        assert name in figure.read_text()


def test_predictions_are_still_saved_alike():
    path = FOLDER / "1/predict.json"
    assert "nothing to plot or export" in run("export", path, status=1).stderr
    job = ["predict", "--region", "second:1-20", "-D", 1, "--format", "json"]
    now = json.loads(
        run(*job, input=fasta(second="GGGGCCCCGGGGCGGCCCCG")).stdout, parse_float=rounded
    )
    assert holds_all_of(
        now["records"], json.loads(path.read_text(), parse_float=rounded)["records"]
    )


def rounded(digits):
    return round(float(digits), 6)
