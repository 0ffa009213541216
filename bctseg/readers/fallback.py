"""Reading as symbols where that can be done, and otherwise as numbers."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from bctseg.errors import DataError
from bctseg.readers.origin import Origin
from bctseg.runtime import Reporter

_Read = TypeVar("_Read")


class NotSymbols(DataError):
    """The values are numbers that cannot be symbols."""


class _Held(Reporter):
    """Keeps messages until it is known that the reading they are about stands."""

    def __init__(self, reporter: Reporter) -> None:
        self._reporter = reporter
        self.messages: list[tuple[Callable[[str], None], str]] = []

    def warn(self, message: str) -> None:
        self.messages.append((self._reporter.warn, message))

    def note(self, message: str) -> None:
        self.messages.append((self._reporter.note, message))


def symbols_or_numbers(read: Callable[[Origin], _Read], origin: Origin) -> _Read:
    """What `read` gives, on a second try with numbers if the options leave that open."""
    if not origin.options.or_numbers:
        return read(origin)
    held = _Held(origin.reporter)
    try:
        return read(replace(origin, reporter=held))
    except NotSymbols:
        held.messages.clear()
    finally:
        for say, message in held.messages:
            say(message)
    return read(replace(origin, options=origin.options.replace(numeric=True, or_numbers=False)))
