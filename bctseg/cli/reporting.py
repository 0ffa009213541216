"""Warnings, notes and progress on standard error, for the length of a command."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from bctseg.cli.progress import Progress
from bctseg.cli.terminal import terminal
from bctseg.compile_notice import on_first_compile
from bctseg.runtime import Reporter

_COMPILING = "compiling kernels for this machine; later runs will reuse them"


class ShellReporter(Reporter):
    """Under `quiet`, only warnings are shown."""

    def __init__(self, quiet: bool) -> None:
        self.quiet = quiet
        self.progress = Progress()

    def warn(self, message: str) -> None:
        terminal.say("warning", message)

    def note(self, message: str) -> None:
        if not self.quiet:
            terminal.say("note", message)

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
