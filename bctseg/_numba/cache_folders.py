"""Where compiled code is looked for, and where new code is kept."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path


def readable_folders() -> Iterator[Path]:
    """The folders to look in, in order. A read-only `$BCTSEG_CACHE` still serves what it holds."""
    chosen = _chosen()
    if chosen:
        yield chosen
    if (writable := writable_folder()) and writable != chosen:
        yield writable


@cache
def writable_folder() -> Path | None:
    """The first of `$BCTSEG_CACHE`, the user's cache and a temporary folder that takes a file."""
    for folder in _candidates():
        chosen = folder == _chosen()
        with suppress(OSError):
            folder.mkdir(mode=0o777 if chosen else 0o700, parents=True, exist_ok=True)
            # What is stored gets run, so a stranger's folder is used only on request.
            if chosen or _user() in (None, folder.lstat().st_uid):
                # os.access is wrong for root and on network file systems, so try it.
                probe = folder / f"{os.urandom(8).hex()}.partial"
                probe.touch(exist_ok=False)
                probe.unlink()
                return folder
    return None


def _chosen() -> Path | None:
    return Path(name) if (name := os.environ.get("BCTSEG_CACHE")) else None


def _candidates() -> list[Path]:
    folders = [chosen] if (chosen := _chosen()) else []
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    if os.path.isabs(home):
        folders.append(Path(home, "bctseg"))
    with suppress(OSError):
        folders.append(Path(tempfile.gettempdir(), f"bctseg-{_user()}"))
    return folders


def _user() -> int | None:
    return os.getuid() if hasattr(os, "getuid") else None
