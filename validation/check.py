"""The lines of a report."""

from typing import NamedTuple


class Check(NamedTuple):
    """What was measured, what was wanted, and the verdict. Context goes into `measured`."""

    name: str
    measured: str
    expected: str
    passed: bool


class Skipped(NamedTuple):
    """A check that could not be made. It is counted, so that it is not taken for a pass."""

    name: str
    reason: str
