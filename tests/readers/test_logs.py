"""A raw log is refused with a line of shell, and that line gives its states."""

import gzip
import random
import shlex
import subprocess

import pytest

from tests.process import needs
from tests.readers.reading import read, refusal, spelt

LINES = {
    "pairs": "2024-03-01 {time} INFO [worker-{n}] {noise}state={state}, took {n}ms",
    "python": "2024-03-01 {time},{n} root {state} {noise}is the state",
    "syslog": "Mar  1 {time} host ctl[{n}]: entered {state} {noise}",
    "iso": "[2024-03-01T{time}Z] {state} the pump, {noise}{n}",
    "apache": '10.0.0.{n} - - [01/Mar/2024:{time} +0000] "GET /{n} HTTP/1.1" {state} {n}',
    "timeless": "INFO {state} job {n} {noise}",
}


def log_of(kind):
    rng = random.Random(0)
    states = rng.choices(["idle", "load", "save"], k=200)
    lines = [
        LINES[kind].format(
            time=f"10:{row // 60:02}:{row % 60:02}",
            n=rng.randrange(100, 250),
            state=state,
            noise="on a retry " * rng.randrange(3),
        )
        for row, state in enumerate(states)
    ]
    return lines, states


def follow_the_advice(path):
    message = refusal(path)
    assert "looks like a raw log" in message and "\n" not in message
    cut, options = message[message.index("'save'") :].split(": ", 1)[1].split(" | bctseg fit ")
    words = shlex.split(options)
    keywords = {k[2:].replace("-", "_"): v for k, v in zip(words[::2], words[1::2], strict=True)}
    [record] = read(subprocess.check_output(cut, shell=True), **keywords)
    return record


@needs("awk")
@pytest.mark.parametrize("kind", LINES)
def test_the_one_liner_gives_the_states_and_their_times(kind, tmp_path):
    lines, states = log_of(kind)
    (path := tmp_path / "the machine.log").write_text("\n".join(lines))
    record = follow_the_advice(path)
    assert spelt(record) == states
    assert (record.labels is None) if kind == "timeless" else ("10:01:05" in record.labels[65])


@needs("awk", "gzip")
def test_a_packed_log_with_a_banner_and_a_traceback(tmp_path):
    lines, states = log_of("syslog")
    lines[50:50] = ["Traceback (most recent call last):", '  File "x.py", line 3, in main or so']
    (path := tmp_path / "syslog.gz").write_bytes(
        gzip.compress("\n".join(["-- boot", *lines]).encode())
    )
    assert spelt(follow_the_advice(path)) == states


def test_whoever_gave_a_column_still_hears_what_is_wrong_with_it():
    message = refusal("\n".join(log_of("apache")[0]), column="status")
    assert "'status' is not a column" in message and "If it is a raw log" in message


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,state,note\n", "2024-03-01 10:00:{n:02},idle,all is well {n}"),
        ("", "2024-03-01 10:00:{n:02}\tidle\tall is well {n}"),
        ("", "2024-03-01 10:00:{n:02} north {n}.5 7.{n}"),
        ("time site state\n", "2024-03-01T10:00:{n:02} north idle"),
    ],
)
def test_a_table_of_times_is_no_log(header, row):
    message = refusal(header + "\n".join(row.format(n=n) for n in range(50)))
    assert "choose the values with --column" in message and "raw log" not in message
