"""The command, run as a real process."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
BCTSEG = [sys.executable, "-m", "bctseg"]


def environment(**changes):
    """One in which this checkout is importable from any folder. None removes a variable."""
    variables = os.environ | {"PYTHONPATH": str(ROOT)} | changes
    return {name: str(value) for name, value in variables.items() if value is not None}


def path_with_command(folder):
    """A PATH on which `bctseg` runs this checkout, and `python` is the one that runs the tests."""
    folder.mkdir(exist_ok=True)
    (folder / "bctseg").write_text(f'#!/bin/sh\nexec {shlex.join(BCTSEG)} "$@"\n')
    (folder / "bctseg").chmod(0o755)
    return os.pathsep.join([str(folder), str(Path(sys.executable).parent), os.environ["PATH"]])


def run(*arguments, status=0, **options):
    """Run bctseg to its end, and check its exit status."""
    defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": environment()}
    if "input" not in options:
        defaults["stdin"] = subprocess.DEVNULL
    command = [*BCTSEG, *map(str, arguments)]
    done = subprocess.run(command, text=True, timeout=600, **defaults | options)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in (done.stderr or "") or "--debug" in arguments
    return done
