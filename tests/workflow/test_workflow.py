"""The Snakemake workflow, run for real. Only SLURM's commands are stand-ins."""

import re
import shlex
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from bctseg.errors import UsageError
from bctseg.records import Record
from bctseg.workflow.scripts.plan import batches, checked_reading, selections
from tests.bacterium import bases, letters
from tests.process import BCTSEG, ROOT, environment, fasta, path_with_command, run, two_halves

# The first job on the record "c" is killed once it has opened its output.
MORTAL_BCTSEG = f"""
echo "$*" >> calls
case "$*" in *{{c}}*)
    if mkdir killed 2> /dev/null; then
        {shlex.join(BCTSEG)} "$@" &
        until ls -A results/parts | grep -q partial; do sleep 0.02; done
        kill -9 $! $$
    fi
esac
exec {shlex.join(BCTSEG)} "$@"
"""
SBATCH = """
echo "$*" >> submitted
for last; do :; done
export SLURM_JOB_ID=$$
sh -c "${last#--wrap=}" >> jobs.log 2>&1 && state=COMPLETED || state=OUT_OF_MEMORY
echo "$$|$state" >> states
echo $$
"""
SRUN = """
while [ "${1#-}" != "$1" ]; do shift; done
exec "$@"
"""
SACCT = 'case "$*" in *JobIdRaw*) cat states; esac'
FOLDER = ROOT / "bctseg/workflow"
AWKWARD = "gi|1|$x;'y':1-5"


@pytest.fixture
def snakemake(tmp_path, monkeypatch):
    pytest.importorskip("snakemake_executor_plugin_slurm")
    monkeypatch.chdir(tmp_path)
    path = path_with_command(tmp_path / "bin")
    commands = {"bctseg": MORTAL_BCTSEG, "sbatch": SBATCH, "srun": SRUN, "sacct": SACCT}
    commands["sinfo"] = "echo 'main*'"
    for name, code in commands.items():
        Path("bin", name).write_text(f"#!/bin/sh\n{code}\n")
        Path("bin", name).chmod(0o755)
    records = {AWKWARD: two_halves(1), "empty": "", "b": two_halves(2), "c": two_halves(3, 600)}
    Path("in.fa").write_text(fasta(**records))

    def call(*arguments, status=0):
        command = [sys.executable, "-m", "snakemake", "-s", FOLDER / "Snakefile", *arguments]
        done = subprocess.run(
            command, env=environment(PATH=path), capture_output=True, text=True, timeout=900
        )
        assert done.returncode == status, done.stderr

    return call


def calls_of(command):
    return [line for line in Path("calls").read_text().splitlines() if line.startswith(command)]


def test_records_scatter_and_resume_after_a_killed_job(snakemake):
    arguments = ["--cores", "1", "--config", "inputs=in.fa", "options=-D 2", "job_length=800"]
    snakemake(*arguments, status=1)
    assert [path.name for path in Path("results").glob("parts/*.json")] == ["0.json"]
    snakemake(*arguments)
    assert ["{c}" in line for line in calls_of("fit")].count(False) == 1
    assert len(calls_of("fit")) == 3
    for name in ("result.json", "changes.tsv", "segments.bed", "locations.bedgraph"):
        run("fit", "in.fa", "-D", 2, "-o", name)
        assert Path("results", name).read_bytes() == Path(name).read_bytes()


def test_files_scatter_and_new_options_start_again(snakemake):
    Path("second file.fa").write_text(fasta(d=two_halves(4)))
    config = ["inputs=[in.fa, second file.fa]", "scatter=files", "command=exact"]
    for depth in (1, 2):
        snakemake("results/result.json", "--cores", "1", "--config", *config, f"options=-D {depth}")
    assert len(calls_of("exact")) == 4
    whole = run("exact", "in.fa", "second file.fa", "-D", 2, "--format", "json").stdout
    assert Path("results/result.json").read_text() == whole


def test_the_slurm_profile_retries_a_killed_job_with_more_memory(snakemake):
    snakemake(
        "results/result.json",
        *("--profile", FOLDER / "profiles/slurm", "--seconds-between-status-checks", "1"),
        *("--slurm-init-seconds-before-status-checks", "1"),
        *("--config", "inputs=in.fa", "options=-D 2", "job_length=800"),
    )
    jobs = [line for line in Path("submitted").read_text().splitlines() if "rule_segment" in line]
    flags = ("--cpus-per-task=", "--mem ", " -t ")
    asked = [[int(re.search(rf"{flag}(\d+)", job)[1]) for flag in flags] for job in jobs]
    assert asked == [[2, 4000, 30], [2, 4000, 30], [2, 8000, 120]]
    whole = run("fit", "in.fa", "-D", 2, "--format", "json").stdout
    assert Path("results/result.json").read_text() == whole


def test_batches_keep_the_order_and_the_limits():
    def of_lengths(*lengths):
        return [Record(str(id), np.zeros(length), None) for id, length in enumerate(lengths)]

    assert list(batches(of_lengths(50, 4, 6, 1), 10)) == [["0"], ["1", "2"], ["3"]]
    assert list(map(len, batches(of_lengths(*[1] * 2500), 10**6))) == [1000, 1000, 500]


def test_a_file_with_a_copied_record_is_one_job(tmp_path):
    path = tmp_path / "in.fa"
    params = SimpleNamespace(command="fit", scatter="records", job_length=4)
    path.write_text(fasta(a="ACGT", b="GGCC"))
    assert selections(path, checked_reading("fit", []), params) == [
        ["--region={a}"],
        ["--region={b}"],
    ]
    path.write_text(fasta(a="ACGT", b="GGCC") + fasta(a="ACGT"))
    assert selections(path, checked_reading("fit", []), params) == [[]]


@pytest.mark.parametrize("options", ["--classes 2 --share-classes", "--region a", "-o x", "x.fa"])
def test_options_that_jobs_cannot_share_are_refused(options):
    with pytest.raises(UsageError, match=r"cannot be split|files go in inputs"):
        checked_reading("fit", options.split())


def test_islands_get_a_job_for_each_genome(snakemake):
    chromosome = letters(bases())
    Path("a.fa").write_text(fasta(a1=chromosome[:300_000], a2=chromosome[300_000:]))
    Path("b.fa").write_text(fasta(a1=chromosome[::-1]))
    snakemake("--cores", "1", "--config", "inputs=a.fa b.fa", "command=islands", "job_length=9")
    assert len(calls_of("islands")) == 2
    for name in ("result.json", "islands.tsv"):
        run("islands", "a.fa", "b.fa", "-o", name)
        assert Path("results", name).read_bytes() == Path(name).read_bytes()
    alone = run("islands", "b.fa", "--format", "gff3").stdout
    assert Path("results/genomes/b.gff3").read_text() == alone
