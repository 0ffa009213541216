"""Annotated genes, from GFF3, GenBank or EMBL, or from Biopython's records."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from urllib.parse import unquote

from bctseg.errors import DataError
from bctseg.readers.origin import quoted
from bctseg.readers.sequences.accessions import annotated_entry
from bctseg.readers.sequences.flatfiles import with_spaced_loci
from bctseg.readers.sources import make_origin
from bctseg.results.island_types import Gene
from bctseg.runtime import Reporter
from bctseg.settings import ReadOptions

Genes = dict[str, list[Gene]]
"""By the id of their record. A gene across the origin may end beyond the record, as in GFF3."""

_KINDS = ("CDS", "tRNA", "tmRNA", "rRNA")
_NAMES = ("gene", "locus_tag", "Name", "ID")
_FORMATS = {
    "gff3": re.compile(r"\A\s*##gff-version\b|^(?:[^\t\n]*\t){3}\d+\t\d+(?:\t[^\t\n]*){4}$", re.M),
    "genbank": re.compile(r"^LOCUS  ", re.M),
    "embl": re.compile(r"^ID   \S.*;", re.M),
}
_HEAD = 1 << 16


class _Unheard(Reporter):
    """The reader of the sequence gives the same warnings."""

    def warn(self, message: str) -> None:
        pass


def annotation_format(text: str) -> str | None:
    """The kind of annotation that a text begins as, if any."""
    return next((name for name, mark in _FORMATS.items() if mark.search(text[:_HEAD])), None)


def parse_genes(text: str, name: str, default_id: str) -> Genes:
    """The genes of a file. Errors begin with its `name`."""
    format = annotation_format(text)
    if format is None:
        raise DataError(f"{name}: this is not GFF3, GenBank or EMBL, so it names no genes")
    if format == "gff3":
        return _gff3(text, name)
    from Bio import BiopythonWarning, SeqIO

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", BiopythonWarning)
            records = SeqIO.parse(io.StringIO(with_spaced_loci(text)), format)
            return biopython_genes(records, default_id)
    except MemoryError:
        raise
    except Exception as error:  # Biopython also fails by assertion and by index.
        cause = quoted(" ".join(str(error).split()), 80)
        raise DataError(f"{name}: its features cannot be read: {cause}") from error


def biopython_genes(records: Iterable[Any], default_id: str) -> Genes:
    """The genes among the features of `SeqRecord`s, in the coordinates that the readers give."""
    genes: Genes = {}
    origin = make_origin(default_id, default_id, ReadOptions(), _Unheard())
    for record in records:
        accession = " ".join(record.annotations.get("accessions", ()))
        entry = annotated_entry(record, accession, origin, None)
        first, last = entry.span or (1, len(record))
        reverse = entry.span is not None and bool(re.search(r"complement\(|:-1\b", accession))
        found = genes.setdefault(entry.id, [])
        for feature in record.features:
            if feature.type in _KINDS and feature.location is not None:
                start, end = _extent(feature.location, len(record))
                start, end = (last - end, last - start) if reverse else (first + start, first + end)
                strand = "-" if (feature.location.strand == -1) != reverse else "+"
                qualifiers = {key: str(v[0]) for key, v in feature.qualifiers.items() if v}
                found.append(_gene(start, end, strand, feature.type, qualifiers))
    return genes


def _extent(location: Any, length: int) -> tuple[int, int]:
    """The first and last offset. Those of a join across the origin go on past `length`."""
    start, end = int(location.start), int(location.end)
    if len(location.parts) > 1 and (start, end) == (0, length):
        pieces = location.parts[:: location.strand or 1]
        if pieces[0].start > pieces[-1].start:
            return int(pieces[0].start), int(pieces[-1].end) + length - 1
    return start, end - 1


def _gene(start: int, end: int, strand: str, kind: str, about: Mapping[str, str]) -> Gene:
    name = next((about[key] for key in _NAMES if about.get(key)), f"{kind}_{start}")
    # Tables join names with commas.
    return Gene(start, end, strand, kind, name.replace(",", "_"), about.get("product", ""))


def _gff3(text: str, name: str) -> Genes:
    genes: Genes = {}
    parents: dict[str, dict[str, str]] = {}
    places: dict[tuple[str, str], int] = {}
    for id, kind, start, end, strand, about in _features(text, name):
        found = genes.setdefault(id, [])
        if kind not in _KINDS:
            parents[about.get("ID", "")] = about
            continue
        parent = parents.get(about.get("Parent", "?"), {})
        inherited = {"gene": parent.get("gene") or parent.get("Name", "")}
        gene = _gene(start, end, strand, kind, inherited | about)
        # The lines of a frameshifted gene share an ID, and lie side by side.
        at = places.get((id, about.get("ID", "")))
        if at is not None and start <= found[at].end + 1000 and end >= found[at].start - 1000:
            start, end = min(start, found[at].start), max(end, found[at].end)
            found[at] = Gene(start, end, strand, kind, gene.name, gene.product)
        else:
            if "ID" in about:
                places[id, about["ID"]] = len(found)
            found.append(gene)
    return genes


def _features(text: str, name: str) -> Iterator[tuple[str, str, int, int, str, dict[str, str]]]:
    for number, line in enumerate(io.StringIO(text), 1):
        if line.startswith((">", "##FASTA")):
            return
        if line.startswith("#") or line.isspace():
            continue
        cells = line.rstrip("\n").split("\t")
        if len(cells) < 9:
            raise DataError(f"{name}, line {number}: GFF3 needs 9 columns, with tabs between them")
        start, end = (int(cell) if cell.isdecimal() else 0 for cell in cells[3:5])
        if not 1 <= start <= end:
            raise DataError(
                f"{name}, line {number}: {quoted(cells[3])} to {quoted(cells[4])} is not a range"
            )
        pairs = (pair.strip().partition("=") for pair in cells[8].split(";"))
        about = {key: unquote(value) for key, _, value in pairs}
        yield unquote(cells[0]), cells[2], start, end, cells[6], about
