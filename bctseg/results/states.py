"""A short series of categories as text, a character for each position, so that it can be drawn."""

from string import ascii_lowercase, ascii_uppercase, digits

import numpy as np

from bctseg.arrays import Codes
from bctseg.records import MISSING

CHARACTERS = digits + ascii_lowercase + ascii_uppercase + "+-"
"""One for each symbol of the largest alphabet, in its order."""
ABSENT = "."


def state_text(codes: Codes) -> str:
    """The codes of an alphabet, with `ABSENT` for each that is missing."""
    return codes.tobytes().translate(CHARACTERS.ljust(256, ABSENT).encode()).decode()


def state_codes(text: str) -> Codes:
    """The reverse of `state_text`."""
    table = np.full(256, MISSING, np.uint8)
    table[list(CHARACTERS.encode())] = np.arange(len(CHARACTERS))
    return table[np.frombuffer(text.encode(), np.uint8)]
