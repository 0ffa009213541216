"""What a model tells the rest of the package about itself.

Help reads every declaration, so one imports NumPy and its kernels only inside its methods.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from bctseg.options import Option, Values

if TYPE_CHECKING:
    from bctseg.arrays import Floats, Ints
    from bctseg.models.numeric.scale import Scale
    from bctseg.models.pooled import PooledModel
    from bctseg.records import Record
    from bctseg.runtime import Runtime

SYMBOLS, NUMBERS = "symbols", "numbers"
NUMBER_OF_CHANGES = ("changes", "max_changes", "min_length")
"""The options of `inference.prior.Prior`."""
FACTORISED = ("recursion", "informed", "metropolis")
"""The methods that serve any `SegmentModel`."""

Description = dict[str, int | float | None]
"""Columns of the table of segments."""
SplitGains = Callable[[int, int], "Floats"]
"""From a range to the log evidence that it gains by a change, at each position after its first."""

EXPECTED_CHANGES = 0.25  # In a series of numbers. At 1, simulated noise often shows a change.
_SHORT = 50  # A shorter series gets the rate of one this long, or noise would hold changes.


class Setup(NamedTuple):
    """A model of one record: a `SegmentModel`, or whatever its own methods take.

    `parameters` are the options as chosen from the data, and are saved with the result. Among
    them, `change_rate` makes the number of changes binomial. `scale` is that of its levels.
    `log_jacobian` takes the evidence of the values that the model saw to that of the record's.
    """

    model: Any
    parameters: Mapping[str, Any] = {}
    scale: "Scale | None" = None
    log_jacobian: float = 0.0


class NoChange(Exception):
    """The model cannot find a change in this record, for the reason given."""


class Model(ABC):
    """`reads` is SYMBOLS or NUMBERS. `data` below is then `base.Symbols` or `base.Numbers`."""

    name: str
    reads: str
    options: tuple[str | Option, ...]
    """Names from `options.TABLE`, and rows of its own, in the order in which results save them."""
    blank: Mapping[str, int | None] = {}
    """What `describe` would say of a record that cannot change."""
    allows_drift = False
    """Whether neighbouring numbers may be correlated. If not, drift draws a warning."""
    joins_variables = False
    """Whether it builds a `PairModel`, so that those of several variables can share changes."""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(each if isinstance(each, str) else each.name for each in self.options)

    def methods(self, settings: Values) -> tuple[str, ...]:
        """The inference that it supports, as named in `inference/dispatch.py`."""
        return FACTORISED

    def check(self, settings: Values) -> None:  # noqa: B027
        """Raise `UsageError` for options that do not go together."""

    def check_exact(self, settings: Values) -> None:  # noqa: B027
        """Raise `UsageError` for options under which there is no exact posterior."""

    def check_data(self, record: "Record", settings: Values) -> None:  # noqa: B027
        """Raise `DataError` for a value that the model cannot have made."""

    @abstractmethod
    def build(self, data: Any, settings: Values) -> Setup:
        """The model of a record with at least two values or kinds of symbol."""

    def describe(
        self, model: Any, starts: "Ints", ends: "Ints", runtime: "Runtime"
    ) -> list[Description]:
        """Its own columns for each segment, beside those that all symbols or numbers have."""
        return [{} for _ in starts]

    def split_gains(self, model: Any, changes: "Ints", settings: Values) -> SplitGains | None:
        """For the Bayes factors of these changes. None if the evidence can only be estimated."""
        import numpy as np

        def gains(start: int, end: int) -> "Floats":
            heads = model.evidence_from(start, np.arange(start + 1, end + 1))
            return heads[:-1] + model.evidence_to(np.arange(start + 1, end), end) - heads[-1]

        return gains if "recursion" in self.methods(settings) else None

    def pool(self, data: Any, settings: Values) -> "PooledModel":
        """The model of a class of segments, if "classes" is among its methods."""
        raise NotImplementedError


def change_rate(settings: Values, size: int, expected: float) -> dict[str, float]:
    """The parameter for that many `expected` changes, unless their rate or number is given.

    A uniform number would not do for numbers: one value alone fits as a segment about as well as
    it does within another, and plain noise would dissolve into hundreds of changes.
    """
    if settings.changes is not None:
        return {}
    return {"change_rate": float(settings.change_rate or default_rate(size, expected))}


def default_rate(size: int, expected: float) -> float:
    return expected / max(size, _SHORT)


def with_change_rate(setup: Setup, settings: Values) -> Setup:
    """The setup, with the usual `change_rate` among its parameters."""
    rate = change_rate(settings, setup.model.size, EXPECTED_CHANGES)
    return setup._replace(parameters={**setup.parameters, **rate})
