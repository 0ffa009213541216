"""Help, completion and the errors of a wrong command line."""

import shlex
import subprocess

import pytest

from bctseg.cli.failures import exit_status
from bctseg.cli.main import COMMANDS, group
from bctseg.options import flag
from bctseg.settings import ReadOptions, Settings, options_of
from bctseg.version import __version__
from tests.process import environment, needs, path_with_command, run


def command(name):
    return group.get_command(None, name)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_examples_that_parse_and_loads_nothing_heavy(name):
    done = run(name, "--help", env=environment(PYTHONPROFILEIMPORTTIME=1))
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"numpy", "numba", "matplotlib", "rich", "Bio"}
    examples = done.stdout.split("Examples:")[1].replace("&&", "|").replace("\n", "|").split("|")
    own = [shlex.split(part)[2:] for part in examples if part.split()[:2] == ["bctseg", name]]
    assert own
    for arguments in own:
        values = command(name).make_context(name, arguments).params
        if name in ("fit", "exact"):
            ReadOptions.among(values, numeric=Settings.among(values).numeric)


@pytest.mark.parametrize("name", ["fit", "exact"])
def test_help_fits_two_screens_and_the_full_help_has_every_option(name):
    short, full = (
        run(name, option, env=environment(COLUMNS=80)).stdout for option in ("--help", "--help-all")
    )
    assert len(short.splitlines()) <= 48 and "--help-all" in short
    assert short.index("--column") < short.index("--beta")
    for row in options_of(name).values():
        assert flag(row.name) in full.split()
        assert (flag(row.name) in short.split()) != row.section.startswith("Priors"), row.name


def test_whole_numbers_may_be_written_as_people_write_them():
    arguments = ["--iterations", "1e6", "--burn-in", "10,000", "--max-changes", "auto"]
    settings = Settings.among(command("fit").make_context("fit", arguments).params)
    assert settings == Settings(iterations=1_000_000, burn_in=10_000)


def test_version():
    assert run("--version").stdout == f"bctseg {__version__}\n"


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("fti", 2, "did you mean 'fit'"),
        ("fit --dept 3", 2, "--depth"),
        ("fit -D x", 2, "'x' is not a whole number"),
        ("fit -D -1", 2, "--depth must be a whole number from 0"),
        ("fit --beta nan", 2, "--beta must be between 0 and 1"),
        ("fit -j -1", 2, "--threads"),
        ("fit --p0 0.1", 2, "--p0 does not belong to --model context-tree"),
        ("fit -k 2 --max-changes 3", 2, "cannot be combined"),
        ("exact --seed 0", 2, "--seed belongs to fit"),
        ("fit --table number --format bed", 2, "no BED form"),
        ("fit -o figure.png", 2, "draw it with plot"),
        ("fit - -", 2, "only once"),
        ("fit absent.fa", 1, "absent.fa: no such file"),
        ("fit .", 1, "is a directory"),
        ("export -", 1, "standard input: it is empty"),
    ],
)
def test_an_error_is_a_line_or_two(line, status, cause):
    failed = run(*line.split(), status=status)
    assert failed.stdout == ""
    assert failed.stderr.startswith("error: ")
    assert cause in failed.stderr
    assert len(failed.stderr.splitlines()) <= 2


def test_debug_shows_the_traceback():
    assert "Traceback" in run("fit", "absent.fa", "--debug", status=1).stderr


@pytest.mark.parametrize(
    ("failure", "message"),
    [(MemoryError(), "out of memory"), (KeyError("x"), "a bug in bctseg: KeyError: 'x'; --debug")],
)
def test_the_unforeseen_is_one_line_too(failure, message, capfd):
    def work():
        raise failure

    assert exit_status(work) == 1
    (line,) = capfd.readouterr().err.splitlines()
    assert line.startswith(f"error: {message}")


@needs("bash")
@pytest.mark.parametrize(
    ("words", "offered"),
    [("ex", "exact export"), ("fit --min", "--min-length"), ("fit --model ga", "gaussian")],
)
def test_bash_completes(words, offered, tmp_path):
    script = f"""
        eval "$(_BCTSEG_COMPLETE=bash_source bctseg)"
        COMP_WORDS=(bctseg {words}) COMP_CWORD={len(words.split())}
        _bctseg_completion bctseg
        echo "${{COMPREPLY[@]}}"
    """
    variables = environment(PATH=path_with_command(tmp_path / "bin"))
    assert subprocess.check_output(["bash", "-c", script], env=variables, text=True).split() == (
        offered.split()
    )


@pytest.mark.parametrize("header", ["value", "fixedStep chrom=chr1 start=1 step=1000 span=1000"])
def test_classes_on_numbers_advise_a_model_that_has_classes(header):
    text = f"{header}\n" + "".join(f"{n // 20 * 9 + n * 7 % 11 / 10}\n" for n in range(40))
    refusal = run("fit", "--classes", "2", input=text, status=1).stderr
    advice = refusal.split()[-2:]
    assert advice == ["--model", "gaussian"]
    done = run("fit", "--classes", "2", "--iterations", "20", *advice, input=text)
    assert len(done.stdout.splitlines()) == 2
