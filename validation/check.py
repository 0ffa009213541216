"""One line of the validation report."""

from typing import NamedTuple


class Check(NamedTuple):
    """What was measured and what was wanted. `passed` is None for a figure that is only shown."""

    name: str
    measured: str
    expected: str = ""
    passed: bool | None = None
