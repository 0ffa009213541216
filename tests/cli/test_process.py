"""Signals, streaming and the store of compiled code."""

import fcntl
import os
import pty
import signal
import subprocess
import termios
import threading
import time
from pathlib import Path

import pytest

from tests.process import environment, fasta, needs, path_with_command, run, start, two_halves


@pytest.mark.parametrize(
    ("arguments", "stop", "status"),
    [
        (["exact"], signal.SIGINT, 130),
        (["fit", "-j", 2, "--iterations", "1e7"], signal.SIGINT, 130),
        (["exact", "-j", 2], signal.SIGTERM, 143),
    ],
)
def test_a_signal_ends_the_work_within_a_second(saved, arguments, stop, status):
    Path("in.fa").write_text(fasta(empty="", long=two_halves(1, 60_000)))

    def listen():  # A shell starts background jobs deaf to Ctrl-C.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with start(*arguments, "in.fa", "-q", "-o", "out.json", preexec_fn=listen) as process:
        try:
            assert "empty" in process.stderr.readline()
            time.sleep(2)
            assert len(os.listdir()) == 2
            process.send_signal(stop)
            assert process.wait(timeout=1) == status
            assert process.stderr.read() == ""
        finally:
            process.kill()
    assert os.listdir() == ["in.fa"]


@pytest.mark.parametrize("threads", [1, 2])
def test_rows_appear_while_the_input_is_still_open(threads):
    with start("exact", "-D", 2, "-j", threads) as process:
        watchdog = threading.Timer(120, process.kill)
        watchdog.start()
        process.stdin.write(fasta(**{f"r{n}": two_halves(n) for n in range(20)}))
        process.stdin.flush()
        lines = [process.stdout.readline() for _ in range(2)]
        watchdog.cancel()
        process.kill()
    assert lines[1].startswith("r0\t")


@needs("make")
def test_eight_cold_starts_then_a_damaged_cache(genome, tmp_path):
    job = ["exact", str(genome), "-D", "2", "-k", "1"]
    expected = run(*job).stdout
    cold = environment(BCTSEG_CACHE=tmp_path / "cache", PATH=path_with_command(tmp_path / "bin"))
    Path("Makefile").write_text(f"%.tsv:\n\tbctseg {' '.join(job)} -o $@\n")
    targets = [f"{n}.tsv" for n in range(8)]
    made = subprocess.run(["make", "-j8", *targets], env=cold, capture_output=True, text=True)
    assert made.returncode == 0, made.stderr
    assert "note: compiling" in made.stderr
    assert {Path(target).read_text() for target in targets} == {expected}
    assert "compiling" not in run(*job, env=cold).stderr

    for count, path in enumerate(sorted(Path("cache").iterdir())):
        stored = path.read_bytes()
        path.write_bytes([stored[: len(stored) // 2], stored[:-9] + b"123456789", b""][count % 3])
    mended = run(*job, env=cold)
    assert mended.stdout == expected
    assert "note: compiling" in mended.stderr
    assert "compiling" not in run(*job, env=cold).stderr


def test_ctrl_c_on_a_terminal_also_ends_the_loop_around_it(tmp_path):
    def own_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        fcntl.ioctl(0, termios.TIOCSCTTY, 0)

    os.mkfifo("in.fa")
    keyboard, device = pty.openpty()
    with (
        subprocess.Popen(
            ["bash", "-c", "for n in 1; do bctseg fit in.fa -o out.tsv; touch went-on; done"],
            env=environment(PATH=path_with_command(tmp_path / "bin")),
            stdin=device,
            start_new_session=True,
            preexec_fn=own_terminal,
        ) as shell,
        open("in.fa", "w"),
    ):  # It opens once bctseg is reading.
        os.write(keyboard, b"\x03")
        shell.wait(timeout=10)
    assert sorted(os.listdir()) == ["bin", "in.fa"]
    os.close(keyboard)
    os.close(device)
