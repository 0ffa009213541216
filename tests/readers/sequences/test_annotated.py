"""GenBank, EMBL, UniProt and GFF3: ids, coordinates and topology."""

import io

import pytest
from Bio import SeqIO

import bctseg
from bctseg.readers.genes import parse_genes
from tests.process import run
from tests.readers.reading import Listener, letters, read, refusal

BASES = "AACCGGTTAC"


def genbank(accession="X1", name="X1", version="X1.2", topology="linear"):
    return (
        f"LOCUS       {name:<16}{10:>12} bp    DNA     {topology:<8} BCT 01-JAN-2020\n"
        f"DEFINITION  A test.\nACCESSION   {accession}\n"
        + (f"VERSION     {version}\n" if version else "")
        + "FEATURES             Location/Qualifiers\n     source          1..10\n"
        f"ORIGIN\n        1 {BASES.lower()}\n//\n"
    )


def embl(accession="X1;", name="X1", version="2", topology="linear"):
    return (
        f"ID   {name}; SV {version}; {topology}; genomic DNA; STD; PRO; 10 BP.\nXX\n"
        f"AC   {accession}\nXX\nSQ   Sequence 10 BP;\n     {BASES.lower():<66}{10:>9}\n//\n"
    )


def placed(content, listener=None, **options):
    return [(r.id, r.start, letters(r)) for r in read(content, listener, **options)]


@pytest.mark.parametrize("write", [genbank, embl])
@pytest.mark.parametrize(
    ("accession", "right"),
    [
        ("X1 REGION: 7001..7010", ("X1.2", 7001, BASES)),
        ("X1 REGION: <7001..>7010 GPC_01", ("X1.2", 7001, BASES)),
        ("X1 REGION: complement(7001..7010)", ("X1.2", 7001, "GTAACCGGTT")),
        ("chromosome:GRCh38:7:501:510:1", ("7", 501, BASES)),
        ("chromosome:GRCh38:7:501:510:-1", ("7", 501, "GTAACCGGTT")),
    ],
)
def test_sub_ranges_have_the_genomes_coordinates(write, accession, right):
    assert placed(write(accession)) == [right]


@pytest.mark.parametrize(
    "location", ["join(91..95,1..5)", "join(91..95,\n            1..5)", "1..99"]
)
def test_other_regions_do_not_take_the_genomes_id(location):
    found = placed(genbank(f"X1 REGION: {location}"), listener := Listener())
    assert found == [("X1.2:" + "".join(location.split()), 1, BASES)]
    assert "counts from 1" in listener.warnings[0]


TWO = genbank("X1 REGION: 101..110") + genbank("X1 REGION: 201..210")


def test_sub_ranges_share_an_id_unless_they_repeat():
    assert placed(TWO) == [("X1.2", 101, BASES), ("X1.2", 201, BASES)]
    assert [record.start for record in bctseg.read(read(TWO))] == [101, 201]
    for repeated in (TWO + TWO, TWO + genbank(), genbank() + TWO):
        assert "repeated" in refusal(repeated)


@pytest.mark.parametrize("order", [(101, 201), (201, 101)])
def test_a_saved_sub_range_goes_with_the_record_that_holds_it(order):
    content = "".join(genbank(f"X1 REGION: {at}..{at + 9}") for at in order)
    result = bctseg.exact(io.StringIO(TWO), depth=1)
    trees = bctseg.map_trees(io.StringIO(content), result=result)
    assert tuple(record.start for record in trees.records) == order
    with pytest.raises(bctseg.BctsegError, match="in the result runs from 201 to 210"):
        bctseg.map_trees(io.StringIO(genbank("X1 REGION: 101..110")), result=result)


@pytest.mark.parametrize("early", [1, 101])
def test_sub_ranges_in_any_order_give_sorted_bed(early):
    content = genbank("X1 REGION: 201..210") + genbank(f"X1 REGION: {early}..{early + 9}")
    bed = run("exact", "-D", 1, "-k", 0, "--format", "bed", input=content).stdout
    assert [int(line.split()[1]) for line in bed.splitlines()] == [early - 1, 200]


def test_regions_of_sub_ranges():
    assert placed(TWO, region=["X1.2:203-205"]) == [("X1.2", 203, "CCG")]
    assert placed(TWO, listener := Listener(), region=["X1.2:1-102"]) == [("X1.2", 101, "AA")]
    assert "start, 101" in listener.warnings[0]
    assert "'101-110', '201-210'" in refusal(TWO, region=["X1.2:1-10"])


@pytest.mark.parametrize(
    "blank", ["unknown", "UNKNOWN", "<unknown id>", ".", "", "XXXXXXXX", "N/A"]
)
@pytest.mark.parametrize("version", ["", "unknown.1"])
def test_contigs_with_no_accession_take_their_locus_names(blank, version):
    content = genbank(blank, "contig1", version) + genbank(blank, "contig2", version)
    assert [record.id for record in read(content)] == ["contig1", "contig2"]


@pytest.mark.parametrize("rest", ["   DNA linear", "    DNA     linear       01-JAN-2020"])
def test_a_name_that_prokka_ran_into_the_length_is_parted_from_it(rest):
    names = ["NODE_1_length_10_cov_24.2281", "NODE_2_length_10_cov_3.10010"]
    body = genbank("", version="").partition("\n")[2]
    body = body.replace("source   ", "CDS      ")
    content = "".join(f"LOCUS       {name}10 bp{rest}\n{body}" for name in names)
    assert placed(content) == [(name, 1, BASES) for name in names]
    assert list(parse_genes(content, "prokka.gbk", "")) == names
    assert "damaged" in refusal(content.replace(BASES.lower(), "acgt"))


def test_ena_submissions_take_the_submitters_names():
    content = "".join(embl(f"XXX;\nXX\nAC * _c{n}", "XXX", "XXX") for n in (1, 2))
    assert [record.id for record in read(content)] == ["c1", "c2"]


@pytest.mark.parametrize("write", [genbank, embl])
def test_only_a_whole_circle_is_circular(write):
    circle = write(topology="circular")
    assert read(circle)[0].circular
    assert bctseg.read(read(circle), alphabet="gc")[0].circular
    assert not read(write())[0].circular
    assert not read(circle, region=["X1.2:2-5"])[0].circular
    assert not read(write("X1 REGION: 1..10", topology="circular"))[0].circular


def test_biopython_records_are_read_as_their_file_is():
    content = TWO + genbank("unknown", "contig1", "", "circular")
    found = bctseg.read(SeqIO.parse(io.StringIO(content), "genbank"))
    right = [("X1.2", 101, False), ("X1.2", 201, False), ("contig1", 1, True)]
    assert [(record.id, record.start, record.circular) for record in found] == right


@pytest.mark.parametrize("status", ["Reviewed;", "Unreviewed;", "STANDARD;      PRT;"])
def test_uniprot_is_protein_even_where_it_spells_dna(status):
    content = (
        f"ID   TEST_HUMAN     {status}    12 AA.\nAC   P12345; Q00001;\n"
        "DT   01-JAN-1990, integrated into UniProtKB/Swiss-Prot.\nDE   RecName: Full=Test;\n"
        "FT   CHAIN           1..12\n"
        "SQ   SEQUENCE   12 AA;  1000 MW;  0123456789ABCDEF CRC64;\n     GATTACAGAT TA\n//\n"
    )
    [record] = read(content)
    assert (record.id, letters(record), len(record.alphabet)) == ("P12345", "GATTACAGATTA", 20)
    assert "truncated" in refusal(content[:-8])


@pytest.mark.parametrize("features", [1, 50_000])
@pytest.mark.parametrize("directive", ["##FASTA\n", ""])
def test_gff3_gives_its_fasta_section(features, directive):
    head = "##gff-version 3\n" + "a\t.\tgene\t1\t4\t.\t+\t.\tID=g;Note=5'->3'\n" * features
    found = placed(head + directive + ">a\nACGT\n>b\nGG\n", listener := Listener())
    assert found == [("a", 1, "ACGT"), ("b", 1, "GG")] and not listener.warnings
    assert f"line {features + 3}: '7'" in refusal(head + ">a\nAC7GT\n")
    assert "no FASTA section" in refusal(head + directive)


@pytest.mark.parametrize("id", ["chr1:100-200", "chr1:2-3", "HLA:01"])
def test_an_id_with_a_colon_is_selected_whole_and_in_silence(id):
    assert placed(f">{id}\nACGT\n", listener := Listener(), region=[id]) == [(id, 1, "ACGT")]
    assert not listener.warnings


@pytest.mark.parametrize("spoilt", ["LOCUS\xa0", " LOCUS ", "\x1b[32mLOCUS "])
def test_a_first_record_with_a_spoilt_header_is_not_skipped(spoilt):
    assert "line 7: this sequence has no GenBank" in refusal(TWO.replace("LOCUS ", spoilt, 1))


def test_a_release_header_is_skipped():
    assert placed("GBBCT1.SEQ    Genetic Sequence Data Bank\n\n" + TWO) == placed(TWO)
