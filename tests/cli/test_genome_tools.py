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


REGIONS = ["one:251-400", "two:1-400", "one:1-300", "one:150-260"]


def assert_sorted(name):
    """tabix takes the file, and its ids come in the order of the command line."""
    tool(f"tabix -p bed {name}")
    assert tool(f"tabix -l {name}") == [["one"], ["two"]]
    rows = tool(f"tabix {name} one")
    assert rows == sorted(rows, key=lambda row: (int(row[1]), int(row[2])))
    return len(rows) + len(tool(f"tabix {name} two"))


@pytest.mark.parametrize("table", ["segments", "changes", "locations"])
def test_regions_in_any_order_give_sorted_bed(genome, table):
    job = ["exact", genome, "-D", 0, *(f"--region={region}" for region in REGIONS)]
    warnings = run(*job, "--table", table, "-o", "out.bed.gz").stderr
    rows = run(*job, "--table", table).stdout.splitlines()[1:]
    assert assert_sorted("out.bed.gz") == len(rows)
    assert ("regions of one overlap" in warnings) == (table == "locations")
    if table == "segments":
        assert rows[0].startswith("one\t251\t")


def test_regions_from_export_and_map_trees_are_sorted_too(genome):
    for number, region in enumerate(REGIONS):
        run("exact", genome, "-D", 0, "--region", region, "-o", f"{number}.json")
    run("export", "2.json", "1.json", "0.json", "3.json", "-o", "merged.bed.gz")
    assert assert_sorted("merged.bed.gz") > len(REGIONS)
    run("map-trees", genome, *(f"--region={region}" for region in REGIONS), "-o", "trees.bed.gz")
    assert assert_sorted("trees.bed.gz") == len(REGIONS)


@pytest.mark.parametrize(
    "name", ["track1", "Track", "browser_2", "#3", "!4", "chrom", "visibility", "chrom1", "a#track"]
)
def test_an_id_draws_a_warning_if_bedtools_drops_it(name):
    done = run("exact", "-D", 0, "-q", "-o", "out.bed", input=fasta(**{name: "ACGT" * 20}))
    assert ("for a header" in done.stderr) == (not tool("bedtools merge -i out.bed"))
