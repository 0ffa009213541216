"""Binary formats that point into themselves, and so cannot be read from a pipe or an archive."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

from bctseg.readers.origin import Origin
from bctseg.readers.streams import Source


@contextmanager
def seekable(
    source: Source, blocks: Iterator[bytes], signatures: tuple[bytes, ...], origin: Origin
) -> Iterator[IO[bytes]]:
    """The file itself, or a temporary copy of `blocks`, which are its decompressed bytes."""
    with ExitStack() as stack:
        try:
            file = _opened(source, blocks, signatures, stack)
        except OSError as error:
            raise origin.error(
                f"cannot copy the data to a temporary file ({error.strerror}); "
                "give an uncompressed file, or set TMPDIR"
            ) from error
        file.seek(0)
        yield file


def _opened(
    source: Source, blocks: Iterator[bytes], signatures: tuple[bytes, ...], stack: ExitStack
) -> IO[bytes]:
    if isinstance(source, str | os.PathLike) and str(source) != "-" and os.path.isfile(source):
        file = stack.enter_context(open(source, "rb"))  # noqa: SIM115
        if file.read(4) in signatures:
            return file
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    copy.writelines(blocks)
    copy.flush()
    return copy
