"""BED and bedGraph, as bedtools and tabix read them."""

import json
import subprocess
from pathlib import Path

import pytest

from tests.process import fasta, needs, run

pytestmark = needs("bedtools", "tabix")


def tool(line):
    done = subprocess.run(line.split(), capture_output=True, text=True, check=True)
    return [row.split("\t") for row in done.stdout.splitlines()]


def segment_sequences(source, *arguments):
    Path("in.fa").write_text(source)
    run("exact", "in.fa", "-D", 0, *arguments, "-o", "out.json")
    run("export", "out.json", "-o", "out.bed")
    return [row[1] for row in tool("bedtools getfasta -fi in.fa -bed out.bed -tab")]


def test_the_sequence_that_comes_back_is_the_segments():
    source = fasta(**{"a description": "AT" * 100 + "GGC" * 50, "b|2": "C" * 90 + "NNNCC"})
    assert segment_sequences(source) == ["AT" * 100, "GGC" * 50, "C" * 90 + "NNNCC"]


def test_a_region_keeps_the_coordinates_of_its_record():
    source = fasta(a="AT" * 100 + "GGC" * 50)
    assert segment_sequences(source, "--region", "a:101-260") == ["AT" * 50, "GGC" * 20]


def test_a_segment_across_the_origin_comes_back_in_two_parts():
    parts = ["AT" * 40, "GGC" * 50, "TA" * 60]
    Path("in.fa").write_text(fasta(plasmid="".join(parts)))
    run("fit", "in.fa", "-D", 0, "--circular", "-o", "out.bed")
    rows = tool("bedtools getfasta -fi in.fa -bed out.bed -tab -nameOnly")
    assert [sequence for _, sequence in rows] == parts
    assert rows[0][0] == rows[2][0] != rows[1][0]


def test_tabix_finds_a_change_in_the_bedgraph(saved):
    record = json.loads(saved.read_text())["records"][1]
    (change,) = record["changes"]
    run("export", saved, "-o", "track.bedgraph.gz")
    tool("tabix -p bed track.bedgraph.gz")
    rows = tool(f"tabix track.bedgraph.gz two:{change['lower']}-{change['upper']}")
    found = {int(end): float(value) for _, _, end, value in rows}
    everywhere = dict(zip(*record["locations"].values(), strict=True))
    interval = range(change["lower"], change["upper"] + 1)
    assert found == pytest.approx({place: everywhere[place] for place in interval}, rel=1e-5)


def test_bedtools_sums_the_bedgraph_within_each_interval(saved):
    run("export", saved, "-o", "track.bedgraph")
    run("export", saved, "--table", "changes", "-o", "changes.bed")
    rows = tool("bedtools map -a changes.bed -b track.bedgraph -c 4 -o sum")
    assert [row[0] for row in rows] == ["one", "two"]
    for *_, score, total in rows:
        assert float(total) == pytest.approx(int(score) / 1000, abs=0.01)
