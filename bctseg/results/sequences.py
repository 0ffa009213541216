"""Symbols as FASTA or plain text, in the forms that the readers take back."""

from collections.abc import Iterator

import numpy as np

from bctseg.records import Record
from bctseg.results.text import printable

_WIDTH = 70
_BLOCK = _WIDTH << 14


def fasta_header(record: Record, changes: list[int]) -> str:
    """The line that names a record and lists its changes."""
    return f">{printable(record.id)} changes={','.join(map(str, changes)) or 'none'}\n"


def symbol_lines(record: Record) -> Iterator[str]:
    """Characters in rows, or words one to a line. No symbol may be missing."""
    symbols = np.array(record.alphabet)
    words = any(len(symbol) > 1 for symbol in record.alphabet or ())
    for first in range(0, len(record), _BLOCK):
        block = symbols[record.values[first : first + _BLOCK]]
        if words:
            lines = block.tolist()
        else:
            text = str(block.view(f"U{len(block)}")[0])
            lines = [text[start : start + _WIDTH] for start in range(0, len(text), _WIDTH)]
        yield "\n".join(lines) + "\n"
