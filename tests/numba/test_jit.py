"""The store of compiled kernels, and the arithmetic that kernels use."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import bctseg
from bctseg._numba.jit import kernel
from bctseg._numba.vector_math import exp, log
from bctseg.models.registry import MODELS
from tests.process import environment, fasta, needs, run, two_halves

CALLEE = "from bctseg._numba.jit import inlined\n@inlined\ndef value():\n    return {}\n"
CALLER = (
    "from bctseg.callee import value\nfrom bctseg._numba.jit import kernel\n"
    "@kernel\ndef answer():\n    return value()\n"
)
SCRIPT = "from bctseg.caller import answer; print(answer(), sum(answer.stats.cache_hits.values()))"


def test_a_kernel_is_reused_until_a_callee_in_another_file_changes(tmp_path):
    package = Path(shutil.copytree(Path(bctseg.__file__).parent, tmp_path / "bctseg"))
    (package / "caller.py").write_text(CALLER)
    variables = os.environ | {"BCTSEG_CACHE": str(tmp_path / "cache")}

    def answer_and_hits(value):
        (package / "callee.py").write_text(CALLEE.format(value))
        command = [sys.executable, "-Bc", SCRIPT]
        return subprocess.check_output(command, cwd=tmp_path, env=variables, text=True).split()

    assert [answer_and_hits(value) for value in (1, 1, 2)] == [["1", "0"], ["1", "1"], ["2", "0"]]


@needs("setpriv")
def test_a_read_only_cache_serves_others_and_new_entries_go_elsewhere(tmp_path):
    shared, own = tmp_path / "shared", tmp_path / "own/bctseg"
    variables = environment(BCTSEG_CACHE=shared, XDG_CACHE_HOME=own.parent)
    # Root writes anywhere, unless it gives that right up.
    as_user = ["setpriv", "--bounding-set=-dac_override"] if os.getuid() == 0 else []
    (tmp_path / "twice.py").write_text(
        "from bctseg._numba.jit import kernel\n@kernel\ndef twice(x):\n    return 2 * x\n"
    )

    def hits(*values):
        script = (
            f"from twice import twice as f; [*map(f, {values})]; print(len(f.stats.cache_hits))"
        )
        command = [*as_user, sys.executable, "-Bc", script]
        return int(subprocess.check_output(command, cwd=tmp_path, env=variables, umask=0o022))

    assert hits(1) == 0
    (entry,) = shared.glob("twice-*")
    assert [path.stat().st_mode & 0o777 for path in (shared, entry)] == [0o755, 0o644]
    shared.chmod(0o555)
    assert [hits(1, 1.5), hits(1, 1.5)] == [1, 2]
    assert [len(list(folder.glob("twice-*"))) for folder in (shared, own)] == [1, 1]


@pytest.mark.parametrize("model", MODELS)
def test_numba_disable_jit_changes_no_result(model, tmp_path):
    numbers = "".join(f"{i * i % 7 + 20 * (i > 20)}\n" for i in range(40))
    data = fasta(a=two_halves(1, 100)) if model == "context-tree" else numbers
    job = ["fit", "--model", model, "--iterations", 200]
    # Compiling is slow and goes one way for all, so only one model starts with an empty store.
    store = {"BCTSEG_CACHE": tmp_path} if model == "gaussian" else {}
    disabled = environment(NUMBA_DISABLE_JIT=1, **store)
    assert run(*job, input=data, env=disabled).stdout == run(*job, input=data).stdout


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
