"""Threads change the time taken and nothing else."""

import itertools
import signal
import threading
import time

import numpy as np
import pytest

import bctseg
from bctseg.runtime import Runtime


@pytest.mark.parametrize("threads", [1, 3])
def test_outcomes_keep_their_order_and_nested_loops_share_the_threads(threads):
    runtime, lock, busy, most = Runtime(threads), threading.Lock(), [0], [0]

    def leaf(item):
        with lock:
            busy[0] += 1
            most[0] = max(most[0], busy[0])
        time.sleep(0.002 * (item % 3))
        with lock:
            busy[0] -= 1
        return item

    found = list(runtime.stream(lambda n: runtime.map(leaf, range(n)), range(9)))
    assert found == [list(range(n)) for n in range(9)]
    assert most[0] <= threads


@pytest.mark.parametrize("threads", [1, 2])
def test_a_stream_reads_little_ahead_and_yields_what_came_before_a_failure(threads):
    read = []

    def items():
        for item in range(50):
            read.append(item)
            yield item
        raise ValueError("bad item")

    stream = Runtime(threads).stream(lambda item: item, items())
    assert next(stream) == 0
    assert len(read) <= 2 * threads + 1
    assert [next(stream) for _ in range(49)] == list(range(1, 50))
    with pytest.raises(ValueError, match="bad item"):
        next(stream)


def test_a_failure_on_a_helper_thread_is_raised():
    with pytest.raises(ZeroDivisionError):
        Runtime(2).map(lambda item: 1 / item, [1, 0, 2, 3])


@pytest.fixture
def ctrl_c():
    """A shell's background job starts with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("loop", ["map", "stream"])
@pytest.mark.parametrize("between", ["ticks", "items"])
def test_ctrl_c_stops_and_joins_every_worker(loop, between, ctrl_c):
    before, runtime, steps = set(threading.enumerate()), Runtime(3), []
    counter = itertools.count()

    def step(_):
        steps.append(number := next(counter))
        if number == 30:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        time.sleep(0.002)

    def work(item):
        if between == "items":
            runtime.map(step, range(2000))
        else:
            with runtime.reporter.task("working") as tick:
                for _ in range(2000):
                    step(tick(1))

    with pytest.raises(KeyboardInterrupt), runtime:
        list(getattr(runtime, loop)(work, range(3)))
    assert set(threading.enumerate()) == before
    assert len(steps) < 2000


def test_ctrl_c_in_the_api_leaves_no_thread_running(ctrl_c):
    text = "".join(np.random.default_rng(0).choice(list("ACGT"), 2000))
    options = {"depth": 1, "sampler": "metropolis", "threads": 2}
    bctseg.exact(text[:100], depth=1)
    before = set(threading.enumerate())
    alarm = threading.Timer(1, signal.pthread_kill, [threading.get_ident(), signal.SIGINT])
    alarm.start()
    with pytest.raises(KeyboardInterrupt):
        bctseg.fit(text, iterations=10**6, **options)
    alarm.join()
    assert set(threading.enumerate()) == before
