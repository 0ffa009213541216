"""bigWig, through pybigtools."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import IO, Any

import numpy as np

from bctseg.errors import BctsegError
from bctseg.readers.origin import Origin
from bctseg.readers.tracks.intervals import Chromosome, Intervals

SIGNATURES = (b"\x26\xfc\x8f\x88", b"\x88\x8f\xfc\x26")
_BATCH = 1 << 16
_ROW = np.dtype([("start", np.int64), ("end", np.int64), ("value", np.float32)])


def bigwig_chromosomes(file: IO[bytes], origin: Origin) -> Iterator[Chromosome]:
    """Those that have values, with chr2 before chr10. Only what is asked for is decoded."""
    import pybigtools

    with _damage_reported(origin):
        reader = pybigtools.open(file)
        names = sorted(reader.chroms(), key=_natural)
    found = False
    for name in names:
        pieces = _pieces(reader, name, origin)
        if (first := next(pieces, None)) is not None:
            found = True
            yield Chromosome(name, None, chain([first], pieces))
    if not found:
        raise origin.error("the track has no rows")


def _natural(name: str) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _pieces(reader: Any, name: str, origin: Origin) -> Iterator[Intervals]:
    with _damage_reported(origin):
        records = reader.records(name)
    while True:
        with _damage_reported(origin):
            rows = np.fromiter(islice(records, _BATCH), _ROW)
        if not len(rows):
            return
        if np.isinf(rows["value"]).any():
            raise origin.error(f"{name} has an infinite value; make it finite, or leave it out")
        # The shortest decimal of each 32-bit value, so that 0.1 reads as it does from a bedGraph.
        distinct, places = np.unique(rows["value"], return_inverse=True)
        values = distinct.astype(str).astype(np.float64)[places, None]
        yield Intervals(rows["start"], rows["end"], values, np.zeros(len(rows), np.int64))


@contextmanager
def _damage_reported(origin: Origin) -> Iterator[None]:
    try:
        yield
    except (BctsegError, MemoryError):
        raise
    except BaseException as error:  # A panic in the library's Rust is not an `Exception`.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise origin.error("the bigWig is cut or damaged; copy or download it again") from error
