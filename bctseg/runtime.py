"""What a computation may use besides its data: threads, and someone to tell."""

import os
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Self, TypeVar

from bctseg.errors import BctsegWarning

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


class Reporter:
    """Hears warnings, notes and progress, from any thread. This one suits a library."""

    def warn(self, message: str) -> None:
        """A caveat that users must see, even when they ask for quiet."""
        warnings.warn(message, BctsegWarning, stacklevel=2)

    def note(self, message: str) -> None:
        """A remark that quiet runs leave out."""

    @contextmanager
    def task(self, label: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
        """A stage of work. Call what it yields with each amount done."""
        yield lambda amount: None


class _Stopped(BaseException):
    """Unwinds a worker whose outcome nobody waits for. No `except Exception` can swallow it."""


class _StoppingReporter(Reporter):
    """Passes everything on, and ends the calling worker at a tick once `stop` is set."""

    def __init__(self, reporter: Reporter, stop: threading.Event) -> None:
        self._reporter, self._stop = reporter, stop

    def warn(self, message: str) -> None:
        self._reporter.warn(message)

    def note(self, message: str) -> None:
        self._reporter.note(message)

    @contextmanager
    def task(self, label: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
        def tick(amount: float) -> None:
            _check(self._stop)
            advance(amount)

        _check(self._stop)
        with self._reporter.task(label, total) as advance:
            yield tick


def _check(stop: threading.Event) -> None:
    if stop.is_set():
        raise _Stopped


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Runtime:
    """A reporter, and a budget of threads that nested loops share.

    Outcomes always come back in input order, so the number of threads cannot change a result.
    As a context manager it leaves no thread behind: each stops at its next tick or item.
    """

    def __init__(self, threads: int = 1, reporter: Reporter | None = None) -> None:
        self.threads = threads or _usable_cores()
        self._stop = threading.Event()
        self.reporter: Reporter = _StoppingReporter(reporter or Reporter(), self._stop)
        self._spare = threading.Semaphore(self.threads - 1)
        self._pools: list[ThreadPoolExecutor] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self._stop.set()
        for pool in self._pools:
            pool.shutdown(cancel_futures=True)

    def map(self, function: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
        """Apply `function` to each item, on this thread and on any that are idle."""
        waiting = deque(enumerate(items))
        outcomes: dict[int, Outcome] = {}

        def work() -> None:
            try:
                while True:
                    try:
                        place, item = waiting.popleft()
                    except IndexError:
                        return
                    _check(self._stop)
                    outcomes[place] = function(item)
            finally:
                waiting.clear()

        def help_out() -> None:
            try:
                work()
            finally:
                self._spare.release()

        helpers = 0
        while helpers < len(waiting) - 1 and self._spare.acquire(blocking=False):
            helpers += 1
        if helpers:
            with ThreadPoolExecutor(helpers) as pool:
                try:
                    futures = [pool.submit(help_out) for _ in range(helpers)]
                    work()
                    for future in futures:
                        future.result()
                except (KeyboardInterrupt, SystemExit):  # Leaving the pool waits for its threads.
                    self._stop.set()
                    raise
        else:
            work()
        return [outcomes[place] for place in range(len(outcomes))]

    def stream(
        self, function: Callable[[Item], Outcome], items: Iterable[Item]
    ) -> Iterator[Outcome]:
        """Like `map`, but lazy: it reads only a few items ahead of the outcome it waits for."""
        if self.threads == 1:
            yield from map(function, items)
            return

        def work(item: Item) -> Outcome:
            with self._spare:
                _check(self._stop)
                return function(item)

        def submitted() -> Iterator[Future[Outcome]]:
            try:
                for item in items:
                    yield pool.submit(work, item)
            except Exception as error:  # What was read before a bad item still comes out.
                failure: Future[Outcome] = Future()
                failure.set_exception(error)
                yield failure

        pending: deque[Future[Outcome]] = deque()
        pool = ThreadPoolExecutor(self.threads)
        self._pools.append(pool)
        self._spare.release()  # This thread only waits, so it lends its share.
        try:
            for future in submitted():
                pending.append(future)
                while pending and (pending[0].done() or len(pending) > 2 * self.threads):
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            self._spare.acquire(blocking=False)
