"""UCSC's WIG, with fixed and variable steps. Its positions count from 1."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bctseg.readers.origin import Origin, quoted
from bctseg.readers.streams import decode
from bctseg.readers.tables.numbers import Column, parse_numbers
from bctseg.readers.tracks.intervals import Intervals, as_coordinates, whole_lines
from bctseg.readers.tracks.recognition import REMARK

# A run of lines that start as numbers do, or any one line.
_PIECE = re.compile(r"(?:[ \t]*[-+.\d].*\n)++|.*\n")
_DECLARATION = re.compile(r"\s*(fixed|variable)Step\b")


@dataclass
class _Section:
    """`step` is None where each line gives its own position. `start` is that of the next value."""

    chromosome: str
    span: int
    step: int | None
    start: int


def wiggle_pieces(blocks: Iterator[bytes], origin: Origin) -> Iterator[tuple[str, Intervals]]:
    """Consecutive values of one section, a block at a time."""
    line, section = 1, None
    for block in whole_lines(blocks, origin):
        for match in _PIECE.finditer(decode(block)[0]):
            rows = match[0].split("\n")[:-1]
            if _DECLARATION.match(rows[0]):
                section = _declared(rows[0], line, origin)
            elif section is not None and not REMARK.match(rows[0]):
                yield section.chromosome, _values(rows, line, section, origin)
            line += len(rows)


def _declared(text: str, line: int, origin: Origin) -> _Section:
    fields = dict(re.findall(r'(\w+)="?([^\s"]+)', text))
    fixed = text.lstrip().startswith("fixed")
    for name in ["chrom", *["start"] * fixed]:
        if name not in fields:
            raise origin.error(f"the declaration has no {name}=; add it", line)

    def number(name: str) -> int:
        given = fields.get(name, "1")
        if not re.fullmatch(r"0*[1-9][0-9]{0,11}", given):
            raise origin.error(f"{name}={quoted(given)} must be a whole number from 1", line)
        return int(given)

    step = number("step") if fixed else None
    return _Section(fields["chrom"], number("span"), step, number("start") - 1)


def _values(rows: list[str], line: int, section: _Section, origin: Origin) -> Intervals:
    width = 1 if section.step else 2
    for number, row in enumerate(rows, line):
        if len(row.split()) != width:
            expected = "one value" if section.step else "a position and a value"
            raise origin.error(f"{quoted(row.strip())} should be {expected}; mend it", number)
    cells, lines = " ".join(rows).split(), np.arange(line, line + len(rows))
    *positions, values = (
        parse_numbers(Column(cells[n::width], range(line, line + len(rows))), origin)
        for n in range(width)
    )
    if section.step:
        starts = section.start + section.step * np.arange(len(rows))
        section.start += section.step * len(rows)
    else:
        starts = as_coordinates(positions[0], 1, lines, origin) - 1
    return Intervals(starts, starts + section.span, values[:, None], lines)
