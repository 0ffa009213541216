"""How quickly the command answers: to --help, and to Ctrl-C."""

import signal
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from bctseg.cli.main import COMMANDS
from benchmarks.process import bctseg_command, measure
from validation.check import Check

ENGINE = "the command line"
LAMBDA = Path(__file__).parent.parent / "data/lambda.fa"


def checks(data: Path, quick: bool) -> Iterator[Check]:
    commands = [[], *([name] for name in (["fit"] if quick else COMMANDS))]
    slowest = max(measure(bctseg_command(*words, "--help"), 5).seconds for words in commands)
    yield Check("--help, the slowest command", f"{slowest:.2f} s", "≤ 0.2 s", slowest <= 0.2)
    waits = [_wait_after_ctrl_c(delay) for delay in ([1.5] if quick else [0.5, 1.5, 3])]
    yield Check("Ctrl-C in fit, the longest wait", f"{max(waits):.3f} s", "≤ 1 s", max(waits) <= 1)


def _wait_after_ctrl_c(delay: float) -> float:
    endless = bctseg_command("fit", LAMBDA, "-q", "-j", 2, "--iterations", "1e7")
    with subprocess.Popen(
        endless, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        time.sleep(delay)
        began = time.perf_counter()
        process.send_signal(signal.SIGINT)
        if process.wait() not in (130, -signal.SIGINT):
            raise RuntimeError(f"fit ended with status {process.returncode}")
        return time.perf_counter() - began
