"""The files that a command is given: data, or saved results."""

import errno
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from bctseg.cli.failures import describe
from bctseg.errors import DataError, UsageError

if TYPE_CHECKING:
    from bctseg.results.types import Result


def checked_sources(given: Sequence[str] | str | None, what: str = "INPUT") -> list[str]:
    """The inputs, or a pipe if none is named. A missing file fails before any is read."""
    sources = [given] if isinstance(given, str) else list(given or [])
    if not sources and os.isatty(0):
        raise click.UsageError(f"give a file as {what}, or pipe one in")
    if sources.count("-") > 1:
        raise UsageError("standard input can be read only once")
    for source in sources:
        if source != "-":
            _check_readable(source)
    return sources or ["-"]


def can_be_read_twice(source: str) -> bool:
    """Whether a second reader would leave the first undisturbed, as it would not on a pipe."""
    return source != "-" and not source.startswith("/dev/") and os.path.isfile(source)


def _check_readable(path: str) -> None:
    try:
        os.stat(path)
        if os.path.isdir(path):
            raise OSError(errno.EISDIR, "is a directory; name the files in it")
        if not os.access(path, os.R_OK):
            raise OSError(errno.EACCES, "permission denied")
    except OSError as error:
        raise DataError(describe(error, path or "''")) from error


def load_result(*sources: str) -> "Result":
    """Saved results from files or "-", compressed or not, merged into one."""
    from bctseg.readers.streams import read_text, source_name
    from bctseg.results.json_reader import parse_results
    from bctseg.results.merge import merge

    return merge(
        (source_name(source), result)
        for source in sources
        for result in parse_results(read_text(source), source_name(source))
    )
