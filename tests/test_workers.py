"""Worker processes give what the caller would, and leave to it whatever must be said."""

import os
import sys
from contextlib import closing

import numpy as np
import pytest

import bctseg
from bctseg.runtime import Runtime
from bctseg.workers import Workers


def where(action, runtime):
    if action == "warn":
        runtime.reporter.warn("mind this")
    if action == "fail":
        raise ValueError("no good")
    return os.getpid()


def test_only_quiet_work_is_left_to_a_worker():
    with closing(Workers()) as workers:
        worker = workers.run(where, "nothing", runtime=Runtime())
        assert worker != os.getpid()
        with pytest.warns(bctseg.BctsegWarning, match="mind this"):
            assert workers.run(where, "warn", runtime=Runtime()) == os.getpid()
        with pytest.raises(ValueError, match="no good"):
            workers.run(where, "fail", runtime=Runtime())
        assert workers.run(where, "nothing", runtime=Runtime()) == worker
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


def test_without_workers_the_caller_does_the_work(monkeypatch):
    monkeypatch.setattr(sys, "executable", "/no/such/python")
    assert Workers().run(where, "nothing", runtime=Runtime()) == os.getpid()


def test_many_records_come_out_the_same_from_workers(monkeypatch, tmp_path):
    answers, ask = [], Workers._ask
    monkeypatch.setattr(Workers, "_ask", lambda *job: answers.append(ask(*job)) or ask(*job))
    rng = np.random.default_rng(0)
    texts = ["".join(rng.choice(list("AC"), 60)) + "G" * 20 for _ in range(110)]
    data = tmp_path / "many.fa"
    data.write_text("".join(f">r{k}\n{text}\n" for k, text in enumerate(texts)))
    one, two = (bctseg.fit(data, depth=1, threads=threads).records for threads in (1, 2))
    assert [done for done, _ in answers] == [True] * 10
    for key in ("id", "changes", "number", "diagnostics"):
        assert [getattr(each, key) for each in one] == [getattr(each, key) for each in two]
