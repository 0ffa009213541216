"""One line of progress for the whole job.

Work only adds to counters. A thread paints them a few times a second, so 10,000 small records
cost no more to show than one large one.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from bctseg.cli.process import on_abort
from bctseg.cli.terminal import terminal
from bctseg.results.text import printable

_FIRST_PAINT = 0.4
_PAINT_EVERY = 0.125
_BAR_WIDTH = 24


@dataclass(eq=False)
class _Task:
    label: str
    total: float | None
    done: float = 0
    began: float = field(default_factory=time.monotonic)

    def advance(self, amount: float) -> None:
        self.done += amount


class Progress:
    """The stages now running, and the count of finished records."""

    def __init__(self) -> None:
        self.records = 0
        self.positions = 0
        self._tasks: list[_Task] = []
        self._began = time.monotonic()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @contextmanager
    def task(self, label: str, total: float | None) -> Iterator[Callable[[float], None]]:
        task = _Task(label, total)
        self._tasks.append(task)
        try:
            yield task.advance
        finally:
            self._tasks.remove(task)

    @contextmanager
    def shown(self) -> Iterator[None]:
        """Paint until the block ends."""
        finished = threading.Event()

        def paint() -> None:
            finished.wait(_FIRST_PAINT)
            while not finished.wait(_PAINT_EVERY):
                if self._tasks or self.records:
                    line = self._line()
                    with terminal.cleared():
                        if not finished.is_set():
                            terminal.show_status(line)

        threading.Thread(target=paint, daemon=True).start()
        with on_abort(terminal.abandon):
            try:
                yield
            finally:
                with terminal.cleared():
                    finished.set()

    def _line(self) -> str:
        from rich.cells import cell_len, set_cell_size

        now = time.monotonic()
        minutes, seconds = divmod(int(self.seconds), 60)
        parts = [f"{minutes}:{seconds:02}"]
        if self.records:
            parts.append(f"{self.records:,} done ({self.positions:,} positions)")
        # The latest stage that has lasted is the one to watch: brief ones would only flicker.
        lasting = [task for task in self._tasks.copy() if now - task.began > _PAINT_EVERY]
        if lasting:
            task = next((task for task in reversed(lasting) if task.total), lasting[-1])
            parts += [*_bar(task), printable(task.label)]
        line, room = "  ".join(parts), terminal.width - 1
        line = line if cell_len(line) <= room else set_cell_size(line, room)
        return line.replace("━", "\x1b[36m━\x1b[0m") if terminal.coloured else line


def _bar(task: _Task) -> list[str]:
    if not task.total:
        return []
    share = min(task.done / task.total, 1.0)
    full, empty = ("━", "─") if terminal.unicode else ("#", "-")
    filled = round(share * _BAR_WIDTH)
    return [full * filled + empty * (_BAR_WIDTH - filled) + f" {share:4.0%}"]
