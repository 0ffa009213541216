"""One sequence or series, as the readers hand it to the models."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from bctseg.arrays import Ints
from bctseg.errors import DataError

MISSING = 255


@dataclass(frozen=True, eq=False)
class Record:
    """A named run of symbols or numbers.

    Symbols are `uint8` indices into `alphabet`, with 255 where one is missing. Numbers are
    `float64`, with NaN where one is missing, and have no alphabet. `start` is the 1-based
    coordinate of the first value: more than 1 in a region. `labels` has an entry for each value.
    `circular` is set where the file marks the molecule so and the record is the whole of it.
    With several `variables`, which are their names, `values` has a column for each.

    Where values do not stand one to a position, as in a track, `edges` holds the coordinate of
    each and then the first past the record. `window` is the width over which they were averaged.
    """

    id: str
    values: NDArray[Any]
    alphabet: tuple[str, ...] | None
    start: int = 1
    labels: Sequence[str] | None = None
    circular: bool = False
    variables: tuple[str, ...] | None = None
    edges: Ints | None = None
    window: int | None = None

    def __len__(self) -> int:
        return len(self.values)

    @property
    def end(self) -> int:
        """The last coordinate that the record covers."""
        return int(self.coordinates(len(self.values))) - 1

    def coordinates(self, offsets: Any) -> Any:
        """Where the values at these offsets begin."""
        return offsets + self.start if self.edges is None else self.edges[offsets]

    def offset_of(self, position: int) -> int:
        """How many values begin before a coordinate."""
        if self.edges is None:
            return position - self.start
        return int(self.edges[:-1].searchsorted(position))

    def label_at(self, position: int) -> str | None:
        """The label at a coordinate, if the record has labels."""
        return self.labels[self.offset_of(position + 1) - 1] if self.labels else None

    def refuse(self, faulty: NDArray[Any], why: str) -> None:
        """Raise, naming the first of the `faulty` numbers, if there is one."""
        if faulty.any():
            first = int(faulty.argmax())
            value, at = self.values.flat[first], first // len(self.variables or (None,))
            raise DataError(f"{value:.15g} at position {self.coordinates(at):,} {why}")
