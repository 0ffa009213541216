"""How the process ends: at once on a signal, and with no half-written file left behind.

Python handles signals only on the main thread, between bytecodes. So the work runs on another
thread, where kernels release the GIL, and the main thread does nothing but wait.
"""

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")
_cleanups: list[Callable[[], None]] = []

uninterrupted = threading.RLock()
"""Hold this over a short step that a signal must not cut in two."""


@contextmanager
def on_abort(cleanup: Callable[[], None]) -> Iterator[None]:
    """Run `cleanup` if the process is ended inside this block, where no `finally` would run."""
    _cleanups.append(cleanup)
    try:
        yield
    finally:
        _cleanups.remove(cleanup)


def supervise(work: Callable[[], int]) -> NoReturn:
    """Run `work`, and exit with the status that it returns."""
    _fill_closed_streams()
    for name in _SIGNALS:
        number = getattr(signal, name, None)
        if number is not None and signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            signal.signal(number, _interrupted)
    # Imports make many objects and little garbage, and the collector would walk them repeatedly.
    gc.set_threshold(200_000, 20, 100)
    statuses: list[int] = []
    worker = threading.Thread(target=lambda: statuses.append(work()), daemon=True)
    try:
        worker.start()
    except RuntimeError:  # A limit on threads or memory: Ctrl-C will wait for kernels.
        _leave(work())
    while worker.is_alive():
        worker.join(0.1)  # A signal that lands on another thread does not end an endless wait.
    _leave(statuses[0] if statuses else 1)


def _fill_closed_streams() -> None:
    """Keep a closed descriptor 0, 1 or 2 from going to a file, which stray writes would damage."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:
            os.open(os.devnull, os.O_RDONLY)


def _interrupted(number: int, frame: Any) -> None:
    _leave(128 + number)


def _leave(status: int) -> NoReturn:
    """Skip the interpreter's teardown, which is slow and would wait for running kernels."""
    uninterrupted.acquire(timeout=0.3)
    for cleanup in reversed(_cleanups.copy()):
        with suppress(Exception):
            cleanup()
    if status < 128:
        for stream in (sys.stdout, sys.stderr):
            with suppress(Exception):
                stream.flush()
    if status == 128 + signal.SIGINT and _run_from_a_keyboard():
        # A shell leaves its loop only if the command died of the signal. It shows the same status.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.raise_signal(signal.SIGINT)
    os._exit(status)


def _run_from_a_keyboard() -> bool:
    """Whether this is a shell's foreground job, which is what Ctrl-C is sent to."""
    for descriptor in range(3):
        with suppress(OSError, AttributeError):
            return os.tcgetpgrp(descriptor) == os.getpgrp() and os.getsid(0) != os.getpid()
    return False
