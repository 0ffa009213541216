"""UCSC's .2bit, one record at a time, through Biopython."""

import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

from bctseg.errors import DataError
from bctseg.readers.origin import Entry, Origin, quoted
from bctseg.readers.seekable import seekable
from bctseg.readers.sequences.residues import sequence_record
from bctseg.readers.streams import Source
from bctseg.records import Record

SIGNATURES = (b"\x43\x27\x41\x1a", b"\x1a\x41\x27\x43")
_LEAST_RECORD_BYTES = 16  # Its length, two counts of blocks and a reserved word.


def twobit_entries(source: Source, blocks: Iterator[bytes], origin: Origin) -> Iterator[Entry]:
    """The records of `source`, whose decompressed bytes are `blocks`."""
    from Bio import SeqIO

    origin.refuse_options_of_tables("2bit")
    with seekable(source, blocks, SIGNATURES, origin) as file:
        _check_index(file, origin)
        file.seek(0)
        with _damage_reported(origin):
            records = list(SeqIO.parse(file, "twobit"))
        for record in records:
            yield Entry(record.id, None, partial(_load, record, origin))


def _check_index(file: IO[bytes], origin: Origin) -> None:
    """Biopython reads a record past the end as empty, and keeps one record for each name."""
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    order = "<" if file.read(4) == SIGNATURES[0] else ">"
    offsets: dict[bytes, int] = {}
    with _damage_reported(origin):
        version, count, _ = struct.unpack(f"{order}3I", file.read(12))
        if version == 1:
            raise origin.error("this 2bit file has 64-bit offsets; convert it with twoBitToFa")
        if not count:
            raise origin.error("there are no records")
        for _ in range(count):
            [length] = file.read(1)
            name, offset = struct.unpack(f"{order}{length}sI", file.read(length + 4))
            if offset + _LEAST_RECORD_BYTES > size:
                raise EOFError("a record lies past the end")
            if offsets.setdefault(name, offset) != offset:
                id = quoted(name.decode("latin-1"))
                raise origin.error(f"the id {id} is repeated; rename one of the two")


def _load(record: Any, origin: Origin) -> Record:
    with _damage_reported(origin):
        letters = bytes(record.seq.upper())
    return sequence_record(record.id, letters, origin, None)


@contextmanager
def _damage_reported(origin: Origin) -> Iterator[None]:
    try:
        yield
    except DataError:
        raise
    except (ValueError, RuntimeError, EOFError, OSError, struct.error) as error:
        raise origin.error(
            "the 2bit file is truncated or damaged; copy or download it again"
        ) from error
