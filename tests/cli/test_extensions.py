"""An output's name never promises a format that it does not hold."""

from pathlib import Path

import pytest

from tests.process import run


@pytest.mark.parametrize(
    "line",
    [
        "fit in.fa -o x.gff",
        "exact in.fa -o x.GFF3.gz",
        "export in.json -o x.bw",
        "map-trees in.fa -o x.xlsx",
        "predict in.fa -o x.vcf.bgz",
        "watch in.fa -o x.bedgraph",
        "simulate --length 50 -o x.gbk",
        "simulate --length 50 --truth x.json",
    ],
)
def test_a_format_that_is_not_written_is_refused(line):
    assert "cannot be written as" in run(*line.split(), status=2).stderr
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("choice", ["-o x.gff --format tsv", "-o x.changes", "-o x.gff.txt"])
def test_a_given_format_or_an_unknown_name_is_written(saved, choice):
    run("export", saved, *choice.split())
    assert Path(choice.split()[1]).read_text() == run("export", saved).stdout
