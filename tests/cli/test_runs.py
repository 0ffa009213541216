"""`fit`, `exact` and `export` together: the same bytes by every route."""

import json
from pathlib import Path

import pytest

from tests.process import run


def test_a_table_on_standard_output_and_a_summary_on_standard_error(genome):
    done = run("fit", genome, "-D", 2)
    header, *rows = [line.split("\t") for line in done.stdout.splitlines()]
    assert header == ["#record", "position", "lower", "upper", "probability"]
    assert [row[0] for row in rows] == ["one", "two"]
    for (_, _, lower, upper, _), truth in zip(rows, (201, 301), strict=True):
        assert truth - 20 < int(lower) <= truth <= int(upper) < truth + 20
    assert "converged in every record" in done.stderr
    assert "\x1b" not in done.stderr
    assert "\r" not in done.stderr
    quiet = run("fit", "-D", 2, "-q", input=genome.read_text())
    assert (quiet.stdout, quiet.stderr) == (done.stdout, "")


@pytest.mark.parametrize("command", ["fit", "exact"])
def test_parts_merge_into_the_bytes_of_one_run(genome, command):
    whole = run(command, genome, "-D", 2, "--format", "json", "-j", 2).stdout
    for id in ("one", "two"):
        run(command, genome, "-D", 2, "--region", id, "-o", f"{id}.json")
    assert run("export", "one.json", "two.json", "--format", "json").stdout == whole


@pytest.mark.parametrize("arguments", [["--table", "segments"], ["--bin-width", 7]])
def test_export_gives_the_table_of_a_direct_run(genome, saved, arguments):
    direct = run("exact", genome, "-D", 2, *arguments).stdout
    assert run("export", *arguments, input=saved.read_text()).stdout == direct


def test_an_unconverged_run_says_so_even_when_quiet(genome):
    slow = ["--sampler", "metropolis", "--iterations", 4, "--burn-in", 0]
    done = run("fit", genome, "-D", 2, *slow, "-q", "--format", "json")
    assert not json.loads(done.stdout)["records"][0]["diagnostics"]["converged"]
    assert done.stderr.startswith("warning: ")
    assert "converged" in done.stderr


def test_labels_stay_text():
    label = "=[bold]$x\t<b>\x1b[2J"
    rows = [f'"{label}{n}",{"ab"[n >= 50]}\n' for n in range(100)]
    Path("in.csv").write_text("when,state\n" + "".join(rows))
    job = ["exact", "in.csv", "--column", "state", "--label-column", "when", "-D", 0]
    summary = run(*job, "-o", "out.json").stderr
    assert r"=[bold]$x\t<b>\x1b[2J50" in summary
    (change,) = json.loads(Path("out.json").read_text())["records"][0]["changes"]
    assert change["label"] == f"{label}50"
    assert run("export", "out.json").stdout.endswith("\t'=[bold]$x\\t<b>\\x1b[2J50\n")
