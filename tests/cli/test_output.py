"""Where the data goes, and what is left when it cannot get there."""

import bz2
import gzip
import lzma
import os
import resource
import shutil
import stat
from pathlib import Path

import pytest

from bctseg.cli.output import open_output
from tests.process import fasta, run, start, two_halves


@pytest.fixture(scope="module")
def table(saved):
    return run("export", saved).stdout


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("x.json", ["--format", "json"]),
        ("x.BED", ["--format", "bed", "--table", "segments"]),
        ("x.bedgraph", ["--format", "bed", "--table", "locations"]),
    ],
)
def test_the_extension_implies_the_format(saved, name, arguments):
    assert run("export", saved, "-o", name).stdout == ""
    assert Path(name).read_text() == run("export", saved, *arguments).stdout
    assert os.listdir() == [name]


@pytest.mark.parametrize(("ending", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_the_extension_implies_compression(saved, ending, module):
    run("export", saved, "-o", f"x.json.{ending}")
    assert module.decompress(Path(f"x.json.{ending}").read_bytes()) == saved.read_bytes()


def test_a_compressed_result_is_read_back(saved, table):
    run("export", saved, "-o", "x.json.zst")
    assert Path("x.json.zst").read_bytes().startswith(b"\x28\xb5\x2f\xfd")
    assert run("export", "x.json.zst").stdout == table


@pytest.mark.parametrize("arguments", [["exact", "-D", 2], ["fit", "--help"], ["--version"]])
def test_a_closed_pipe_is_silent(genome, arguments):
    reading, writing = os.pipe()
    os.close(reading)
    assert run(*arguments, genome, stdout=writing, status=141).stderr == ""
    os.close(writing)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_on_standard_output(saved):
    with open("/dev/full", "w") as full:
        failed = run("export", saved, stdout=full, status=1)
        assert failed.stderr == "error: cannot write standard output: no space left on device\n"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_or_closed_standard_error_costs_no_data(genome, table):
    with open("/dev/full", "w") as full:
        assert run("exact", genome, "-D", 2, stderr=full).stdout == table
    assert run("exact", genome, "-D", 2, preexec_fn=lambda: os.close(2)).stdout == table


@pytest.mark.parametrize("name", ["x.json", "x.json.gz", "x.json.xz", "x.json.zst"])
def test_a_disk_that_fills_leaves_the_old_file(saved, name):
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    Path(name).write_text("old")
    failed = run("export", saved, "-o", name, preexec_fn=little_room, status=1)
    assert failed.stderr == f"error: cannot write {name}: file too large\n"
    assert os.listdir() == [name]
    assert Path(name).read_text() == "old"


def test_bad_data_late_in_the_input_leaves_no_file():
    broken = fasta(good=two_halves(1), bad="ACGT\nnot sequence!\nACGT")
    failed = run("exact", "-D", 2, "-o", "x.tsv", input=broken, status=1)
    assert failed.stderr.startswith("error: standard input, line 5")
    assert os.listdir() == []


@pytest.mark.parametrize(
    ("path", "cause"),
    [("no/x.tsv", "folder does not exist"), (".", "is a directory"), ("x" * 300, "too long")],
    ids=lambda value: value[:9],
)
def test_a_bad_path_fails_before_the_input_is_read(path, cause):
    with start("fit", "-o", path) as process:  # Its input stays open, and would never end.
        assert process.wait(timeout=60) == 1
        assert cause in process.stderr.read()


def test_the_input_is_never_overwritten(genome):
    shutil.copy(genome, "in.fa")
    os.symlink("in.fa", "soft")
    os.link("in.fa", "hard")
    for name in ("./in.fa", "soft", "hard"):
        assert (
            "is also an input" in run("fit", "--format=tsv", "in.fa", "-o", name, status=2).stderr
        )
    with open("in.fa") as redirected:
        assert (
            "is also an input"
            in run("fit", "--format=tsv", "-o", "in.fa", stdin=redirected, status=2).stderr
        )
    assert Path("in.fa").read_bytes() == genome.read_bytes()


def test_dev_stdout_is_standard_output(saved, table):
    assert run("export", saved, "-o", "/dev/stdout").stdout == table
    with open("log", "w", buffering=1) as log:
        log.write("before\n")
        run("export", saved, "-o", "/dev/stdout", stdout=log)
        log.write("after\n")
    assert Path("log").read_text() == f"before\n{table}after\n"


def test_a_named_pipe_stays_one(saved, table):
    os.mkfifo("pipe")
    with start("export", saved, "-o", "pipe"):
        assert Path("pipe").read_text() == table
    assert stat.S_ISFIFO(os.stat("pipe").st_mode)


def test_a_link_and_the_permissions_survive(saved, table):
    Path("real").touch(0o640)
    os.symlink("real", "link")
    run("export", saved, "-o", "link")
    assert os.path.islink("link")
    assert Path("real").read_text() == table
    assert stat.S_IMODE(os.stat("real").st_mode) == 0o640


@pytest.mark.parametrize("path", ["out.gz", os.devnull])
def test_output_is_opened_for_bytes_on_windows(monkeypatch, path):
    binary, real_open, seen = 1 << 30, os.open, []

    def windows_open(name, flags, *mode):
        seen.append(flags & binary)
        return real_open(name, flags & ~binary, *mode)

    monkeypatch.setattr(os, "O_BINARY", binary, raising=False)
    monkeypatch.setattr(os, "open", windows_open)
    with open_output(path) as output:
        output.write("\n")
    assert seen == [binary]
