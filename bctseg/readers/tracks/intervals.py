"""The rows of any track, as each format's reader hands them on."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby
from typing import Any, NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.readers.origin import Origin, quoted

_MAX_COORDINATE = 2**40
_LONGEST_LINE = 1 << 24


class Intervals(NamedTuple):
    """Rows of one chromosome, 0-based and half-open, with a column of values for each variable.

    A line number of 0 means that the format has no lines.
    """

    starts: Ints
    ends: Ints
    values: Floats
    lines: Ints

    @property
    def size(self) -> int:
        return len(self.starts)

    def take(self, rows: Any) -> "Intervals":
        """The rows of a slice or a mask."""
        if isinstance(rows, np.ndarray) and rows.all():
            return self
        return Intervals(*(column[rows] for column in self))

    def line(self, row: int) -> int | None:
        return int(self.lines[row]) or None


class Chromosome(NamedTuple):
    """`pieces` must be read before the next chromosome is asked for."""

    name: str
    line: int | None
    pieces: Iterator[Intervals]


class Track(NamedTuple):
    """What a format says of its rows.

    With `zero_gaps`, omitted positions are zeros. With `binned`, a row is never a run. `dropout` is
    the value under which a bin had no reads.
    """

    format: str
    variables: tuple[str, ...] = ("value",)
    zero_gaps: bool = False
    binned: bool = False
    dropout: float | None = None


def joined(pieces: Sequence[Intervals]) -> Intervals:
    return Intervals(*map(np.concatenate, zip(*pieces, strict=True)))


def whole_lines(blocks: Iterable[bytes], origin: Origin) -> Iterator[bytes]:
    """The same text in blocks that each end with a line feed."""
    held = b""
    for block in blocks:
        lines, feed, held = (held + block).rpartition(b"\n")
        if feed:
            yield lines + feed
        if len(held) > _LONGEST_LINE:
            raise origin.error("a line is too long for a track; check the file")
    if held:
        yield held + b"\n"


def by_chromosome(pieces: Iterable[tuple[str, Intervals]], origin: Origin) -> Iterator[Chromosome]:
    """Consecutive pieces of one name. A name that comes again is refused."""
    seen: dict[str, int | None] = {}
    for name, group in groupby(pieces, key=lambda piece: piece[0]):
        rows = (intervals for _, intervals in group)
        first = next(rows)
        if name in seen:
            raise origin.error(
                f"{quoted(name)} comes again (first at line {seen[name]}); give one track to a "
                "file, and sort it with sort -k1,1 -k2,2n",
                first.line(0),
            )
        seen[name] = first.line(0)
        yield Chromosome(name, first.line(0), chain([first], rows))
    if not seen:
        raise origin.error("the track has no rows")


def as_coordinates(numbers: Floats, lowest: int, lines: Ints, origin: Origin) -> Ints:
    """Refuse what is not a whole number from `lowest` up."""
    good = (numbers >= lowest) & (numbers <= _MAX_COORDINATE) & (numbers == np.floor(numbers))
    if not good.all():
        row = int(good.argmin())
        fault = "missing" if np.isnan(numbers[row]) else f"{numbers[row]:.15g}"
        raise origin.error(
            f"a coordinate is {fault}; it must be a whole number from {lowest} to 2^40",
            int(lines[row]),
        )
    return numbers.astype(np.int64)


def with_zeros(rows: Intervals, start: int, end: int) -> Intervals:
    """The rows, and a run of zeros in each gap from `start` to `end`."""
    if (rows.ends - rows.starts).sum() == end - start:
        return rows
    edges = np.empty(2 * rows.size + 2, np.int64)
    edges[0], edges[1:-1:2], edges[2:-1:2], edges[-1] = start, rows.starts, rows.ends, end
    values = np.zeros((len(edges) - 1, rows.values.shape[1]))
    values[1::2] = rows.values
    lines = np.zeros(len(values), np.int64)
    lines[1::2] = rows.lines
    return Intervals(edges[:-1], edges[1:], values, lines).take(np.diff(edges) > 0)
