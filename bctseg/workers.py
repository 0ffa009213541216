"""Worker processes for many short jobs, whose time goes to Python and so cannot be threaded.

A thread hands its job to a worker over a pipe, and waits. A worker ends when its pipe closes, so
none outlives the program, however that ends.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from bctseg.runtime import Reporter, Runtime

Outcome = TypeVar("Outcome")


class Workers:
    """As many processes as there are callers at once, each started when it is first needed."""

    def __init__(self) -> None:
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
        self._broken = False

    def run(self, function: Callable[..., Outcome], *arguments: Any, runtime: Runtime) -> Outcome:
        """`function(*arguments, runtime)`. Whatever a worker cannot do quietly is done here."""
        if not self._broken:
            try:
                done, outcome = self._ask((function, arguments))
            except (OSError, EOFError, pickle.PickleError, AttributeError):
                self._broken = True
            else:
                if done:
                    return outcome
        return function(*arguments, runtime)

    def close(self) -> None:
        with suppress(Empty):
            while True:
                self._idle.get_nowait().communicate()

    def _ask(self, job: tuple) -> tuple[bool, Any]:
        try:
            worker = self._idle.get_nowait()
        except Empty:
            worker = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            )
        assert worker.stdin and worker.stdout
        worker.stdin.write(pickle.dumps(job))
        worker.stdin.flush()
        answer = pickle.load(worker.stdout)
        self._idle.put(worker)
        return answer


class _Mute(Reporter):
    """Gives up a job that has something to say, since only the caller can say it."""

    def warn(self, message: str) -> None:
        raise RuntimeError(message)

    note = warn


def _serve() -> None:
    jobs, answers, runtime = sys.stdin.buffer, sys.stdout.buffer, Runtime(1, _Mute())
    while True:
        try:
            function, arguments = pickle.load(jobs)
        except EOFError:
            os._exit(0)  # The interpreter's teardown is slow.
        try:
            answer = pickle.dumps((True, function(*arguments, runtime)))
        except Exception:
            answer = pickle.dumps((False, None))
        answers.write(answer)
        answers.flush()


if __name__ == "__main__":
    _serve()
