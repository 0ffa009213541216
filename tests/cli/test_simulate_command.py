import json

import numpy as np
import pytest

from bctseg.readers import read_records
from bctseg.records import Record
from bctseg.results.sequences import symbol_lines
from bctseg.runtime import Reporter
from bctseg.settings import ReadOptions
from tests.models.context_tree.samples import table
from tests.process import ROOT, run

MODEL = ROOT / "data/model.toml"


@pytest.mark.parametrize("alphabet", ["01", "012", "αβγ", ["fail", "ok", "slow"], ["1", "10", "2"]])
@pytest.mark.parametrize("length", [69, 71, 500])
def test_what_is_written_is_read_back(tmp_path, alphabet, length):
    values = np.random.default_rng(0).integers(len(alphabet), size=length, dtype=np.uint8)
    path = tmp_path / "x.txt"
    path.write_text("".join(symbol_lines(Record("x", values, tuple(alphabet)))), "utf-8")
    (record,) = read_records(path, ReadOptions(), Reporter())
    assert [record.alphabet[v] for v in record.values] == [alphabet[v] for v in values]


def test_the_truth_is_written_beside_the_sequence_and_a_result_is_a_model(tmp_path):
    run("simulate", MODEL, "--length", 16_000, "-o", tmp_path / "x.fa.gz")
    truth = [row["position"] for row in table((tmp_path / "x.truth.tsv").read_text())]
    assert truth == ["6001", "10001"]
    options = ["--at", ",".join(truth), "--format=json"]
    first = run("map-trees", tmp_path / "x.fa.gz", *options).stdout
    copy = run("simulate", "--seed", 1, "--truth", tmp_path / "x.bed", input=first).stdout
    assert (tmp_path / "x.bed").read_text().splitlines()[1] == "simulated\t6000\t10000"
    (record,) = json.loads(run("map-trees", *options, input=copy).stdout)["records"]
    assert [segment["trees"][0]["leaves"] for segment in record["segments"]] == [1, 4, 7]


def test_more_records_leave_the_first_as_it_was():
    options = ["simulate", "--length", 300, "-D", 2, "-k", 2, "--alphabet", "01"]
    one, three = run(*options).stdout, run(*options, "--records", 3).stdout.split(">")[1:]
    bodies = [record.partition("\n")[2] for record in three]
    assert bodies[0] == one and len(set(bodies)) == 3
    assert three[2].startswith("simulated_3 changes=")


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ([MODEL, "-k", 2], 2, "--changes shapes the prior"),
        (["-k", 2], 2, "--length"),
        (["--length", 0], 2, "--length must be"),
        ([MODEL, "--length", 2], 1, "leaves a segment"),
        ([ROOT / "data/lambda.fa"], 1, "neither a TOML model nor a JSON result"),
    ],
)
def test_faults_are_named_and_leave_no_file(tmp_path, options, status, message):
    assert message in run("simulate", *options, "-o", tmp_path / "x.fa", status=status).stderr
    assert not list(tmp_path.iterdir())
