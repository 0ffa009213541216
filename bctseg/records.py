"""One sequence or series, as the readers hand it to the models."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from bctseg.errors import DataError

MISSING = 255


@dataclass(frozen=True, eq=False)
class Record:
    """A named run of symbols or numbers.

    Symbols are `uint8` indices into `alphabet`, with 255 where one is missing. Numbers are
    `float64`, with NaN where one is missing, and have no alphabet. `start` is the 1-based
    coordinate of the first value: more than 1 in a region. `labels` has an entry for each value.
    `circular` is set where the file marks the molecule so and the record is the whole of it.
    """

    id: str
    values: NDArray[Any]
    alphabet: tuple[str, ...] | None
    start: int = 1
    labels: Sequence[str] | None = None
    circular: bool = False

    def __len__(self) -> int:
        return len(self.values)

    @property
    def end(self) -> int:
        """The coordinate of the last value."""
        return self.start + len(self.values) - 1

    def label_at(self, position: int) -> str | None:
        """The label at a coordinate, if the record has labels."""
        return None if self.labels is None else self.labels[position - self.start]

    def refuse(self, faulty: NDArray[Any], why: str) -> None:
        """Raise, naming the first of the `faulty` numbers, if there is one."""
        if faulty.any():
            at = int(faulty.argmax())
            raise DataError(f"{self.values[at]:.15g} at position {self.start + at:,} {why}")
