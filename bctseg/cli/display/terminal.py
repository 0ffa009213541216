"""Standard error: messages that scroll, above one status line that is redrawn in place."""

import io
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from bctseg.results.text import printable

_ERASE_LINE = "\r\x1b[K"
_MOMENT = 0.5
_COLOURS = {"error": "1;31", "warning": "1;33", "note": "36"}


class Terminal:
    """Safe from any thread. A standard error that is closed or full never stops the work."""

    def __init__(self) -> None:
        self.debug = False
        self.lock = threading.RLock()
        self._status_shown = False
        self._free_from = 0.0

    @property
    def interactive(self) -> bool:
        """Whether someone is watching a screen that understands escapes."""
        return os.isatty(2) and os.environ.get("TERM") != "dumb"

    @property
    def coloured(self) -> bool:
        return self.interactive and not os.environ.get("NO_COLOR")

    @property
    def encoding(self) -> str:
        return getattr(sys.stderr, "encoding", None) or "utf-8"

    @property
    def unicode(self) -> bool:
        """Whether bars and blocks can be drawn."""
        return self.encoding.lower().startswith("utf")

    @property
    def width(self) -> int:
        try:
            return os.get_terminal_size(2).columns or 80
        except OSError:
            return 100

    def say(self, kind: str, message: str) -> None:
        """An error, a warning or a note. It may quote users' text, so escapes are spelt out."""
        label = f"\x1b[{_COLOURS[kind]}m{kind}:\x1b[0m" if self.coloured else f"{kind}:"
        self.write(f"{label} {printable(message)}\n")

    def write(self, text: str) -> None:
        """Text as it is."""
        with self.cleared():
            self._send(text)

    def show(self, *parts: Any) -> None:
        """What rich can draw. Brackets and colons in text are never markup or emoji."""
        from rich.console import Console

        console = Console(
            file=io.TextIOWrapper(io.BytesIO(), self.encoding),
            width=self.width,
            color_system="standard" if self.coloured else None,
            force_terminal=self.coloured,
            markup=False,
            emoji=False,
            highlight=False,
        )
        with console.capture() as capture:
            for part in parts:
                console.print(part)
        self.write("".join(f"{line.rstrip()}\n" for line in capture.get().splitlines()))

    def show_status(self, line: str) -> None:
        """Replace the status line."""
        with self.lock:
            if time.monotonic() >= self._free_from:
                self._status_shown = True
                self._send(f"\r{line}\x1b[K")

    def make_way(self) -> None:
        """Leave the screen for a moment to the program that reads our output."""
        with self.cleared():
            self._free_from = time.monotonic() + _MOMENT

    @contextmanager
    def cleared(self) -> Iterator[None]:
        """Keep the status line off the screen while something else is written."""
        with self.lock:
            if self._status_shown:
                self._status_shown = False
                self._send(_ERASE_LINE)
            yield

    def abandon(self) -> None:
        """Erase the status line for good, as the process ends."""
        self.lock.acquire(timeout=0.2)
        if self._status_shown:
            self._send(_ERASE_LINE)

    def _send(self, text: str) -> None:
        with suppress(OSError):
            write_all(2, text.encode(self.encoding, "backslashreplace"))


def write_all(descriptor: int, data: bytes) -> None:
    """Write to the end, also where another program left the descriptor non-blocking."""
    rest = memoryview(data)
    while rest:
        try:
            rest = rest[os.write(descriptor, rest) :]
        except BlockingIOError:
            import select

            select.select([], [descriptor], [])


terminal = Terminal()
