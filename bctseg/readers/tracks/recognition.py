"""Telling a track from a plain table, and finding its columns."""

import re
from itertools import pairwise
from typing import NamedTuple

from bctseg.readers.origin import Origin, listed, quoted
from bctseg.readers.streams import decode
from bctseg.readers.tables.columns import find_column
from bctseg.readers.tables.numbers import NO_NUMBER, is_measure, is_number
from bctseg.readers.tables.rows import usual_width
from bctseg.readers.tracks.intervals import Track

REMARK = re.compile(r"\s*(?:#|(?:track|browser)\s|$)")
"""Starts a line that holds no data."""

_SAMPLE = 1000
_EXTENSION = re.compile(
    r"\.(bed|bedgraph|bg|bdg|cnr|depth)(\.(gz|bgz|bz2|xz|zst))?$", re.IGNORECASE
)
_CHROMOSOME = re.compile(r"(?i:chr|scaffold|contig|ctg|node_)|[A-Z]{1,6}_?[A-Z]*\d{5,}(\.\d+)?$")
_MOST_TITLES = 5
_NAMES = ("chrom", "chr", "chromosome", "seqname", "seqnames", "contig", "scaffold")
_STARTS, _ENDS = ("start", "chromstart"), ("end", "chromend", "stop")
_POSITIONS = ("pos", "position")
_CNVKIT_DROPOUT = -15.0  # CNVkit gives a bin with no reads about −20, and drops those under this.


class Columns(NamedTuple):
    """A row has a chromosome, a start counted from `base`, maybe an end, and `values`.

    A `separator` of None is any white space.
    """

    track: Track
    separator: str | None
    first_line: int
    width: int
    base: int
    has_ends: bool
    values: list[int]


def is_wiggle(head: bytes) -> bool:
    """Whether a text opens as WIG does."""
    first = next((line for line in _lines(head) if not REMARK.match(line)), "")
    return bool(re.match(r"\s*(fixed|variable)Step\s", first))


def track_columns(head: bytes, origin: Origin) -> Columns | None:
    """The columns of a text that is a track, or None for one that is a plain table."""
    lines = _lines(head)
    numbered = [(n, line) for n, line in enumerate(lines, 1) if not REMARK.match(line)][:_SAMPLE]
    if not numbered:
        return None
    middle = numbered[len(numbered) // 2][1]
    separator = next((mark for mark in "\t;," if mark in middle), None)
    rows = [cells_of(line, separator) for _, line in numbered]
    top = next((n for n, row in enumerate(rows[: _MOST_TITLES + 1]) if any(row[1:])), 0)
    titles, above = numbered[:top], lines[: numbered[top][0] - 1]
    names = None
    if _is_header(rows[top]):
        names, top = rows[top], top + 1
    elif above and _is_header(commented := cells_of(above[-1].lstrip("# "), separator)):
        names = commented if len(commented) == len(rows[top]) else None
    # Judged by the sound rows, so that a damaged one is refused with its line.
    sound = [row for row in rows[top:] if len(row) > 2 and _is_whole(row[1])]
    if 2 * len(sound) <= len(rows) - top:
        return None
    width = usual_width([(0, row) for row in sound])
    rows, first_line = [row for row in sound if len(row) == width], numbered[top][0]
    declared = bool(_EXTENSION.search(origin.name)) or any(
        re.match(r"track\s.*type=bedGraph|#CHROM\tPOS\t", line) for line in above
    )
    lowered = [name.lower() for name in names or ()]
    cnvkit = lowered[:3] == ["chromosome", "start", "end"] and "log2" in lowered
    sure = declared or cnvkit
    if not sure and not _looks_like_track(rows, names, separator, origin):
        return None
    has_ends = names[1].lower() in _STARTS if names else _has_ends(rows)
    if origin.options.columns:
        values = _asked(names, rows, has_ends, origin)
        if values is None:
            return None
    elif cnvkit:
        values = [lowered.index("log2")]
    elif not (values := _obvious(names, rows, has_ends, origin, first_line)):
        return None
    variables = tuple(names[n] if names else str(n + 1) for n in values)
    if cnvkit:
        dropout = _CNVKIT_DROPOUT if values == [lowered.index("log2")] else None
        track = Track("CNVkit bins", variables, binned=True, dropout=dropout)
    elif has_ends:
        track = Track("bedGraph" if len(rows[0]) == 4 else "BED", variables)
    elif _is_depth(rows, values):
        track = Track("samtools depth", variables, zero_gaps=True)
    else:
        track = Track("values at positions", variables)
    base = int(not has_ends or (names is not None and _counts_from_one(rows)))
    for line, title in titles[:1]:
        origin.warn(f"skipped {quoted(title.strip())} above the data", line)
    for row in rows:
        if re.fullmatch(r"\d+\.\d{3}", row[1]):
            line = next(n for n, text in numbered if cells_of(text, separator) == row)
            raise origin.error(f"write the coordinate {quoted(row[1])} with no marks in it", line)
    return Columns(track, separator, first_line, width, base, has_ends, values)


def cells_of(line: str, separator: str | None) -> list[str]:
    """A line's cells, without quotes."""
    return [cell.strip().strip('"') for cell in line.split(separator)]


def _lines(head: bytes) -> list[str]:
    """The last line of a full sample may be cut."""
    lines = decode(head)[0].split("\n")
    return lines[:-1] if len(lines) > 50 else lines


def _is_whole(cell: str) -> bool:
    """R writes 100000 as 1e+05."""
    return bool(re.fullmatch(r"-?\d+(\.\d*)?(e\+?\d\d?)?", cell, re.I)) and float(cell).is_integer()


def _is_header(cells: list[str]) -> bool:
    if len(cells) < 3:
        return False
    name, second, third = (cell.lower() for cell in cells[:3])
    return name in _NAMES and (second in _POSITIONS or (second in _STARTS and third in _ENDS))


def _looks_like_track(
    rows: list[list[str]], names: list[str] | None, separator: str | None, origin: Origin
) -> bool:
    """By content alone. `--column` counts the rows of a table, so it needs stronger signs."""
    genomic = bool(_CHROMOSOME.match(rows[0][0]))
    if origin.options.columns:
        return genomic and names is None and separator in ("\t", None)
    if names is not None or genomic:
        return True
    if separator != "\t" or (is_measure(rows[0][0]) and not re.fullmatch(r"\d\d?", rows[0][0])):
        return False
    steps = _steps(rows, 1, 1)
    rising = 2 * len(steps) >= len(rows) and min(steps) > 0
    return rising and (_has_ends(rows) or _is_depth(rows, [2]))


def _steps(rows: list[list[str]], earlier: int, later: int) -> list[float]:
    """From a column of each row to a column of the next, within chromosomes."""
    return [
        float(second[later]) - float(first[earlier])
        for first, second in pairwise(rows)
        if first[0] == second[0] and _is_whole(first[earlier])
    ]


def _has_ends(rows: list[list[str]]) -> bool:
    """A depth may pass its position too, but then the next position would lie before it."""
    after = sum(_is_whole(row[2]) and float(row[2]) > float(row[1]) for row in rows)
    if 2 * after <= len(rows):
        return False
    steps, gaps = _steps(rows, 1, 1), _steps(rows, 2, 1)
    return 2 * steps.count(1) <= len(steps) or 10 * sum(gap < 0 for gap in gaps) <= len(gaps)


def _is_depth(rows: list[list[str]], values: list[int]) -> bool:
    steps = _steps(rows, 1, 1)
    counts = sum(all(_is_whole(row[n]) and "-" not in row[n] for n in values) for row in rows)
    return counts >= 0.9 * len(rows) and 2 * steps.count(1) >= len(steps)


def _counts_from_one(rows: list[list[str]]) -> bool:
    """Bins such as 1–1000 and 1001–2000, as R's GRanges writes them."""
    return rows[0][1].endswith("1") and set(_steps(rows, 2, 1)) == {1}


def _is_numeric(rows: list[list[str]], index: int) -> bool:
    cells = [row[index] for row in rows if index < len(row) and row[index].lower() not in NO_NUMBER]
    return 2 * sum(map(is_number, cells)) > len(cells)


def _asked(
    names: list[str] | None, rows: list[list[str]], has_ends: bool, origin: Origin
) -> list[int] | None:
    """None if a column holds words or coordinates, which only a table can give."""
    found = [
        find_column(each, "--column", names, rows[0], origin) for each in origin.options.columns
    ]
    usable = all(index >= 2 + has_ends and _is_numeric(rows, index) for index in found)
    return list(dict.fromkeys(found)) if usable else None


def _obvious(
    names: list[str] | None, rows: list[list[str]], has_ends: bool, origin: Origin, line: int
) -> list[int]:
    """The one numeric column, or every sample of `samtools depth`."""
    width = min(len(rows[0]), len(names or rows[0]))
    numeric = [index for index in range(2 + has_ends, width) if _is_numeric(rows, index)]
    if has_ends and width == 3:
        raise origin.error(
            "these intervals have no values; add a fourth column, as bedtools map does", line
        )
    if len(numeric) < 2 or (not has_ends and _is_depth(rows, numeric)):
        return numeric
    choices = listed((names[n] for n in numeric), 30) if names else [n + 1 for n in numeric]
    raise origin.error(
        f"the track has several columns of numbers, such as {quoted(rows[0][numeric[0]])}; "
        f"choose with --column among {str(choices).strip('[]')}",
        line,
    )
