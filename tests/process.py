"""The command, run as a real process, and small inputs for it."""

import os
import random
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
BCTSEG = [sys.executable, "-m", "bctseg"]
BLOCK = re.compile(r"^(?:<!-- ([^\n]*) -->\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
"""A block of code in the manual: the comment before it, its language and its text."""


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


def start(*arguments, **options):
    """Start bctseg with a pipe on each of its streams."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [*BCTSEG, *map(str, arguments)]
    return subprocess.Popen(command, text=True, **pipes | {"env": environment()} | options)


def lacks(*tools):
    """Whether one of these programs is missing. CI installs them, so there that is no excuse."""
    return not os.environ.get("CI") and not all(map(shutil.which, tools))


def needs(*tools):
    return pytest.mark.skipif(lacks(*tools), reason=f"needs {', '.join(tools)}")


def two_halves(seed, length=400):
    """DNA that is rich in A and T, and from its middle on rich in G and C."""
    choose = random.Random(seed).choices
    halves = [choose("ATGC", weights, k=length // 2) for weights in ([9, 9, 1, 1], [1, 1, 9, 9])]
    return "".join(halves[0] + halves[1])


def fasta(**sequences):
    return "".join(f">{id}\n{sequence}\n" for id, sequence in sequences.items())
