"""Knowing a raw log, and the line of shell that cuts a series of symbols out of it."""

import os
import re
import shlex
from collections import Counter, defaultdict
from itertools import islice
from pathlib import PurePath

from bctseg.errors import DataError
from bctseg.options import MAX_ALPHABET
from bctseg.readers.origin import Origin, listed

_SAMPLE = 1000
_LONGEST_LINE = 500
_MOST = 0.8  # The share of entries that must have a field.
_CLOCK = re.compile("[0-9]:[0-9][0-9]")  # It keeps out the lines of tracebacks.
_TIME = re.compile(
    r"(?:\d{4}[-/.]\d\d[-/.]\d\d[T _]|\d\d?[-/.]\w{2,3}[-/.]\d{2,4}[: ]"
    r"|\b(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec) +\d\d? +)?"
    r"\b\d\d?:\d\d:\d\d(?:[.,]\d+)?|\d{4}-\d\d-\d\dT\d\d:\d\d|^\[?\d{10}\b"
)
_LEVEL = re.compile(r"\b(?:TRACE|DEBUG|INFO|NOTICE|WARN|WARNING|ERROR|FATAL|CRITICAL)\b")
_PAIR = re.compile(r"([A-Za-z_]\w*)=([^,;]+).*")
_LIKELY_KEYS = ("state", "status", "event", "action")
_UNPACKERS = {".gz": "gzip", ".bgz": "gzip", ".bz2": "bzip2", ".xz": "xz", ".zst": "zstd"}


def with_log_advice(error: DataError, lines: list[str], origin: Origin) -> DataError:
    """The refusal of a text as a table; or, if it is a log, one that says what to do instead."""
    sample = list(islice((line for line in lines if line.strip()), _SAMPLE))
    entries = [line for line in sample if _is_entry(line)]
    if len(entries) < max(2, len(sample) / 2) or _has_header(sample, entries):
        return error
    times = Counter(map(_time_fields, entries)).most_common(1)[0][0]
    if origin.wants_numbers or (found := _best_field(entries, times)) is None:
        field: int | str = times.stop
        advice = f"cut out one field, with its number in place of ${field}"
    else:
        field, values = found
        advice = f"cut out one field, such as that with {listed(values, 3)}"
    strays = len(entries) < len(sample) and bool(_CLOCK.search(entries[0]))
    advice += ": " + _command(field, times, f"/{_CLOCK.pattern}/" * strays, origin)
    if origin.options.for_tables or origin.wants_numbers:  # Its user takes it for a table.
        return DataError(f"{error}. If it is a raw log, {advice}")
    return origin.error(f"this looks like a raw log; {advice}")


def _is_entry(line: str) -> bool:
    """A time or a level, among words. A row of a table has a delimiter beside its time."""
    line = line[:_LONGEST_LINE]
    if not (mark := _TIME.search(line) or _LEVEL.search(line)):
        return False
    before, after = line[: mark.start()], line[mark.end() :]
    if re.search(r'[,;\t|]"?$', before) or re.match(r'[\w+:"-]*[,;\t|]', after):
        return False
    words = [word for word in (before + after).split() if re.search("[A-Za-z]{2}", word)]
    return len(words) + bool(_LEVEL.fullmatch(mark[0])) >= 2


def _has_header(sample: list[str], entries: list[str]) -> bool:
    """A first line with a name for each field, for which --column is the remedy."""
    widths = {len(line.split()) for line in (sample[0], *entries)}
    return sample[0] is not entries[0] and len(widths) == 1


def _time_fields(line: str) -> range:
    """The fields that hold the time, numbered from 1 as in awk."""
    if not (time := _TIME.search(line)):
        return range(1, 1)
    return range(len(line[: time.start() + 1].split()), len(line[: time.end()].split()) + 1)


def _best_field(entries: list[str], times: range) -> tuple[int | str, list[str]] | None:
    """The number or key of the field most like a state, with its values, commonest first."""
    fields: dict[int | str, Counter[str]] = defaultdict(Counter)
    for line in entries:
        for number, word in enumerate(line.split(), 1):
            if number in times:
                continue
            if pair := _PAIR.fullmatch(word):
                fields[pair[1]][pair[2]] += 1
            else:
                fields[number][word] += 1

    def promise(field: int | str) -> tuple[bool, bool, bool, bool, int]:
        values = fields[field]
        levels = all(map(_LEVEL.search, values))
        words = not any(re.search(r"\d", value) for value in values)
        codes = not any(re.search(r"\d\W+\d", value) for value in values)
        return field in _LIKELY_KEYS, levels, words, codes, -field if isinstance(field, int) else 0

    few = min(MAX_ALPHABET, max(len(entries) // 2, 2))
    fit = [
        f
        for f, seen in fields.items()
        if 2 <= len(seen) <= few and seen.total() >= _MOST * len(entries)
    ]
    if not fit:
        return None
    best = max(fit, key=promise)
    return best, [value for value, _ in fields[best].most_common()]


def _command(field: int | str, times: range, only: str, origin: Origin) -> str:
    """It prints the time, a tab and the field, for the lines that match `only`."""
    printed, options = f"${field}", "--column 1"
    if isinstance(field, str):
        only = f'match(" " $0, / {field}=[^ ,;]+/)'
        printed = f"substr($0, RSTART+{len(field) + 1}, RLENGTH-{len(field) + 2})"
    if times:
        label = ", ".join(f"${number}" for number in times)
        printed, options = f'{label} "\\t" {printed}', "--column 2 --label-column 1"
    awk = "awk " + shlex.quote(f"{only} {{print {printed}}}".strip())
    path = shlex.quote(origin.name)
    if not os.path.isfile(origin.name):
        cut = f"... | {awk}"
    elif unpacker := _UNPACKERS.get(PurePath(origin.name).suffix.lower()):
        cut = f"{unpacker} -dc < {path} | {awk}"
    else:
        cut = f"{awk} < {path}"
    return f"{cut} | bctseg fit {options}"
