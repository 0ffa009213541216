"""Where data goes: standard output, a device, or a file that appears whole or not at all."""

import errno
import io
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from typing import Any

from bctseg.cli.display.terminal import terminal, write_all
from bctseg.cli.extensions import COMPRESSED
from bctseg.cli.failures import describe, noticing_a_closed_pipe
from bctseg.cli.process import on_abort, uninterrupted
from bctseg.errors import DataError, UsageError

_BUFFER = 1 << 16


class Output:
    """Takes text, which it writes as UTF-8, or bytes. `flush` hands them to whoever is reading."""

    def __init__(self, file: Any, sink: "_Sink", live: bool) -> None:
        self._file, self._sink, self._live = file, sink, live
        self.on_screen = sink.on_screen

    def for_programs(self) -> None:
        """Say that a pipe will not show this output as it comes, so progress need not make way."""
        self._sink.may_reach_screen = False

    def write(self, data: str | bytes) -> None:
        self._file.write(data.encode("utf-8", "replace") if isinstance(data, str) else data)

    def flush(self) -> None:
        if self._live:
            self._file.flush()


@contextmanager
def open_output(path: str | None, inputs: Iterable[str] = ()) -> Iterator[Output]:
    """Standard output for None or "-". Enter this before the work, so that a bad path fails first.

    A file takes its name only if the block ends well, and never that of one of the `inputs`.
    """
    with ExitStack() as stack:
        if path is None or path == "-":
            descriptor, path = 1, "standard output"
        else:
            _refuse_to_overwrite(path, inputs)
            descriptor = stack.enter_context(_opened(path))
        sink = _Sink(descriptor, path)
        compression = os.path.splitext(path)[1].lower()
        file: Any = io.BufferedWriter(sink, _BUFFER)
        if compression in COMPRESSED:
            file = _compressor(file, compression)
        try:
            yield Output(file, sink, live=compression not in COMPRESSED)
            file.close()
            sink.close()
        finally:
            sink.discarding = True


def _compressor(file: Any, extension: str) -> Any:
    if extension in (".gz", ".bgz"):  # BGZF is gzip that tabix can index, and has no clock time.
        from Bio.bgzf import BgzfWriter

        return BgzfWriter(fileobj=file)
    from xopen import xopen

    raw: Any = file.detach()
    return xopen(raw, "wb", threads=0, format=extension[1:])


class _Sink(io.RawIOBase):
    """A descriptor whose failures name the output."""

    mode = "wb"

    def __init__(self, descriptor: int, name: str) -> None:
        self._descriptor = descriptor
        self._name = name
        self.on_screen = os.isatty(descriptor)
        self.may_reach_screen = _is_pipe(descriptor)
        self.discarding = False

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        if not self.discarding:
            if self.may_reach_screen:
                terminal.make_way()
            with _blamed_on(self._name), terminal.cleared() if self.on_screen else nullcontext():
                write_all(self._descriptor, data)
        return len(data)


@contextmanager
def _blamed_on(name: str) -> Iterator[None]:
    try:
        with noticing_a_closed_pipe():
            yield
    except OSError as error:
        raise DataError(f"cannot write {describe(error, name)}") from error


def _status(source: str | int) -> os.stat_result | None:
    try:
        return os.stat(source)
    except OSError:
        return None


def _is_pipe(descriptor: int) -> bool:
    status = _status(descriptor)
    return status is not None and stat.S_ISFIFO(status.st_mode)


def _same_file(first: os.stat_result | None, second: os.stat_result | None) -> bool:
    return first is not None and second is not None and os.path.samestat(first, second)


def _refuse_to_overwrite(path: str, inputs: Iterable[str]) -> None:
    status = _status(path)
    if status is not None and stat.S_ISREG(status.st_mode):
        for source in inputs:
            if _same_file(status, _status(0 if source == "-" else source)):
                raise UsageError(f"{path} is also an input; choose another name for the output")


@contextmanager
def _opened(path: str) -> Iterator[int]:
    status = _status(path)
    if status is not None and _names_a_descriptor(path):
        for descriptor in (1, 2):  # Opening it afresh would lose the offset that it shares.
            if _same_file(status, _status(descriptor)):
                yield descriptor
                return
    if status is None or (stat.S_ISREG(status.st_mode) and not _names_a_descriptor(path)):
        with _whole_or_nothing(path, status) as descriptor:
            yield descriptor
        return
    with _blamed_on(path):
        descriptor = _open_for_bytes(path, os.O_APPEND)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def _open_for_bytes(path: str, flags: int) -> int:
    """Without O_BINARY, Windows turns each byte 10 into 13 and 10, in gzip and PNG too."""
    return os.open(path, flags | os.O_WRONLY | getattr(os, "O_BINARY", 0), 0o666)


def _names_a_descriptor(path: str) -> bool:
    """Whether the path leads through /dev/fd, as /dev/stdout does."""
    while True:
        folder = os.path.realpath(os.path.dirname(path))
        if folder == "/dev/fd" or (folder.startswith("/proc/") and folder.endswith("/fd")):
            return True
        if not os.path.islink(path):
            return False
        path = os.path.join(folder, os.readlink(path))


@contextmanager
def _whole_or_nothing(path: str, existing: os.stat_result | None) -> Iterator[int]:
    target = os.path.realpath(path)  # A symbolic link stays one.
    partial = os.path.join(os.path.dirname(target), f".bctseg-{os.urandom(6).hex()}.partial")

    def discard() -> None:
        with suppress(OSError):
            os.unlink(partial)

    with on_abort(discard), ExitStack() as stack:
        with _blamed_on(path), uninterrupted:
            _check_name(path, existing)
            descriptor = _open_for_bytes(partial, os.O_CREAT | os.O_EXCL)
        stack.callback(discard)
        try:
            if existing is not None:
                with suppress(OSError):
                    os.chmod(partial, stat.S_IMODE(existing.st_mode))
            yield descriptor
        finally:
            with _blamed_on(path):  # A network file system reports a full disk only here.
                os.close(descriptor)
        with _blamed_on(path):
            os.replace(partial, target)


def _check_name(path: str, existing: os.stat_result | None) -> None:
    """Raise now what the final rename would raise, or would wrongly get past."""
    if not os.path.basename(path):
        raise OSError(errno.EINVAL, "this is not the name of a file")
    if existing is not None and not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, "the file is read-only")
    with suppress(FileNotFoundError):
        os.stat(path)
    if not os.path.isdir(os.path.dirname(os.path.realpath(path))):
        raise OSError(errno.ENOENT, "its folder does not exist")
