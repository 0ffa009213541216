"""Lines as rows of cells: finding the separator, and splitting by it."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from bctseg.readers.origin import Origin
from bctseg.readers.tables.numbers import NO_NUMBER, is_number

Row = tuple[int, list[str]]

SPACES = " "
_SAMPLE = 200
_QUOTED = re.compile(r'"[^"]*"')
_QUOTED_CELL = re.compile(r'(?<![^,;|\s])"(?:[^"]|"")*+"(?![^,;|\s])')
_QUOTED_AMONG_SPACES = re.compile(r'^"[^"]*" +\S')
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_DECIMAL_COMMA = re.compile(r"[-+−]?[0-9][0-9.]*,[0-9]+([eE][-+]?[0-9]+)?\s?[%€]?")
_DECLARED = re.compile(r'"?sep=(.)"?', re.IGNORECASE)


def is_comment(line: str) -> bool:
    """Whether a line is a remark, as against a lone # or a spreadsheet's #N/A."""
    if not line.startswith("#") or line.strip() == "#":
        return False
    return re.split(r"[,;\s]", line, maxsplit=1)[0].lower() not in NO_NUMBER


def declared_separator(line: str) -> str | None:
    """The separator in Excel's `sep=;` line."""
    match = _DECLARED.fullmatch(line.strip(" "))
    return match[1] if match and match[1] != '"' else None


def find_separator(lines: list[str], origin: Origin) -> str | None:
    """What splits most lines into equally many cells. None means one cell a line."""
    filled = (line[:20_000] for line in lines if line.strip() and not is_comment(line))
    raw = list(islice(filled, _SAMPLE))
    joined = _QUOTED_CELL.sub("q", "\n".join(raw))  # A quoted cell may hold line ends.
    sample = [_QUOTED.sub("q", line) for line in joined.split("\n")] if raw else []
    for separator in "\t;,|":
        if _splits([line.count(separator) for line in sample]) and not (
            _commas_are_decimal(sample) if separator == "," else _inside_cells(separator, sample)
        ):
            return separator
    if _splits([bool(_QUOTED_AMONG_SPACES.search(line.strip())) for line in raw]):
        return SPACES
    phrases = origin.alphabet is not None and any(" " in s for s in origin.alphabet.symbols)
    grouped = sum(is_number(line.strip()) for line in sample) >= len(sample) - 1 and not _splits(
        [line.strip().count(" ") for line in sample], 0.95
    )
    if not phrases and not grouped and _spaces_split([line.split() for line in sample]):
        return SPACES
    return "," if any('"' in line for line in raw) and not any("," in s for s in sample) else None


def _splits(separators: list[int], share: float = 0.5) -> bool:
    """Whether lines mostly have separators. The first few count for little: they may be titles."""
    later = separators[min(len(separators) // 2, 10) :]
    if len(separators) == 2 and separators[0] > 4:
        return True
    return sum(count > 0 for count in later) > share * len(later)


def _inside_cells(mark: str, sample: list[str]) -> bool:
    """Whether commas split every line alike, header too, and `mark` is only text in the cells."""
    commas = {line.count(",") for line in sample}
    if mark in sample[0] or len(commas) > 1 or 0 in commas:
        return False
    return not all(is_number(cell.strip()) for cell in sample[-1].split(mark) if "," in cell)


def _spaces_split(rows: list[list[str]]) -> bool:
    """Spaces separate cells unless they stand inside phrases, such as "light rain"."""
    widths = [len(row) for row in rows]
    if not _splits([width - 1 for width in widths]):
        return False
    later = rows[min(len(rows) // 2, 10) :]
    has_numbers = sum(any(map(is_number, row[:20])) for row in later) > len(later) / 2
    even = len({len(row) for row in later}) == 1
    return has_numbers or max(widths) >= 8 or (even and (len(rows) < 3 or widths[0] > 1))


def _commas_are_decimal(sample: list[str]) -> bool:
    """Whether 0,25 is one number. Two columns of whole numbers look much the same."""
    start = next((n for n, line in enumerate(sample) if re.search(r"\d,\d", line)), None)
    if start is None:
        return False
    heads = [line for line in sample[:start] if not is_number(line.strip())]
    heads = [line for line in heads if line.strip().lower() not in NO_NUMBER]
    body = [line.strip() for line in sample[start:]]
    cells = [cell for line in body for cell in line.split() if "," in cell]
    if (heads and "," in heads[-1]) or not all(is_number(cell) for cell in cells):
        return False
    if any(len(line.split()) > 1 for line in body):
        return True
    pairs = [cell.partition(",") for cell in cells if _DECIMAL_COMMA.fullmatch(cell)]
    if len(pairs) < len(cells):
        return len(body) > 1
    if any(whole == "-0" or (part[0] == "0" and len(part) > 1) for whole, _, part in pairs):
        return True
    wholes = [int(whole) for whole, _, _ in pairs if whole.isdigit() and len(whole) < 19]
    counting = len(wholes) > 2 and wholes == list(range(wholes[0], wholes[0] + len(wholes)))
    return not counting and (bool(heads) or len(cells) < len(body))


def split_line(line: str, separator: str | None) -> list[str]:
    """The cells of one line, trimmed."""
    if separator is None:
        return [line.strip()]
    if separator == SPACES:
        if '"' not in line:
            return line.split()
        return [bare or text.replace('""', '"') for text, bare in _SPACED_CELL.findall(line)]
    return [cell.strip().strip('"') for cell in line.split(separator)]


def split_rows(lines: list[str], separator: str | None, origin: Origin) -> Iterator[Row]:
    """Each row with its line number. A blank line has no cells, and a comment no row."""
    numbered = enumerate(lines, 1)
    inner = f'[^"{re.escape(separator or "")}]*+'
    cell = f'(?:"{inner}"|{inner})'
    needlessly_quoted = re.compile(f"{cell}(?:{re.escape(separator or '')}{cell})*+").fullmatch
    for number, line in numbered:
        if line[:1] == "#" and is_comment(line):
            continue
        if not line or (line.isspace() and separator != "\t"):
            yield number, []
        elif separator is None or separator == SPACES:
            yield number, split_line(line, separator)
        elif '"' not in line or needlessly_quoted(line):
            yield number, list(map(str.strip, line.replace('"', "").split(separator)))
        else:
            yield number, _quoted_cells(line, numbered, separator, origin, number)


def _quoted_cells(
    line: str, following: Iterator[tuple[int, str]], separator: str, origin: Origin, number: int
) -> list[str]:
    """A row with quotes, which takes further lines while a quote is open."""

    def lines() -> Iterator[str]:
        yield line + "\n"
        for _, more in following:
            if more.count(separator) > 0 and '"' not in more and next(strays) > 3:
                break
            yield more + "\n"
        raise origin.error("a quote opens here and is not closed", number)

    strays = iter(range(1, 10))
    try:
        cells = next(csv.reader(lines(), delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise origin.error(f"a quoted cell is damaged or too long ({error})", number) from error
    return [cell.strip() for cell in cells]


def usual_width(rows: list[Row]) -> int:
    """The commonest number of cells, or the largest of the commonest."""
    widths = Counter(len(cells) for _, cells in rows)
    return max(widths, key=lambda width: (widths[width], width))
