"""Tracks and long tables, from the command line to each kind of output."""

import io
import json
import subprocess
from pathlib import Path

import numpy as np
import pytest

import bctseg
from tests.process import fasta, needs, run
from validation.tracks import rearranged


def shell(line):
    done = subprocess.run(["bash", "-euo", "pipefail", "-c", line], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def rows(text):
    return [line.split("\t") for line in text.splitlines()]


@needs("samtools", "wgsim", "bwa")
def test_aligned_reads_show_a_deletion_and_a_duplication_and_nothing_else():
    rng = np.random.default_rng(7)
    genome = rng.choice(list("ACGT"), 120_000)
    sample, truth = rearranged(rng, len(genome), 8000)
    Path("reference.fa").write_text(fasta(chr="".join(genome)))
    Path("sample.fa").write_text(fasta(chr="".join(genome[sample])))
    depth = shell(
        "wgsim -S 7 -N 12000 -1 150 -2 150 -e 0.005 sample.fa 1.fq 2.fq >&2;"
        "bwa index reference.fa;"
        "bwa mem reference.fa 1.fq 2.fq | samtools sort -o x.bam; samtools depth x.bam"
    )
    done = run("fit", input=depth)
    changes = rows(done.stdout)[1:]
    assert [int(row[1]) for row in changes] == pytest.approx(truth, abs=500)
    assert "is averaged in windows of" in done.stderr


@pytest.mark.parametrize("edges", [(50_000, 80_000), (50_013, 80_777)])
def test_a_few_runs_with_no_noise_count_for_their_length(edges):
    runs = zip((0, *edges), (*edges, 200_000), (2, 3, 2), strict=True)
    text = io.StringIO("".join(f"chr1\t{start}\t{end}\t{n}\n" for start, end, n in runs))
    assert [each.position - 1 for each in bctseg.fit(text).records[0].changes] == list(edges)


@pytest.fixture
def bins():
    levels = np.repeat([0.0, 2.0, 0.0], 40) + np.random.default_rng(0).normal(0, 0.1, 120)
    lines = (
        f"{name}\t{5000 + 1000 * n}\t{6000 + 1000 * n}\t{level:.3f}\n"
        for name, part in (("chr2", levels), ("chr1", levels[:40]))
        for n, level in enumerate(part)
    )
    Path("bins.bedgraph").write_text("".join(lines))
    run("fit", "bins.bedgraph", "-o", "bins.json")


@needs("tabix", "bgzip")
def test_tabix_takes_the_segments_and_the_levels(bins):
    for table in ("segments", "series", "locations"):
        run("export", "bins.json", "--table", table, "-o", f"{table}.bed")
        shell(f"bgzip {table}.bed; tabix -p bed {table}.bed.gz")
    assert rows(shell("tabix segments.bed.gz chr2:50000-90000")) == [
        ["chr2", "45000", "85000", "segment_2"],
        ["chr2", "85000", "125000", "segment_3"],
    ]
    [[_, start, end, level]] = rows(shell("tabix series.bed.gz chr2:50500-50500"))
    assert (start, end, float(level)) == ("50000", "51000", pytest.approx(2, abs=0.1))


def test_a_saved_track_is_drawn_in_the_genomes_coordinates(bins):
    assert json.loads(Path("bins.json").read_text())["parameters"]["model"] == "auto"
    assert "85,001" in run("plot", "bins.json", "--region", "chr2:60k-100k").stdout


def test_numbers_that_share_a_position_need_no_model_named():
    values = np.repeat([0.0, 9.0], 20) + np.random.default_rng(0).normal(0, 0.1, 40)
    lines = (f"{max(10 * n, 10)},{value:.2f}\n" for n, value in enumerate(values))
    with pytest.warns(UserWarning, match="share a position"):
        result = bctseg.fit(io.StringIO("at,x\n" + "".join(lines)), position_column="at")
    assert [change.position for change in result.records[0].changes] == [200]


def test_labels_stand_beside_intervals_and_ends():
    values = np.repeat([0.0, 9.0], 20) + np.random.default_rng(0).normal(0, 0.1, 40)
    lines = [f"{1950 + n},{value:.2f}\n" for n, value in enumerate(values)]
    Path("in.csv").write_text("year,x\n" + "".join(lines[::-1]))
    done = run("exact", "in.csv", "--label-column", "year", "--model", "gaussian", "-o", "in.json")
    assert "1950 to 1969" in done.stderr and "1970 to 1970" in done.stderr
    narrow, wide = (rows(run("export", "in.json", *more).stdout) for more in ([], ["--wide"]))
    assert narrow[0] == ["#record", "position", "lower", "upper", "probability", "label"]
    assert [row[:6] for row in wide] == narrow
    named = dict(zip(*wide, strict=True))
    assert named["lower_label"] == named["upper_label"] == "1970"
    header, *segments = rows(run("export", "in.json", "--table", "segments", "--wide").stdout)
    at = header.index("start_label")
    assert [row[at : at + 2] for row in segments] == [["1950", "1969"], ["1970", "1989"]]


GAUSSIAN = "--model gaussian"
DATED = f"--column Close --label-column Date {GAUSSIAN}"
REPORTED = [
    ("runs.per-base.bed.gz", "", {"chr1": [401, 901, 1201]}, 3),
    ("depth_gaps.tsv", "", {"chr1": [301, 501, 701]}, 3),
    ("depth_chromosomes.tsv", "", {"chr1": [301], "chr2": [], "chr3": [151]}, 3),
    ("bins.bedgraph", "", {"chr7": [50001, 170001], "chr8": []}, 0),
    ("reads.wig", "", {"chr1": [80001], "chr2": []}, 0),
    ("dropout.cnr", "", {"chr5": [150001, 175001]}, 0),
    ("two_sites.csv", "--column flow --group-column site", {"north": [61], "south": []}, 0),
    ("slope.csv", "", {"slope": [151]}, 6),
    ("sentinel.txt", f"--column ppm {GAUSSIAN}", {"sentinel": [121]}, 0),
    (
        "two_variables.csv",
        f"--column heat --column load {GAUSSIAN}",
        {"two_variables": [101, 201]},
        0,
    ),
    ("newest_first.csv", DATED, {"newest_first": ["06/21/2021"]}, 0),
    ("shuffled_dates.csv", DATED, {"shuffled_dates": ["2020-04-01"]}, 0),
    ("three_headers.csv", f"--column Close {GAUSSIAN}", {"three_headers": [121]}, 0),
    ("years_across.csv", f"--row Northland {GAUSSIAN}", {"Northland": ["1980"]}, 0),
    ("totals_row.csv", f"--column sales {GAUSSIAN}", {"totals_row": [41]}, 0),
    ("stars.csv", f"--column J-D {GAUSSIAN}", {"stars": [71]}, 0),
]


@pytest.mark.parametrize(
    ("name", "options", "right", "slack"), REPORTED, ids=[r[0] for r in REPORTED]
)
def test_files_as_people_bring_them(outside, name, options, right, slack):
    done = run("fit", outside / "inputs/tracks" / name, *options.split(), "--format", "json")
    found = {
        record["id"]: [change.get("label", change["position"]) for change in record["changes"]]
        for record in json.loads(done.stdout)["records"]
    }
    assert found == {id: pytest.approx(changes, abs=slack) for id, changes in right.items()}
