"""Timing a whole process."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

# A child inherits its parent's peak memory, so a small launcher stands between the two.
_LAUNCHER = """
import os, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as report:
    print(time.perf_counter() - began, usage.ru_maxrss, file=report)
sys.exit(os.waitstatus_to_exitcode(status))
"""
_UNITS_IN_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


class Run(NamedTuple):
    """Wall-clock time, peak resident memory and output."""

    seconds: float
    megabytes: float
    stdout: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"

    @property
    def records(self) -> list[dict[str, Any]]:
        """The records of a JSON result."""
        return json.loads(self.stdout)["records"]


def bctseg_command(*arguments: object) -> list[str]:
    """The command line that runs this checkout."""
    return [sys.executable, "-m", "bctseg", *map(str, arguments)]


def measure(
    arguments: Sequence[object], repeats: int = 1, environment: Mapping[str, str] | None = None
) -> Run:
    """The median of some runs. A run that fails raises, with what it said."""
    runs = sorted(_once(arguments, environment or {}) for _ in range(repeats))
    return runs[len(runs) // 2]


def _once(arguments: Sequence[object], environment: Mapping[str, str]) -> Run:
    with tempfile.NamedTemporaryFile("r") as report:
        launch = [sys.executable, "-Sc", _LAUNCHER, report.name, *map(str, arguments)]
        done = subprocess.run(launch, capture_output=True, text=True, env=os.environ | environment)
        if done.returncode:
            raise RuntimeError(f"{' '.join(launch[4:])} failed: {done.stderr}")
        seconds, peak = map(float, report.read().split())
    return Run(seconds, peak / _UNITS_IN_MEGABYTE, done.stdout)


@cache
def r_has(package: str) -> bool:
    """Whether R is installed, with this package."""
    probe = ["Rscript", "-e", f"library({package})"]
    return (
        bool(shutil.which("Rscript")) and not subprocess.run(probe, capture_output=True).returncode
    )
