"""`bctseg.islands` on simulated genomes, and on real ones where they are at hand."""

from dataclasses import replace

import numpy as np
import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord
from scipy.stats import chi2_contingency

import bctseg
from bctseg.analysis.islands.genes import annotated
from bctseg.analysis.islands.suitability import periodic_windows
from bctseg.errors import BctsegWarning, DataError, UsageError
from bctseg.models.tied_trees.words import reverse_complement
from bctseg.readers.genes import biopython_genes
from bctseg.records import Record
from bctseg.results.island_types import Gene
from tests.bacterium import GFF, ISLANDS, TRNA, bases, letters
from validation._bacteria import called, codon_genome, islands_in, planted, probabilities


@pytest.fixture(scope="module")
def whole():
    return islands_in(bases())[0]


def places(record):
    return np.array([(island.start, island.end) for island in record.islands])


def close_to(expected):
    return pytest.approx(np.array(expected), abs=500)


def gc(text):
    return (text.count("G") + text.count("C")) / len(text)


def test_planted_dna_is_found_and_described(whole):
    assert places(whole) == close_to(ISLANDS)
    text, stated = letters(bases()), probabilities(whole)
    for island, (start, end) in zip(whole.islands, ISLANDS, strict=True):
        inside = slice(island.start - 1, island.end)
        assert island.start_lower <= start <= island.start_upper
        assert island.end_lower <= end <= island.end_upper
        assert (island.sequence, island.length) == (text[inside], len(text[inside]))
        assert island.gc == pytest.approx(gc(text[inside]), abs=1e-4)
        assert island.probability == pytest.approx(stated[inside].mean(), abs=1e-3)
        assert island.probability > 0.95 and island.foreignness > 0.02 * island.length
        assert (island.runs_off, island.genes, island.notes) == ("none", None, None)
    assert whole.host.gc == pytest.approx(gc(letters(bases()[~called(whole)])), abs=1e-4)


@pytest.mark.parametrize("content", [0.28, 0.5, 0.72])
def test_a_uniform_genome_has_no_island(content):
    assert islands_in(codon_genome(5, 500_000, content))[0].islands == []


def test_strands_tile_the_record_and_follow_long_reading_frames(whole):
    strands, text = whole.strands, letters(bases())
    assert [s.start for s in strands] == [1, *(s.end + 1 for s in strands[:-1])]
    assert strands[-1].end == whole.length
    plus = np.repeat([s.strand == "+" for s in strands], [s.end - s.start + 1 for s in strands])
    verdicts = []
    for start in range(0, len(text) - 900, 2000):
        forward = Seq(text[start : start + 902])
        open_on = [
            any("*" not in side[frame : frame + 900].translate() for frame in range(3))
            for side in (forward, forward.reverse_complement())
        ]
        if open_on[0] != open_on[1]:
            verdicts.append(plus[start + 450] == open_on[0])
    assert len(verdicts) > 50 and np.mean(verdicts) > 0.98


def test_the_reverse_complement_gives_the_mirrored_answer(whole):
    (other,) = islands_in(reverse_complement(bases()))
    over = whole.length + 1
    for ours, theirs in zip(whole.islands, other.islands[::-1], strict=True):
        assert theirs == replace(
            ours,
            **{"start": over - ours.end, "end": over - ours.start},
            **{"start_lower": over - ours.end_upper, "start_upper": over - ours.end_lower},
            **{"end_lower": over - ours.start_upper, "end_upper": over - ours.start_lower},
            sequence=str(Seq(ours.sequence).reverse_complement()),
        )
    assert np.array_equal(probabilities(other)[::-1], probabilities(whole))
    assert [(over - s.end, s.strand == "-") for s in other.strands[::-1]] == [
        (s.start, s.strand == "+") for s in whole.strands
    ]


def test_foreignness_grows_with_length_and_with_distance_from_the_host():
    near, far = codon_genome(0, 30_000, 0.38, seed=1), codon_genome(0, 10_000, 0.25, seed=2)
    inserts = [("", near[:10_000]), ("", near[10_000:]), ("", far)]
    genome, _ = planted(codon_genome(0, 600_000), [100_000, 250_000, 400_000], inserts)
    short, long, distant = (island.foreignness for island in islands_in(genome)[0].islands)
    assert 1.5 < long / short < 2.5 and distant > 2 * short


def test_an_island_that_runs_off_a_contig_says_so_in_any_order_and_orientation():
    first, middle, last = np.split(bases(), [156_000, 164_000])
    found = islands_in(first, middle, last)
    assert [[i.runs_off for i in r.islands] for r in found] == [
        ["end"],
        ["both"],
        ["start", "none"],
    ]
    assert places(found[1]).tolist() == [[1, 8000]]
    assert [[i.number for i in r.islands] for r in found] == [[1], [2], [3, 4]]
    shuffled = islands_in(last, reverse_complement(first), middle)
    assert [shuffled[0].islands, shuffled[2].islands] == [found[2].islands, found[1].islands]
    assert [(i.start, i.runs_off) for i in shuffled[1].islands] == [(1, "start")]


def test_a_gap_parts_an_island_but_a_few_n_do_not():
    gapped = bases()
    gapped[158_050:161_020] = gapped[425_000:425_300] = 255
    (record,) = islands_in(gapped)
    before, after, bridged = record.islands
    assert (before.end, before.runs_off) == (158_050, "end")
    assert (after.start, after.runs_off) == (161_021, "start")
    assert bridged.sequence.count("N") == 300
    assert sum(s.end - s.start + 1 for s in record.strands) == len(gapped) - 2970


@pytest.mark.parametrize("circular", [False, True])
def test_empty_tiny_and_unknown_contigs_have_no_islands(circular):
    odd = [bases()[:length] for length in (0, 1, 11, 100)] + [np.full(5000, 255, np.uint8)]
    *others, last = islands_in(*odd, bases(), circular=circular)
    assert [(r.scored, r.islands) for r in others] == [(n, []) for n in (0, 0, 1, 90, 0)]
    assert places(last) == close_to(ISLANDS)


@pytest.mark.parametrize("turned", [False, True])
def test_an_island_crosses_the_origin_of_a_circle(turned):
    rolled = np.roll(bases(), -160_000)
    rolled = reverse_complement(rolled) if turned else rolled
    assert len(islands_in(rolled)[0].islands) == 3
    (record,) = islands_in(rolled, circular=True)
    _, across = record.islands
    assert across.start > across.end and across.runs_off == "none"
    assert across.length == pytest.approx(20_000, abs=500)
    assert across.sequence == letters(np.r_[rolled[across.start - 1 :], rolled[: across.end]])


@pytest.mark.parametrize("length", [3000, 15_050])
def test_a_foreign_plasmid_is_one_island(length):
    _, plasmid = islands_in(bases(), codon_genome(7, length, 0.35), circular=True)
    assert [(i.start, i.end, i.runs_off) for i in plasmid.islands] == [(1, length, "none")]


@pytest.mark.parametrize("unit", [[0], [1, 0, 2]])
def test_a_long_tandem_repeat_is_no_island_and_leaves_the_host_alone(unit):
    chromosome, repeat = islands_in(bases(), np.resize(np.array(unit, np.uint8), 40_000))
    assert places(chromosome) == close_to(ISLANDS)
    assert repeat.islands == []


def test_an_integron_is_found_although_its_repeat_is_common_enough_to_learn():
    site = np.random.default_rng(0).integers(4, size=130).astype(np.uint8)
    cassettes = [codon_genome(1, 400, seed=n) for n in range(1, 151)]
    integron = np.concatenate([part for cassette in cassettes for part in (site, cassette)])
    genome, ((start, end, _),) = planted(codon_genome(0, 500_000), [200_000], [("", integron)])
    inside = called(islands_in(genome)[0])
    assert inside[start:end].mean() > 0.9 and inside.sum() < 1.1 * len(integron)


def test_an_array_of_trna_genes_is_no_island():
    host, gene = codon_genome(5, 500_000, 0.3), ["ACGT".index(letter) for letter in TRNA]
    for at in range(200_000, 205_000, 100):
        host[at : at + len(gene)] = gene
    assert islands_in(host)[0].islands == []


def test_much_distant_dna_does_not_take_the_place_of_the_host():
    with pytest.warns(BctsegWarning, match="mixture of genomes"):
        chromosome, other = islands_in(
            codon_genome(0, 600_000, 0.35), codon_genome(9, 420_000, 0.7)
        )
    assert chromosome.islands == []
    assert called(other).mean() > 0.99


def test_a_fragmented_draft_draws_a_warning():
    with pytest.warns(BctsegWarning, match="records of under 10,000 bases"):
        islands_in(*np.array_split(bases(), 100))


def test_a_region_keeps_the_coordinates_of_its_record():
    with pytest.warns(BctsegWarning, match="learnt from only 200,000 bases"):
        (record,) = islands_in(bases(), region="c1:100001-300000")
    assert places(record) == close_to(ISLANDS[:1])
    assert (record.strands[0].start, record.strands[-1].end) == (100_001, 300_000)
    assert "200,000" in record.warnings[0]
    with pytest.raises(UsageError, match="not a circle"):
        islands_in(bases(), region="c1", circular=True)


def test_unsuitable_input_is_refused_with_its_cause():
    plain = np.random.default_rng(0).integers(4, size=300_000).astype(np.uint8)
    for contigs, cause in (
        ([bases()[:50_000]], "50,000 bases are too few"),
        ([plain], "codon structure"),
        (np.split(bases()[:150_000], 1000), "not reads"),
    ):
        with pytest.raises(DataError, match=cause):
            islands_in(*contigs)
    with pytest.raises(DataError, match="is protein"):
        bctseg.islands(SeqRecord(Seq("MKVLEEFPQLLIW" * 20), "p"))
    with pytest.warns(BctsegWarning, match="may mean little"):
        islands_in(np.r_[plain, plain[::-1], codon_genome(0, 300_000)])


def test_periodic_windows_are_pearsons_test():
    codes = bases()[:60_000]
    codes[700:800] = codes[1300:3000:40] = 255
    tables = [
        [np.bincount(window[phase::3])[:4] for phase in range(3)]
        for window in codes.reshape(-1, 600)
        if np.mean(window < 4) >= 0.9
    ]
    expected = [chi2_contingency(table).pvalue < 0.01 for table in tables]
    assert periodic_windows(codes).tolist() == expected and len(set(expected)) == 2


def with_gff(tmp_path, text, id="chr"):
    (tmp_path / "genes.gff").write_text(text)
    record = Record(id, bases(), tuple("ACGT"))
    return bctseg.islands(record, annotation=tmp_path / "genes.gff").records[0]


def test_annotation_names_genes_and_moves_nothing(whole, tmp_path):
    first, second = with_gff(tmp_path, GFF, id="chr.2").islands
    assert first.genes == [
        Gene(151_000, 152_200, "-", "CDS", "intA", "phage integrase, putative"),
        Gene(160_000, 161_000, "+", "CDS", "X_2", "IS3 family transposase"),
    ]
    assert first.notes == ["integrase", "transposase", "tRNA_at_start"]
    assert second.notes == ["mostly_rRNA"]
    assert [replace(each, genes=None, notes=None) for each in (first, second)] == whole.islands


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (GFF.replace("chr", "other"), "annotates 'other', but the genome has 'chr'"),
        (GFF.replace("421000\t429000", "721000\t729000"), "another assembly"),
        (GFF.replace("\t1000\t", "\tx\t"), "line 2: 'x' to '2000' is not a range"),
        (GFF + "chr . CDS 1 2\n", "line 9: GFF3 needs 9 columns"),
        ("##gff-version 3\n", "no CDS"),
        (">chr\nACGT\n", "not GFF3, GenBank or EMBL"),
    ],
)
def test_bad_annotation_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(DataError, match=cause):
        with_gff(tmp_path, text)


def featured(sequence, location, **annotations):
    feature = SeqFeature(location, "CDS", qualifiers={"gene": ["int"], "product": ["integrase"]})
    annotations["molecule_type"] = "DNA"
    return SeqRecord(Seq(sequence), "chr", features=[feature], annotations=annotations)


@pytest.mark.parametrize("format", [None, "genbank", "embl", "gff3"])
def test_an_input_brings_its_own_genes(whole, tmp_path, format):
    data = record = featured(letters(bases()), SimpleLocation(150_999, 152_200, -1))
    if format == "gff3":
        line = "chr\t.\tCDS\t151000\t152200\t.\t-\t0\tgene=int;product=integrase"
        (data := tmp_path / "in").write_text(f"##gff-version 3\n{line}\n{record:fasta}")
    elif format:
        SeqIO.write(record, data := tmp_path / "in", format)
    (found,) = bctseg.islands(data).records
    assert [each.genes for each in found.islands] == [
        [Gene(151_000, 152_200, "-", "CDS", "int", "integrase")],
        [],
    ]
    assert np.array_equal(places(found), places(whole))


@pytest.mark.parametrize(
    ("location", "region", "expected"),
    [
        (SimpleLocation(90, 100, 1) + SimpleLocation(0, 5, 1), "", (91, 105, "+")),
        (SimpleLocation(0, 5, -1) + SimpleLocation(90, 100, -1), "", (91, 105, "-")),
        (SimpleLocation(0, 9, 1), "REGION: 201..300", (201, 209, "+")),
        (SimpleLocation(0, 9, 1), "REGION: complement(201..300)", (292, 300, "-")),
    ],
)
def test_features_take_the_coordinates_of_the_genome(location, region, expected):
    record = featured("A" * 100, location, accessions=["chr", *region.split()])
    (gene,) = biopython_genes([record], "unnamed")["chr"]
    assert (gene.start, gene.end, gene.strand) == expected


def test_genes_follow_an_island_across_the_origin(whole):
    island = replace(whole.islands[0], start=97_001, end=3000, length=6000)
    genes = [
        Gene(1000, 2900, "+", "CDS", "after", "50S ribosomal protein L2"),
        Gene(3500, 3575, "+", "tRNA", "near", ""),
        Gene(97_100, 99_000, "+", "CDS", "before", "30S ribosomal subunit protein S3"),
        Gene(99_900, 100_200, "+", "CDS", "across", ""),
    ]
    record = Record("c", bases()[:100_000], tuple("ACGT"))
    found = annotated(island, genes, record, circular=True)
    assert [gene.name for gene in found.genes] == ["before", "across", "after"]
    assert found.notes == ["tRNA_at_end", "mostly_ribosomal_proteins"]
    genes[0] = replace(genes[0], product="ribosomal protein L11 methyltransferase")
    assert annotated(island, genes, record, circular=True).notes == ["tRNA_at_end"]


def test_the_prophages_of_e_coli_are_called_and_its_rrna_is_not(outside):
    (record,) = bctseg.islands(outside / "data/ecoli_k12.fa.gz").records
    inside = called(record)
    rows = map(str.split, (outside / "data/ecoli_k12.prophages.bed").read_text().splitlines())
    assert np.concatenate([inside[int(a) : int(b)] for _, a, b, _ in rows]).mean() > 0.9
    assert inside.mean() < 0.2
    assert not inside[4_035_600:4_040_000].any()  # rrnA


@pytest.mark.parametrize("name", ["human_chr2_2.3Mb_softmasked", "macaque_220kb_softmasked_gaps"])
def test_a_mammal_is_refused(outside, name):
    with pytest.raises(DataError, match="codon structure"):
        bctseg.islands(outside / f"data/{name}.fa.gz")
