"""Threads change the time taken and nothing else."""

import threading
import time

import pytest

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
