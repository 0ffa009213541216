"""A result of `islands` as TSV, BED, bedGraph, GFF3 or FASTA."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any
from urllib.parse import quote

from bctseg.errors import DataError
from bctseg.results.bed_order import sorted_bed
from bctseg.results.island_types import Island, parts
from bctseg.results.text import cell, header_line, number, printable
from bctseg.results.types import RecordResult

_COLUMNS = {
    "islands": (
        *("start", "end", "length", "probability", "gc", "host_gc", "foreignness"),
        *("start_lower", "start_upper", "end_lower", "end_upper", "runs_off"),
        *("notes", "genes", "genome", "number"),
    ),
    "strands": ("start", "end", "strand", "genome"),
    "probability": ("start", "end", "probability", "genome"),
}
_FASTA_WIDTH = 70


def island_text(
    records: Iterable[RecordResult],
    format: str,
    table: str,
    circular: bool,
    warn: Callable[[str], None],
) -> Iterator[str]:
    """Text, as soon as each record is there. An empty piece marks the end of a record."""
    if format == "tsv":
        return _after(header_line(["record", *_COLUMNS[table]]), records, partial(_tsv, table))
    records = _with_unique_ids(records, format)
    if format == "bed":
        lines, bedgraph = partial(_bed, table), table == "probability"
        return sorted_bed(records, lines, warn, ids_recur=False, bedgraph=bedgraph)
    if format == "gff3":
        return _after("##gff-version 3\n", _by_id(records), partial(_gff3, circular))
    return _after("", records, _fasta)


def island_name(record: RecordResult, island: Island) -> str:
    """As samtools names a region."""
    return f"{printable(record.id)}:{island.start}-{island.end}"


def _after(
    header: str, items: Iterable[Any], lines: Callable[[Any], Iterable[str]]
) -> Iterator[str]:
    """The header waits for the first item, so that bad input leaves nothing behind."""
    for item in items:
        yield header + "".join(lines(item))
        yield ""
        header = ""
    yield header


def _with_unique_ids(records: Iterable[RecordResult], format: str) -> Iterator[RecordResult]:
    """Assemblers give the contigs of every genome the same few names."""
    owners: dict[str, str] = {}
    for record in records:
        genome = record.host.genome if record.host else ""
        if (owner := owners.setdefault(record.id, genome)) != genome:
            raise DataError(
                f"{owner} and {genome} both have a record {record.id!r}, which {format.upper()} "
                "cannot tell apart; write TSV or JSON, or a file for each genome"
            )
        yield record


def _by_id(records: Iterable[RecordResult]) -> Iterator[list[RecordResult]]:
    """GFF3 declares a sequence once, however many regions of it there are."""
    groups: dict[str, list[RecordResult]] = {}
    for record in records:
        if record.length:
            groups.setdefault(record.id, []).append(record)
    yield from groups.values()


def _rows(table: str, record: RecordResult) -> Iterator[dict[str, Any]]:
    if record.host is None:
        return
    shared = {"record": record.id, "genome": record.host.genome, "host_gc": record.host.gc}
    if table == "islands":
        for island in record.islands or []:
            genes = [gene.name for gene in island.genes or []]
            yield shared | vars(island) | {"genes": genes or None, "notes": island.notes or None}
    elif table == "strands":
        yield from (shared | vars(strand) for strand in record.strands or [])
    elif (track := record.island_probability) is not None:
        for row in zip(*(column.tolist() for column in vars(track).values()), strict=True):
            yield shared | dict(zip(vars(track), row, strict=True))


def _tsv(table: str, record: RecordResult) -> Iterator[str]:
    columns = ("record", *_COLUMNS[table])
    for row in _rows(table, record):
        # `cell` would guard a lone + or - as the start of a formula.
        yield "\t".join(row[key] if key == "strand" else cell(row[key]) for key in columns) + "\n"


def _bed(table: str, record: RecordResult) -> Iterator[str]:
    features = []
    for count, row in enumerate(_rows(table, record), 1):
        if table == "islands":
            cells = f"island_{row['number']}\t{round(1000 * row['probability'])}"
        elif table == "strands":
            cells = f"strand_{count}\t0\t{row['strand']}"
        else:
            cells = number(row["probability"])
        for start, end in parts(row["start"], row["end"], record.start, record.end):
            features.append((start, end, cells))
    for start, end, cells in sorted(features):
        yield f"{printable(record.id)}\t{start - 1}\t{end}\t{cells}\n"


def _gff3(circular: bool, records: list[RecordResult]) -> Iterator[str]:
    seqid = quote(records[0].id, safe=".:^*$@!+_?-|", errors="backslashreplace")
    first, last = min(r.start for r in records), max(r.end for r in records)
    yield f"##sequence-region {seqid} {first} {last}\n"
    if circular:
        yield f"{seqid}\tbctseg\tregion\t{first}\t{last}\t.\t.\t.\tIs_circular=true\n"
    for record in records:
        rows = _rows("islands", record)
        for island, row in zip(record.islands or [], rows, strict=True):
            attributes = {"ID": island_name(record, island), "Name": f"island_{island.number}"}
            attributes |= {key: row[key] for key in _COLUMNS["islands"][2:] if row[key] is not None}
            text = ";".join(f"{key}={_attribute(value)}" for key, value in attributes.items())
            # GFF3 lets a feature across the origin end beyond the length of its circle.
            place = f"{island.start}\t{island.start + island.length - 1}"
            score = number(island.probability)
            yield f"{seqid}\tbctseg\tgenomic_island\t{place}\t{score}\t.\t.\t{text}\n"


def _attribute(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(_attribute, value))
    text = number(value) if isinstance(value, float) else str(value)
    return quote(text, safe=" :|()[]/+'*", errors="backslashreplace")


def _fasta(record: RecordResult) -> Iterator[str]:
    for island in record.islands or []:
        about = f"island_{island.number} probability={number(island.probability)}"
        yield f">{island_name(record, island)} {about}\n"
        for start in range(0, len(island.sequence), _FASTA_WIDTH):
            yield island.sequence[start : start + _FASTA_WIDTH] + "\n"
