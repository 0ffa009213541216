"""Installed outside the checkout, bctseg does its main job. The network is never used."""

import ast
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

from tests.process import ROOT, environment, fasta, needs, run, two_halves

SEQUENCE = fasta(a=two_halves(1))


def call(*command, **options):
    options = {"env": environment(PYTHONPATH=None), "capture_output": True, "text": True} | options
    done = subprocess.run(list(map(str, command)), **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    shutil.copytree(ROOT / "bctseg", folder / "bctseg")
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    (folder / "workflow").symlink_to((ROOT / "workflow").readlink())
    return folder


def install(requirement, prefix):
    """A new environment with bctseg in it, which borrows this one's other packages."""
    venv.create(prefix, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": prefix}))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed"]
    call(prefix / "bin/python", "-m", "pip", "install", *offline, requirement, cwd=prefix)
    where = call(prefix / "bin/python", "-c", "import bctseg; print(bctseg.__file__)", cwd=prefix)
    assert Path(where.strip()) == packages / "bctseg/__init__.py"
    return prefix


@pytest.fixture(scope="module")
def from_wheel(source, tmp_path_factory):
    wheels = tmp_path_factory.mktemp("wheels")
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", wheels, source)
    return install(next(wheels.glob("*.whl")), tmp_path_factory.mktemp("wheel"))


def check_main_job(prefix):
    found = call(prefix / "bin/bctseg", "fit", input=SEQUENCE, cwd=prefix)
    assert found == run("fit", input=SEQUENCE).stdout
    assert abs(int(found.split()[6]) - 201) < 10


def test_from_a_wheel(from_wheel):
    check_main_job(from_wheel)


def test_the_workflow_runs_from_a_wheel(from_wheel, tmp_path):
    pytest.importorskip("snakemake")
    folder = Path(call(from_wheel / "bin/bctseg", "workflow").strip())
    assert folder.is_relative_to(from_wheel)
    assert (folder / "profiles/slurm/config.yaml").is_file()
    (tmp_path / "in.fa").write_text(SEQUENCE)
    path = os.pathsep.join([str(from_wheel / "bin"), os.environ["PATH"]])
    call(
        *(from_wheel / "bin/python", "-m", "snakemake", "results/changes.tsv"),
        *("-s", folder / "Snakefile", "--cores", 1, "--config", "inputs=in.fa"),
        cwd=tmp_path,
        env=environment(PYTHONPATH=None, PATH=path),
    )
    assert (tmp_path / "results/changes.tsv").read_text() == run("fit", input=SEQUENCE).stdout


@needs("git")
def test_from_a_git_url(source, tmp_path):
    git = ["git", "-C", source, "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "All"]):
        call(*git, *step)
    check_main_job(install(f"git+{source.as_uri()}", tmp_path))


def test_read_only_with_no_home_and_nowhere_to_cache(from_wheel, tmp_path):
    # Root ignores permissions, so files stand where the folders would be.
    for name in ("home", f"bctseg-{os.getuid()}"):
        (tmp_path / name).touch()
    unset = dict.fromkeys(("PYTHONPATH", "BCTSEG_CACHE", "XDG_CACHE_HOME"))
    bare = environment(HOME=tmp_path / "home", TMPDIR=tmp_path, **unset)
    job = ["exact", "-k", "1", "-D", "2"]
    before = set(from_wheel.rglob("*"))
    call("chmod", "-R", "a-w", from_wheel)
    try:
        found = call(from_wheel / "bin/bctseg", *job, input=SEQUENCE, env=bare, cwd=from_wheel)
    finally:
        call("chmod", "-R", "u+w", from_wheel)
    assert found == run(*job, input=SEQUENCE).stdout
    assert set(from_wheel.rglob("*")) == before


def test_every_import_is_a_declared_dependency():
    imported = set()
    for path in ROOT.glob("bctseg/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module] if hasattr(node, "module") else [a.name for a in node.names]
                imported |= {name.split(".")[0] for name in names}
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    allowed = {re.match(r"[\w-]+", line)[0] for line in declared} | {"llvmlite"}  # Part of numba.
    providers = packages_distributions()
    for name in imported - sys.stdlib_module_names - {"bctseg"}:
        assert allowed & {provider.lower() for provider in providers[name]}, name
