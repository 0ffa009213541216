"""`bctseg islands` as a process: its formats, and what `export` and `plot` make of its JSON."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from bctseg.cli.commands.export import command as export
from bctseg.cli.commands.plot import command as plot
from bctseg.errors import DataError, UsageError
from tests.bacterium import GFF, ISLANDS, bases, letters
from tests.process import ROOT, fasta, needs, run
from validation._bacteria import codon_genome

SAVED = ROOT / "tests/results/saved/1"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A genome; one with a plasmid and an island across the origin; and a draft."""
    here = tmp_path_factory.mktemp("islands")
    (here / "a.fa").write_text(fasta(chr=letters(bases())))
    (here / "a.gff").write_text(GFF)
    plasmid = letters(codon_genome(7, 15_000, 0.35))
    (here / "b.fa").write_text(fasta(chr=letters(np.roll(bases(), -160_000)), **{"p;1": plasmid}))
    contigs = {f"c{n}": letters(part) for n, part in enumerate(np.array_split(bases(), 15))}
    (here / "c.fa").write_text(fasta(**contigs, empty=""))
    run("islands", "a.fa", "--annotation", "a.gff", "-o", "a.json", cwd=here)
    run("islands", "b.fa", "--circular", "-o", "b.json", cwd=here)
    run("islands", "c.fa", "-o", "c.json", cwd=here)
    return here


@pytest.fixture(autouse=True)
def inside(folder, monkeypatch):
    monkeypatch.chdir(folder)


def written(command, name, *arguments):
    command.main([*map(str, arguments), "-o", name], standalone_mode=False)
    return Path(name).read_text()


def rows(text):
    header, *lines = (line.split("\t") for line in text.splitlines())
    return [dict(zip(header, line, strict=True)) for line in lines]


def test_it_needs_no_option_and_sums_up_on_standard_error():
    done = run("islands", "a.fa")
    assert done.stdout.startswith("#record\tstart\tend\tlength\tprobability\tgc\thost_gc\t")
    found = [(int(row["start"]), int(row["end"])) for row in rows(done.stdout)]
    assert np.array(found) == pytest.approx(np.array(ISLANDS), abs=500)
    assert "2, with" in done.stderr and "approximate" in done.stderr


def test_a_pipe_and_more_threads_give_the_same_bytes():
    options = ["--annotation", "a.gff", "--format", "json", "-j", 3, "-q"]
    done = run("islands", *options, input=Path("a.fa").read_text())
    assert done.stdout.replace('"genome":"stdin"', '"genome":"a"') == Path("a.json").read_text()
    assert done.stderr == ""


@pytest.mark.parametrize("ending", ["tsv", "bed", "bedgraph", "gff3", "fa"])
def test_export_gives_the_bytes_of_a_direct_run(ending):
    run("islands", "b.fa", "--circular", "-o", f"direct.{ending}")
    assert written(export, f"saved.{ending}", "b.json") == Path(f"direct.{ending}").read_text()


def test_several_files_are_several_genomes_whose_ids_may_clash():
    together = run("islands", "a.fa", "b.fa", "--circular", "-j", 2, "-o", "both.json")
    assert "2 genomes" in together.stderr
    table = rows(written(export, "both.tsv", "both.json"))
    assert [row["genome"] for row in table] == ["a", "a", "b", "b", "b"]
    assert table[2:] == rows(written(export, "b.tsv", "b.json"))
    with pytest.raises(DataError, match="a and b both have a record 'chr', which BED"):
        written(export, "both.bed", "both.json")


def test_an_island_has_one_number_in_its_genome_and_in_every_format():
    assert [row["number"] for row in rows(written(export, "b.tsv", "b.json"))] == ["1", "2", "3"]
    for ending in ("bed", "gff3", "islands.fa"):
        lines = written(export, f"b.{ending}", "b.json").splitlines()
        assert [line.lstrip(">")[0] for line in lines if "island_3" in line] == ["p"]
    assert "p;1       3" in written(plot, "map.txt", "b.json", "--region", "p;1")


@pytest.mark.parametrize(("shift", "cut"), [(0, False), (160_000, True)])
def test_a_circle_that_is_cut_through_an_island_draws_a_note(shift, cut):
    about = {"molecule_type": "DNA", "topology": "circular"}
    record = SeqRecord(Seq(letters(np.roll(bases(), -shift))), "chr", annotations=about)
    assert ("--circular joins" in run("islands", input=format(record, "genbank")).stderr) == cut


def test_tables_list_genes_and_strands():
    first, _ = rows(written(export, "a.tsv", "a.json"))
    assert (first["genes"], first["notes"]) == ("intA,X_2", "integrase,transposase,tRNA_at_start")
    strands = rows(written(export, "strands.tsv", "a.json", "--table", "strands"))
    bed = written(export, "strands.bed", "a.json", "--table", "strands").splitlines()
    assert {row["strand"] for row in strands} == {"+", "-"}
    assert [(int(row["start"]) - 1, row["end"], row["strand"]) for row in strands] == [
        (int(cells[1]), cells[2], cells[5]) for cells in map(str.split, bed)
    ]


def test_the_bedgraph_tiles_the_record_and_passes_a_half_in_the_islands():
    lines = written(export, "a.bedgraph", "a.json").splitlines()
    starts, ends, values = np.loadtxt(lines, usecols=(1, 2, 3), unpack=True)
    assert [*starts, len(bases())] == [0, *ends]
    lengths = [int(row["length"]) for row in rows(written(export, "a.tsv", "a.json"))]
    assert (ends - starts)[values > 0.5].sum() == sum(lengths)


@needs("bedtools")
def test_bedtools_cuts_out_the_sequences_of_the_fasta_also_across_the_origin():
    written(export, "b.bed", "b.json")
    command = ["bedtools", "getfasta", "-fi", "b.fa", "-bed", "b.bed", "-tab"]
    cut = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    head, inner, tail, plasmid = cut.split()[1::2]
    entries = written(export, "b.islands.fa", "b.json").split(">")[1:]
    assert ["".join(entry.split("\n")[1:]) for entry in entries] == [inner, tail + head, plasmid]


@needs("gt")
@pytest.mark.parametrize("name", "abc")
def test_gff3_is_valid(name):
    text = written(export, "out.gff3", f"{name}.json")
    assert text.count("\tgenomic_island\t") == len(rows(written(export, "t.tsv", f"{name}.json")))
    subprocess.run(["gt", "gff3validator", "-typecheck", "so", "out.gff3"], check=True)


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ([ROOT / "data/lambda.fa"], 1, "lambda.fa: 48,502 bases are too few"),
        (["a.fa", "a.fa"], 1, "given twice"),
        (["a.fa", "--annotation", "none.gff"], 1, "none.gff"),
        (["a.fa", "b.fa", "--annotation", "a.gff"], 2, "once for each INPUT"),
        (["a.fa", "-o", "a.fa"], 2, "a.fa"),
        (["a.fa", "--table", "strands", "--format", "gff3"], 2, "no GFF3 form"),
        (["a.fa", "--depth", "3"], 2, "belongs to fit"),
    ],
)
def test_mistakes_are_named(arguments, status, cause):
    done = run("islands", *arguments, status=status)
    assert cause in done.stderr and done.stdout == ""


def test_export_refuses_what_a_result_lacks():
    with pytest.raises(UsageError, match="islands has no table of changes"):
        written(export, "x.tsv", "a.json", "--table", "changes")
    with pytest.raises(UsageError, match="GFF3 needs a result of islands, not of fit"):
        written(export, "x.gff3", SAVED / "fit.json")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda record: record.pop("host"), "only part"),
        (lambda record: record["islands"][0].update(end=10**7), "lies outside"),
        (lambda record: record["islands"][0].update(sequence="A"), "disagree"),
        (lambda record: record["islands"][0].update(probability=2), "between 0 and 1"),
        (lambda record: record["island_probability"]["end"].pop(), "differ in length"),
        (lambda record: record["strands"][0].update(strand="?"), "neither"),
    ],
)
def test_a_damaged_result_is_refused(spoil, cause):
    document = json.loads(Path("a.json").read_text())
    spoil(document["records"][0])
    Path("spoilt.json").write_text(json.dumps(document))
    with pytest.raises(DataError, match=cause):
        written(export, "x.tsv", "spoilt.json")


def test_a_saved_result_keeps_opening():
    saved = SAVED / "islands/circular.json"
    assert written(export, "old.tsv", saved) == saved.with_suffix(".tsv").read_text()
    assert "1 island" in written(plot, "old.svg", saved)


@pytest.mark.parametrize(
    ("arguments", "shown", "circle"),
    [
        (["a.json"], "2 islands", True),
        (["b.json"], "in 2 records", True),
        (["b.json"], "p;1", True),
        (["c.json"], "Records, end to end", False),
        (["a.json", "--region", "chr"], "Position (kb)", False),
        (["a.json", "--region", "chr:140000-180000"], "intA", False),
        (["a.json", "--region", "chr:5-5"], "0 islands", False),
        (["a.json", "c.json"], "2 genomes", False),
    ],
)
def test_each_kind_of_genome_gets_its_map(arguments, shown, circle):
    figure = written(plot, "map.svg", *arguments)
    assert shown in figure and ("From the outside in" in figure) == circle
    assert "island" in written(plot, "map.txt", *arguments)


def test_the_terminal_view_puts_an_island_where_it_is(monkeypatch):
    monkeypatch.setenv("COLUMNS", "114")
    text = written(plot, "map.txt", "a.json", "--region", "chr:100001-200000")
    (line,) = (line for line in text.splitlines() if line.startswith("Islands"))
    assert [at for at, mark in enumerate(line[13:]) if mark in "█#"] == list(range(50, 70))


def test_fit_points_to_islands_for_a_bacterium_but_not_a_phage():
    quick = ["-D", 0, "--max-changes", 0, "--iterations", 4, "--burn-in", 0, "--chains", 1]
    assert "bctseg islands" in run("fit", "a.fa", *quick).stderr
    assert "bctseg islands" not in run("fit", ROOT / "data/lambda.fa", *quick).stderr
