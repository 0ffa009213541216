"""What the header of a GenBank or EMBL record says: its id, its place in the genome, its shape."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

from bctseg.readers.origin import Entry, Origin, quoted
from bctseg.readers.sequences.residues import sequence_record
from bctseg.records import Record

# What annotation pipelines, sequence editors and ENA's templates write for a missing accession.
_PLACEHOLDER = re.compile(
    r"(?:\W*|<.*|unknown(?:_id|_name)?|unassigned|undefined|unspecified|none|null|n/?a|tbd|pending"
    r"|x{3,}|[a-z]{0,2}0{5,});?(?:\.\w*)?",
    re.IGNORECASE,
)
_NCBI_REGION = re.compile(r"\bREGION: *((?:\S*, *)*\S+)")
_RANGE = re.compile(r"(complement\()?<?([0-9]{1,18})(?:\.\.>?([0-9]{1,18}))?(?(1)\))")
# Ensembl's accession: coordinate system, assembly, name, first, last, strand.
_ENSEMBL_SLICE = re.compile(r"\w+:[^:\s]*:([^:\s]+):([0-9]{1,18}):([0-9]{1,18}):(-?1)\b")
_SUBMITTERS_NAME = re.compile(r"\* +_?([^\s;]+)")


class _Place(NamedTuple):
    """An id, and the sub-range of it that a record holds, if it is not the whole."""

    id: str
    span: tuple[int, int] | None = None
    reverse: bool = False


def annotated_entry(parsed: Any, accession: str, origin: Origin, line: int | None) -> Entry:
    """A Biopython record as an entry. `accession` is the text of its ACCESSION or AC lines."""
    place = _place(_id(parsed, accession, origin), accession, len(parsed.seq), origin, line)
    protein = str(parsed.annotations.get("molecule_type")).lower() == "protein"
    circular = parsed.annotations.get("topology") == "circular" and place.span is None

    def load() -> Record:
        sequence = parsed.seq
        if place.reverse:
            sequence = sequence.reverse_complement()
            origin.note(f"{quoted(place.id)} is a complement, and is read as the plus strand", line)
        record = sequence_record(place.id, bytes(sequence), origin, None, protein)
        return replace(record, start=place.span[0] if place.span else 1, circular=circular)

    return Entry(place.id, line, load, span=place.span)


def _id(parsed: Any, accession: str, origin: Origin) -> str:
    names = [parsed.id, *_SUBMITTERS_NAME.findall(accession), parsed.name]
    real = (name for name in names if name and not _PLACEHOLDER.fullmatch(name))
    return next(real, origin.default_id)


def _place(id: str, accession: str, length: int, origin: Origin, line: int | None) -> _Place:
    if region := _NCBI_REGION.search(accession):
        location = region[1].replace(" ", "").rstrip(";")
    elif (part := _ENSEMBL_SLICE.match(accession)) and (part[2], part[4]) != ("1", "1"):
        id, location = part[1], f"{part[2]}..{part[3]}"
        location = location if part[4] == "1" else f"complement({location})"
    else:
        return _Place(id)
    if found := _RANGE.fullmatch(location):
        first, last = int(found[2]), int(found[3] or found[2])
        if first >= 1 and last - first + 1 == length:
            return _Place(id, (first, last), bool(found[1]))
    # Under the genome's id, these positions would point at the wrong bases.
    own = f"{id}:{location}"
    origin.warn(
        f"the region {quoted(location)} is not one stretch of {length:,} positions, so the record "
        f"is named {quoted(own, 80)} and counts from 1; for the genome's coordinates, "
        "download each stretch on its own",
        line,
    )
    return _Place(own)
