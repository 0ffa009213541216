"""The examples of the README and the docs run, and their links lead somewhere.

A page's `sh` and `python` blocks run in order, in a scratch folder with a copy of data/. A comment
on the line before a block changes that: `<!-- not run -->` skips it, `<!-- file: NAME -->` saves
it, and `<!-- output -->` says that the block before printed each of its lines (apart from `...`,
and whatever the spacing). Outside CI, a block that calls a missing tool is skipped too.
"""

import re
import shutil
import subprocess

import pytest

from tests.process import BLOCK, ROOT, environment, lacks, path_with_command

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
OPTIONAL_TOOL = re.compile(r"\b(bedtools|tabix|bgzip|make) ")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_shell(code, variables):
    done = subprocess.run(
        ["bash", "-euc", code],
        env=variables,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, f"{code}\n{done.stderr}"
    # pipefail would fail `| head`, so a failure early in a pipe is known by its message.
    if "||" not in code:
        assert not re.search("^(error:|Traceback)", done.stderr, re.M), f"{code}\n{done.stderr}"
    return done.stdout + done.stderr


def words_by_line(text):
    return [line.split() for line in text.splitlines() if line.strip() not in ("", "...")]


@each_page
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    variables = environment(PATH=path_with_command(tmp_path / "bin"))
    shutil.copytree(ROOT / "data", tmp_path / "scratch/data")
    monkeypatch.chdir(tmp_path / "scratch")
    names, printed = {}, ""
    for mark, language, code in BLOCK.findall(page.read_text()):
        if mark == "output":
            for line in words_by_line(code) if printed is not None else []:
                assert line in words_by_line(printed), printed
        elif mark.startswith("file: "):
            path = tmp_path / "scratch" / mark.removeprefix("file: ")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(code)
        elif mark != "not run" and language == "sh":
            printed = None if lacks(*OPTIONAL_TOOL.findall(code)) else run_shell(code, variables)
        elif mark != "not run" and language == "python":
            exec(compile(code, page.name, "exec"), names)
            printed = capsys.readouterr().out


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", BLOCK.sub("", page.read_text())):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
