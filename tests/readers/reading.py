"""Reading bytes as a file, and keeping what was said on the way."""

import tempfile
from pathlib import Path

import pytest

from bctseg.errors import DataError
from bctseg.readers import read_records
from bctseg.records import MISSING
from bctseg.runtime import Reporter
from bctseg.settings import ReadOptions

REPORTS = Path(__file__).parent / "reports"


class Listener(Reporter):
    def __init__(self):
        self.warnings, self.notes = [], []

    def warn(self, message):
        self.warnings.append(message)

    def note(self, message):
        self.notes.append(message)


def read(content, listener=None, name="input.dat", **options):
    if isinstance(content, Path):
        return list(read_records(content, ReadOptions(**options), listener or Listener()))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, listener, **options)


def spelt(record):
    """A record's symbols or numbers, with None where one is missing."""
    if record.alphabet is None:
        return [None if value != value else value for value in record.values.tolist()]
    return [None if code == MISSING else record.alphabet[code] for code in record.values]


def letters(record):
    return "".join(symbol or "?" for symbol in spelt(record))


def values(content, listener=None, **options):
    [record] = read(content, listener, **options)
    return spelt(record)


def refusal(content, **options):
    with pytest.raises(DataError) as caught:
        read(content, **options)
    return str(caught.value)
