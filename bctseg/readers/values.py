"""Cells, characters or numbers, as a record of what the model wants."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from bctseg.arrays import Floats
from bctseg.errors import DataError
from bctseg.options import MAX_ALPHABET
from bctseg.readers.alphabets import DNA, LARGE_ALPHABET, Alphabet, looks_like_dna
from bctseg.readers.bins import bin_numbers
from bctseg.readers.fallback import NotSymbols
from bctseg.readers.origin import Origin, listed, quoted
from bctseg.readers.sentinels import without_declared, without_sentinels
from bctseg.readers.tables.numbers import NO_NUMBER, NO_VALUE, Column, is_number, parse_numbers
from bctseg.records import MISSING, Record

_PLAIN_NUMBER = re.compile(r"[-+]?[0-9]{1,30}([.,][0-9]{1,30})?([eE][-+]?[0-9]{1,2})?")
_FEWEST_COUNTS = 5


def column_record(
    id: str, column: Column, origin: Origin, labels: Sequence[str] | None = None
) -> Record:
    """Each cell is one position."""
    column = without_declared(column, origin)
    if origin.wants_numbers:
        return number_record(id, parse_numbers(column, origin), origin, labels, column.lines)
    symbols, codes = _code_book(Counter(column.cells), origin)
    values = np.fromiter(map(codes.__getitem__, column.cells), np.uint8, len(column.cells))
    return Record(id, values, symbols, labels=labels)


def side_by_side(records: Sequence[Record], names: Sequence[str]) -> Record:
    """One record with a variable for each of these, which share their positions."""
    if len(records) == 1:
        return records[0]
    if len(set(names)) < len(names):
        names = [f"{name}_{number}" for number, name in enumerate(names, 1)]
    values = np.column_stack([record.values for record in records])
    return replace(records[0], values=values, variables=tuple(names))


def character_record(id: str, text: str, origin: Origin) -> Record:
    """Each character is one position."""
    if not text.isascii() or origin.options.missing:
        return column_record(id, Column(list(text)), origin)
    data = text.encode()
    counts = {chr(byte): data.count(byte) for byte in range(128) if byte in data}
    symbols, codes = _code_book(counts, origin)
    table = bytes(codes.get(chr(byte), MISSING) for byte in range(256))
    return Record(id, np.frombuffer(data.translate(table), np.uint8).copy(), symbols)


def number_record(
    id: str,
    values: Floats,
    origin: Origin,
    labels: Sequence[str] | None = None,
    lines: Sequence[int] | None = None,
) -> Record:
    """Numbers as they are, or in bins."""
    values = without_sentinels(values, origin, lines)
    missing = np.flatnonzero(np.isnan(values))
    if len(missing):
        first = f"position {missing[0] + 1:,}"
        if lines is not None and (origin.options.group_column or origin.options.position_column):
            first = f"line {lines[missing[0]]}"
        origin.warn(
            f"{len(missing):,} missing {'value' if len(missing) == 1 else 'values'} "
            f"(the first at {first}); positions are kept"
        )
    if origin.bins is None:
        return Record(id, values, None, labels=labels)
    codes, count = bin_numbers(values, origin.bins, origin)
    symbols = tuple(map(str, range(count)))
    if origin.alphabet is None:
        warn_if_large(count, origin)
    elif len(symbols := origin.alphabet.symbols) != count:
        raise origin.error(f"--alphabet names {len(symbols)} symbols, but there are {count} bins")
    return Record(id, codes, symbols, labels=labels)


def warn_if_large(size: int, origin: Origin, advice: str = "") -> None:
    """Say that a large alphabet needs much data."""
    if size > LARGE_ALPHABET:
        origin.warn(f"{size} symbols are a large alphabet, which needs long segments{advice}")


def plain_spelling(cell: str) -> str:
    """1.0 and +1 as 1: a column of whole numbers with a gap is often saved as decimals."""
    whole = _whole_number(cell)
    return cell if whole is None or cell.isdigit() else str(whole)


def _whole_number(cell: str) -> int | None:
    if not _PLAIN_NUMBER.fullmatch(cell):
        return None
    value = Decimal(cell.replace(",", "."))
    return int(value) if value == int(value) else None


def _code_book(counts: Mapping[str, int], origin: Origin) -> tuple[tuple[str, ...], dict[str, int]]:
    """The alphabet, and the code of each distinct cell."""
    alphabet = origin.alphabet or _alphabet_seen(counts, origin)
    by_key = {_key(symbol): code for code, symbol in enumerate(alphabet.symbols)}
    codes, strangers = {}, []
    for cell in counts:
        code = alphabet.code(cell)
        if code is None:
            code = alphabet.code(plain_spelling(cell))
        if code is None and origin.alphabet is None:
            code = by_key.get(_key(cell))
        if code is None and origin.alphabet and cell.lower() not in NO_VALUE:
            strangers.append(cell)
        codes[cell] = MISSING if code is None else code
    if strangers:
        if alphabet.name or all(code == MISSING for code in codes.values()):
            raise origin.error(f"--alphabet does not fit the data, which has {listed(strangers)}")
        total = sum(counts[cell] for cell in strangers)
        origin.warn(f"symbols outside --alphabet count as missing ({total:,}): {listed(strangers)}")
    return alphabet.symbols, codes


def _alphabet_seen(counts: Mapping[str, int], origin: Origin) -> Alphabet:
    seen = {cell: times for cell, times in counts.items() if cell.lower() not in NO_VALUE}
    if looks_like_dna(seen):
        return DNA
    if not seen:
        raise origin.error("there are no values, or all are missing")
    some = list(seen)[:1000]
    numbers = [cell for cell in some if is_number(cell)]
    words = [cell for cell in some if not is_number(cell) and cell.lower() not in NO_NUMBER]
    if numbers and len(words) <= len(numbers) // 10 and (not words or max(map(len, some)) > 1):
        for cell in numbers:
            if _whole_number(cell) is None:
                cause = f"values such as {quoted(cell)} are numbers"
                raise NotSymbols(f"{origin.name}: {cause}; {_use_numbers(origin)}")
    if numbers and not words:
        seen = {cell: times for cell, times in seen.items() if cell.lower() not in NO_NUMBER}
        blanks = [cell for cell in some if cell not in seen]
        if blanks:
            origin.warn(f"among numbers, {listed(blanks)} counts as missing; see --alphabet")
    spellings = _group_spellings(seen)
    _check_variety(spellings, sum(seen.values()), not words, origin)
    if not words:
        _check_counts(spellings, seen, origin)
    rare = [group[0] for group in spellings if sum(map(seen.__getitem__, group)) == 1]
    rare = [cell for cell in rare if cell in words and (len(cell) > 1 or numbers)]
    if rare and sum(seen.values()) >= 10 * len(spellings):
        origin.warn(f"read as a symbol, though it occurs only once: {listed(rare)}")
    symbols = [plain_spelling(group[0]) for group in spellings]
    merged = [group for group in spellings if len(set(map(plain_spelling, group))) > 1]
    if merged:
        origin.warn(
            f"{listed(merged[0])} differ only in case or width and are read as one symbol"
            + (f", as are {len(merged) - 1} more such sets" if len(merged) > 1 else "")
            + "; to keep them apart, list them in --alphabet"
        )
    by_value = numbers and not words
    return Alphabet(tuple(sorted(symbols, key=Decimal if by_value else _key)), unknown="")


def _key(cell: str) -> str:
    """What the spellings of one symbol share."""
    if not cell.isascii() and re.search("[\uff01-\uff5e]", cell):
        cell = unicodedata.normalize("NFKC", cell)
    return plain_spelling(cell).casefold()


def _group_spellings(seen: Mapping[str, int]) -> list[list[str]]:
    """The spellings of each symbol, the commonest first."""
    groups: dict[str, list[str]] = {}
    for cell in sorted(seen, key=lambda cell: (-seen[cell], cell)):
        groups.setdefault(_key(cell), []).append(cell)
    return list(groups.values())


def _check_counts(spellings: list[list[str]], seen: Mapping[str, int], origin: Origin) -> None:
    """Counts thin out towards their largest value, as codes for categories need not."""
    if not _FEWEST_COUNTS <= len(spellings) <= LARGE_ALPHABET:  # More draw their own warning.
        return
    times = {_whole_number(group[0]) or 0: sum(map(seen.__getitem__, group)) for group in spellings}
    if 3 * times[max(times)] <= max(times.values()):
        origin.warn(
            f"whole numbers from {min(times):,} to {max(times):,} are read as categories, with no "
            f"order; if they are counts, give --model {origin.options.advised_model}, "
            "and if not, list them in --alphabet"
        )


def _use_numbers(origin: Origin) -> str:
    model = origin.options.advised_model
    return f"turn them into symbols with --bins 4, or use a numeric model: --model {model}"


def _check_variety(spellings: list[list[str]], total: int, numeric: bool, origin: Origin) -> None:
    size = len(spellings)
    examples = [group[0] for group in spellings]
    if size == total and all(len(cell) >= 30 and cell.isalnum() for cell in examples):
        raise origin.error("each cell holds a whole sequence, not one symbol; save them as FASTA")
    seldom_repeat = size >= 10 and size > 0.8 * total and max(map(len, examples)) > 1
    if size > MAX_ALPHABET or seldom_repeat:
        limit = "hardly repeat" if size <= MAX_ALPHABET else f"pass the limit of {MAX_ALPHABET}"
        remedy = _use_numbers(origin) if numeric else "check the file, --column and --alphabet"
        kind = "numbers" if numeric else "symbols"
        cause = f"{size:,} different {kind} ({listed(examples, 3)}) {limit}"
        raise (NotSymbols if numeric else DataError)(f"{origin.name}: {cause}; {remedy}")
    warn_if_large(
        size, origin, f"; if they are quantities, {_use_numbers(origin)}" if numeric else ""
    )
