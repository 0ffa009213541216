"""The one place that turns a failure into a message and an exit status."""

import errno
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from bctseg.cli.display.terminal import terminal
from bctseg.errors import BctsegError, UsageError

DATA_ERROR, USAGE_ERROR, CLOSED_PIPE = 1, 2, 141

_NO_MEMORY = "out of memory; allow more, or try a lower --depth, fewer --threads or a --region"
# How libraries report a cap on memory without raising MemoryError.
_SIGNS_OF_NO_MEMORY = (
    "failed to map segment",
    "cannot allocate",
    "start new thread",
    "Could not find/load shared object",
)


class ClosedPipe(Exception):
    """The reader of the output has gone. click would take a `BrokenPipeError` for status 1."""


@contextmanager
def noticing_a_closed_pipe() -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise ClosedPipe from None


def exit_status(work: Callable[[], object]) -> int:
    """Run `work`, and report its failure in a line or two."""
    try:
        status = work()
        return status if isinstance(status, int) else 0
    except SystemExit as stop:  # click's, after shell completion.
        return int(stop.code or 0)
    except (ClosedPipe, BrokenPipeError):
        return CLOSED_PIPE
    except click.exceptions.NoArgsIsHelpError as error:
        terminal.write(error.format_message() + "\n")
        return USAGE_ERROR
    except Exception as error:
        if terminal.debug:
            import traceback

            terminal.write(traceback.format_exc())
        terminal.say("error", _message(error))
        if isinstance(error, click.UsageError) and error.ctx is not None:
            terminal.write(f"See '{error.ctx.command_path} --help'.\n")
        return USAGE_ERROR if isinstance(error, UsageError | click.UsageError) else DATA_ERROR


def describe(error: OSError, name: object = None) -> str:
    """The file and the cause, without Python's error number."""
    name = name or error.filename
    cause = (error.strerror or str(error)).lower()
    return f"{os.fsdecode(name)}: {cause}" if isinstance(name, str | bytes | os.PathLike) else cause


def _message(error: Exception) -> str:
    if isinstance(error, click.ClickException):
        message = " ".join(error.format_message().split())
        return message[:1].lower() + message[1:].removesuffix(".")
    if isinstance(error, BctsegError):
        return str(error)
    if _out_of_memory(error):
        return _NO_MEMORY
    if isinstance(error, OSError):
        return describe(error)
    cause = next(iter(str(error).splitlines()), "")
    return f"a bug in bctseg: {type(error).__name__}: {cause}; --debug shows where"


def _out_of_memory(error: BaseException) -> bool:
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    if any(sign in str(error) for sign in _SIGNS_OF_NO_MEMORY):
        return True
    earlier = error.__cause__ or error.__context__
    return earlier is not None and _out_of_memory(earlier)
