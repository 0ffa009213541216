"""What a computation may use besides its data: threads, and someone to tell."""

import os
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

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


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Runtime:
    """A reporter, and a budget of threads that nested loops share.

    Outcomes always come back in input order, so the number of threads cannot change a result.
    """

    def __init__(self, threads: int = 1, reporter: Reporter | None = None) -> None:
        self.threads = threads or _usable_cores()
        self.reporter = reporter or Reporter()
        self._spare = threading.Semaphore(self.threads - 1)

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
                futures = [pool.submit(help_out) for _ in range(helpers)]
                work()
                for future in futures:
                    future.result()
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
