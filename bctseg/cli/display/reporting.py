"""Warnings, notes and progress on standard error, for the length of a command."""

import re
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from bctseg._numba.compile_notice import on_first_compile
from bctseg.cli.display.progress import Progress
from bctseg.cli.display.terminal import terminal
from bctseg.runtime import Reporter

_COMPILING = "compiling kernels for this machine; later runs will reuse them"
_MOST_ALIKE = 20
_WORDS_OF_ENDING = 3
_VARIABLE = re.compile(r"'[^']*'|\S*\d\S*")


class Silent(Reporter):
    """For a second reading of the input, whose warnings would only repeat."""

    def warn(self, message: str) -> None:
        pass


class ShellReporter(Reporter):
    """Under `quiet`, only warnings are shown. Thousands of records cannot flood the screen."""

    def __init__(self, quiet: bool) -> None:
        self.quiet = quiet
        self.progress = Progress()
        self._messages: dict[tuple[str, ...], list[str]] = {}
        self._lock = threading.Lock()

    def warn(self, message: str) -> None:
        self._say("warning", message)

    def note(self, message: str) -> None:
        if not self.quiet:
            self._say("note", message)

    def _say(self, kind: str, message: str) -> None:
        # Messages begin with the record that they are about, so those that end alike are alike.
        ending = _VARIABLE.sub("", message).split()[-_WORDS_OF_ENDING:]
        with self._lock:
            alike = self._messages.setdefault((kind, *ending), [])
            alike.append(message)
            if len(alike) <= _MOST_ALIKE:
                terminal.say(kind, message)

    def count_the_rest(self) -> None:
        """Say how many messages were held back."""
        for (kind, *_), alike in list(self._messages.items()):
            if len(alike) > _MOST_ALIKE + 1:
                terminal.say(kind, f"and {len(alike) - _MOST_ALIKE:,} more like: {alike[-1]}")
            elif len(alike) > _MOST_ALIKE:
                terminal.say(kind, alike[-1])

    def task(  # type: ignore[override]
        self, label: str, total: float | None = None
    ) -> AbstractContextManager[Callable[[float], None]]:
        return self.progress.task(label, total)


@contextmanager
def reporting(quiet: bool) -> Iterator[ShellReporter]:
    """A reporter, with progress on show if standard error is a terminal."""
    reporter = ShellReporter(quiet)

    def show_warning(message: Warning | str, *where: Any, **more: Any) -> None:
        reporter.warn(str(message))

    on_first_compile(lambda: reporter.note(_COMPILING))
    warnings.showwarning = show_warning
    with reporter.progress.shown() if terminal.interactive and not quiet else nullcontext():
        yield reporter
    reporter.count_the_rest()
