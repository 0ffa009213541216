"""One line of progress for the whole job.

Work only adds to counters. A thread paints them a few times a second, so 10,000 small records
cost no more to show than one large one.
"""

import re
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from bctseg.cli.display.terminal import terminal
from bctseg.cli.process import on_abort
from bctseg.results.text import counted, printable

_FIRST_PAINT = 0.4
_PAINT_EVERY = 0.125
_BAR_WIDTH = 20


@dataclass(eq=False)
class _Task:
    label: str
    total: float | None
    done: float = 0
    began: float = field(default_factory=time.monotonic)

    def advance(self, amount: float) -> None:
        self.done += amount


class Progress:
    """The stages now running, and the count of finished records.

    `lengths` may lazily give those of all the records, for the share of the job that is done.
    It is read only if progress is on show and a record has finished.
    """

    def __init__(self) -> None:
        self.records = 0
        self.positions = 0
        self.lengths: Iterable[int] | None = None
        self._whole: tuple[int, int] | None = None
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
                if self.records and self.lengths is not None:
                    lengths, self.lengths = self.lengths, None
                    threading.Thread(target=self._measure, args=[lengths], daemon=True).start()
                if self._tasks or self.records:
                    line = self._line()
                    with terminal.lock:
                        if not finished.is_set():
                            terminal.show_status(line)

        threading.Thread(target=paint, daemon=True).start()
        with on_abort(terminal.abandon):
            try:
                yield
            finally:
                with terminal.cleared():
                    finished.set()

    def _measure(self, lengths: Iterable[int]) -> None:
        with suppress(Exception):  # The work will meet the same fault, and report it.
            found = list(lengths)
            self._whole = len(found), sum(found)

    def _line(self) -> str:
        from rich.cells import cell_len, set_cell_size

        minutes, seconds = divmod(int(self.seconds), 60)
        parts = [f"{minutes}:{seconds:02}"]
        task = self._lasting_task()
        if self._whole is not None and self._whole[0] > 1:
            parts.append(_bar(self.positions / max(self._whole[1], 1)))
            parts.append(f"{self.records:,} of {self._whole[0]:,} records")
        elif self.records:
            parts.append(counted(self.records, "record") + " done")
        elif task is not None and task.total:
            parts.append(_bar(task.done / task.total))
        if task is not None:
            share = f" {min(task.done / task.total, 1):.0%}" if task.total and self.records else ""
            parts.append(printable(task.label) + share)
        line, room = "  ".join(parts), terminal.width - 1
        line = line if cell_len(line) <= room else set_cell_size(line, room)
        return re.sub("━+", "\x1b[36m\\g<0>\x1b[0m", line) if terminal.coloured else line

    def _lasting_task(self) -> _Task | None:
        """The latest stage that has lasted is the one to watch: brief ones would only flicker."""
        now = time.monotonic()
        lasting = [task for task in self._tasks.copy() if now - task.began > _PAINT_EVERY]
        return max(reversed(lasting), key=lambda task: bool(task.total), default=None)


def _bar(share: float) -> str:
    share = min(share, 1.0)
    full, empty = ("━", "─") if terminal.unicode else ("#", "-")
    filled = round(share * _BAR_WIDTH)
    return full * filled + empty * (_BAR_WIDTH - filled) + f" {share:4.0%}"
