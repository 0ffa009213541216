"""The store of compiled kernels, and the arithmetic that kernels use."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

import bctseg
from bctseg.jit import kernel
from bctseg.vector_math import exp, log

CALLEE = "from bctseg.jit import inlined\n@inlined\ndef value():\n    return {}\n"
CALLER = (
    "from bctseg.callee import value\nfrom bctseg.jit import kernel\n"
    "@kernel\ndef answer():\n    return value()\n"
)
SCRIPT = "from bctseg.caller import answer; print(answer(), sum(answer.stats.cache_hits.values()))"


def test_a_kernel_is_reused_until_a_callee_in_another_file_changes(tmp_path):
    package = Path(shutil.copytree(Path(bctseg.__file__).parent, tmp_path / "bctseg"))
    (package / "caller.py").write_text(CALLER)
    environment = os.environ | {"BCTSEG_CACHE": str(tmp_path / "cache")}

    def answer_and_hits(value):
        (package / "callee.py").write_text(CALLEE.format(value))
        command = [sys.executable, "-Bc", SCRIPT]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert [answer_and_hits(value) for value in (1, 1, 2)] == [["1", "0"], ["1", "1"], ["2", "0"]]


@kernel
def both(values, exps, logs):
    for i in range(len(values)):
        exps[i] = exp(values[i])
        logs[i] = log(exps[i])


def test_exp_and_log_are_as_good_as_the_librarys():
    values = np.append(np.random.default_rng(0).uniform(-699, 709, 10_000), [0.0, 1e-9, -np.inf])
    exps, logs = np.empty_like(values), np.empty_like(values)
    both(values, exps, logs)
    np.testing.assert_allclose(exps, np.exp(values), rtol=1e-15)
    np.testing.assert_allclose(logs[:-1], np.log(exps[:-1]), rtol=1e-15)
    assert logs[-1] == -np.inf
