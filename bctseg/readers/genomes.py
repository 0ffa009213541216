"""One input as one genome: all its records, and the genes that it or another file names."""

import io
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from bctseg.errors import DataError
from bctseg.readers.formats import source_entries
from bctseg.readers.genes import Genes, annotation_format, biopython_genes, parse_genes
from bctseg.readers.objects import as_records
from bctseg.readers.origin import listed, quoted
from bctseg.readers.sources import file_input, select
from bctseg.readers.streams import (
    MAX_WHOLE_BYTES,
    Source,
    as_text,
    byte_blocks,
    decode,
    read_text,
    source_name,
)
from bctseg.records import Record
from bctseg.runtime import Reporter
from bctseg.settings import ReadOptions

_UNNAMED = "genome"
_HEAD = 1 << 16


@dataclass(frozen=True, eq=False)
class GenomeInput:
    """`name` goes into results, and `source` into messages. `genes` is None without annotation."""

    name: str
    source: str
    records: list[Record]
    genes: Genes | None


def genome_names(sources: Sequence[Source]) -> list[str]:
    """Each file's name without its extensions, or its path where that would be ambiguous."""
    stems = [file_input(s, ReadOptions(), Reporter(), _UNNAMED)[0].default_id for s in sources]
    uses = Counter(stems)
    names = [s if uses[s] == 1 else source_name(f) for s, f in zip(stems, sources, strict=True)]
    for name, count in Counter(names).items():
        if count > 1:
            raise DataError(f"{name}: it is given twice")
    return names


def file_genome(
    source: Source, name: str, annotation: Source | None, options: ReadOptions, reporter: Reporter
) -> GenomeInput:
    """A file is read once, for it may be a pipe. An `annotation` replaces its own."""
    origin, _ = file_input(source, options, reporter, _UNNAMED)
    data = io.BytesIO()
    for block in byte_blocks(source):
        if data.tell() > MAX_WHOLE_BYTES:
            raise origin.error("it is far larger than any prokaryote's genome")
        data.write(block)
    whole = _Named(data.getvalue(), origin.name)
    records = list(select([(origin, source_entries(whole, origin))], options, reporter))
    genes = None
    if annotation is not None:
        genes = _from_file(annotation, records, options)
    elif annotation_format(decode(data.getvalue()[:_HEAD])[0]):
        text = decode(b"".join(as_text(iter([data.getvalue()]), origin.name)))[0]
        try:
            genes = _matched(parse_genes(text, origin.name, origin.default_id), records)
        except DataError as error:  # The sequence is sound, and the islands need no more.
            reporter.warn(f"{error}; no genes are listed")
    return GenomeInput(name, origin.name, records, genes or None)


def as_genome(
    data: Any, annotation: Source | None, options: ReadOptions, reporter: Reporter
) -> GenomeInput:
    """A genome of whatever `as_records` takes. Biopython's records bring their features."""
    if isinstance(data, os.PathLike) or callable(getattr(data, "read", None)):
        return file_genome(data, genome_names([data])[0], annotation, options, reporter)
    if isinstance(data, Iterator):
        data = list(data)
    records = list(as_records(data, options, reporter))
    if annotation is not None:
        genes = _from_file(annotation, records, options)
    else:
        items = data if isinstance(data, list | tuple) else [data]
        featured = [item for item in items if getattr(item, "features", None)]
        genes = _matched(biopython_genes(featured, "sequence"), records)
    return GenomeInput(_UNNAMED, "the genome", records, genes or None)


class _Named(io.BytesIO):
    """Bytes in memory, which messages call by the name of their file."""

    def __init__(self, data: bytes, name: str) -> None:
        super().__init__(data)
        self.name = name


def _from_file(annotation: Source, records: list[Record], options: ReadOptions) -> Genes:
    name = source_name(annotation)
    named = parse_genes(read_text(annotation), name, records[0].id if records else _UNNAMED)
    if not any(named.values()):
        raise DataError(f"{name}: it has no CDS, tRNA or rRNA feature")
    if not (genes := _matched(named, records)):
        raise DataError(
            f"{name}: it annotates {listed(named, 3)}, but the genome has "
            f"{listed((record.id for record in records), 3)}; the ids must match"
        )
    for record in records:
        last = max((gene.start for gene in genes.get(record.id, [])), default=0)
        if last > record.end and record.start == 1 and not options.region:
            raise DataError(
                f"{name}: a gene starts at {last:,}, but {quoted(record.id)} has {len(record):,} "
                "bases; is it the annotation of another assembly?"
            )
    return genes


def _matched(genes: Genes, records: list[Record]) -> Genes:
    """The genes of each record that has any. One of the two ids may lack the version, as in .1."""
    unversioned = {_unversioned(id): found for id, found in genes.items()}
    matched = {
        record.id: genes.get(record.id)
        or genes.get(_unversioned(record.id))
        or unversioned.get(record.id)
        for record in records
    }
    return {id: found for id, found in matched.items() if found}


def _unversioned(id: str) -> str:
    return re.sub(r"\.\d+$", "", id)
