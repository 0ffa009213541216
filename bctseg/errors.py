"""The failures that users are told about, in a line or two and without a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager


class BctsegError(ValueError):
    """A problem that the message explains in full: where, why, and what to do."""


class DataError(BctsegError):
    """The input cannot be read or analysed (exit status 1)."""


class UsageError(BctsegError):
    """The options are wrong whatever the input (exit status 2)."""


class BctsegWarning(UserWarning):
    """The answer stands, with a caveat."""


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Begin the message of a `DataError` with the name of what is at fault, once."""
    try:
        yield
    except DataError as error:
        raise DataError(f"{name}: " + str(error).removeprefix(f"{name}: ")) from error
