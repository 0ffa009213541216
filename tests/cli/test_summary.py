"""What the person at the terminal sees."""

import os
import pty
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest

from bctseg.cli.display.progress import Progress
from bctseg.cli.display.reporting import ShellReporter
from bctseg.cli.display.summary import Summary
from bctseg.results.types import Change, Segment
from tests.process import environment, fasta, start, two_halves
from tests.results.examples import CIRCLE, CLASSES, EMPTY, NUMBERS, STATES, SYMBOLS

PLAIN = {"model": "context-tree", "depth": 2, "classes": None}
LABELLED = replace(
    NUMBERS,
    changes=[Change(3, 2, 3, 1.0, "1999", "1998", "1999")],
    segments=[
        replace(segment, start_label=str(1996 + segment.start), end_label=str(1996 + segment.end))
        for segment in NUMBERS.segments
    ],
)
STUCK = replace(SYMBOLS, diagnostics=replace(SYMBOLS.diagnostics, converged=False))


@pytest.fixture
def summarise(capfd):
    def shown(records, command="fit", **parameters):
        summary = Summary(command, PLAIN | parameters, Progress())
        assert list(summary.watch(records)) == records
        summary.show()
        captured = capfd.readouterr()
        assert captured.out == ""
        assert len(captured.err.splitlines()) <= 26
        return " ".join(captured.err.split())

    return shown


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        (SYMBOLS, "a:101-200 100 positions, context-tree of depth 2"),
        (SYMBOLS, "Changes 1, with probability 0.88 (or 0 with 0.12)"),
        (SYMBOLS, "151 149 to 152 0.88 50"),
        (SYMBOLS, "Sampling converged: 1 chain of 2 iterations ESS 400, R-hat 1.000"),
        (STATES, "Strength 1 strong No change probability 0.12"),
        (STATES, "151 149 to 152 strong 50"),
        (STATES, "151 strong, 4.2 nats after save then load, save goes from 0.80 to 0.10"),
        (STUCK, "Sampling not converged"),
        (CIRCLE, "190 188 to 103 0.50 11"),
        (CLASSES, "Classes 2, with probability 0.75"),
        (LABELLED, "3 1999 to 1999 1998 to 1999 >0.99 1 -2"),
        (replace(SYMBOLS, diagnostics=replace(SYMBOLS.diagnostics, iterations=0)), "none needed"),
        (EMPTY, "nothing to score"),
        (replace(SYMBOLS, id="[red]x:smile:\x1b[2J"), r"[red]x:smile:\x1b[2J"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_one_record(summarise, record, expected):
    assert expected in summarise([record])


def test_a_number_that_was_given_is_no_finding(summarise):
    assert "Changes 1, as given" in summarise([SYMBOLS], changes=1)
    assert "No change" not in summarise([SYMBOLS], changes=1)
    assert "as given" not in summarise([SYMBOLS], changes=99)


def test_the_strongest_changes_of_all_records_are_told_in_input_order(summarise):
    def record(name, nats):
        return replace(STATES, id=name, changes=[replace(STATES.changes[0], log_bayes_factor=nats)])

    shown = summarise(list(map(record, "abcdef", [2.0, -1.0, 90.0, 0.5, 4.0, 4.0])))
    assert "1 very strong, 2 strong, 1 moderate, 1 weak, 1 with no evidence" in shown
    assert re.findall(r"(\w):101-200 at 151 ([a-z ]+),", shown) == [
        ("c", "very strong"),
        ("e", "strong"),
        ("f", "strong"),
    ]
    assert "a:101-200 100 1 0.88 0.12" in shown


def test_long_labels_give_way_and_are_not_cut_short(summarise):
    def labelled(label):
        segments = [replace(s, start_label=label, end_label="end") for s in STATES.segments]
        change = replace(STATES.changes[0], lower_label=label, upper_label=label)
        return summarise([replace(STATES, segments=segments, changes=[change])])

    assert "151 1999 to end 1999 to 1999 strong" in labelled("1999")
    time = "2024-03-01T10:00:00.000+01:00"
    assert f"151 {time} 149 to 152 strong" in labelled(time)


def test_many_segments_fit_a_screen(summarise):
    starts = range(101, 201, 2)
    segments = [Segment(start, start + 1) for start in starts]
    changes = [Change(start, start, start, 1.0) for start in starts[1:]]
    number = [0.0] * 45 + [0.1] * 10
    shown = summarise([replace(SYMBOLS, segments=segments, changes=changes, number=number)])
    assert "49 reported; 95% interval of the number: 45 to 54" in shown
    assert "and 38 shorter segments" in shown


def test_ten_thousand_records_fit_a_screen(summarise):
    records = [SYMBOLS] * 9_998 + [STUCK, replace(CIRCLE, id="busiest")]
    shown = summarise(records)
    assert "10,001 in 10,000 of the records" in shown
    assert "not converged in 1 of them" in shown
    assert "busiest" in shown


def test_only_a_plain_fit_of_a_megabase_points_to_classes(summarise):
    long = replace(SYMBOLS, length=1_000_000)
    assert "--classes" in summarise([SYMBOLS, long])
    assert "--classes" not in summarise([SYMBOLS])
    assert "--classes" not in summarise([long], classes=3)
    assert "--classes" not in summarise([long], model="gaussian")


def test_a_flood_of_warnings_is_counted_and_hides_no_other(capfd):
    reporter = ShellReporter(quiet=True)
    for count in range(1000):
        reporter.warn(f"contig_{count}: not converged (R-hat 1.{count}); raise --iterations")
    reporter.warn("last: it is empty")
    reporter.count_the_rest()
    lines = capfd.readouterr().err.splitlines()
    assert len(lines) == 22
    assert lines[-2] == "warning: last: it is empty"
    assert lines[-1].startswith("warning: and 980 more like: contig_999")


def on_a_terminal(*arguments, **variables):
    screen, device = pty.openpty()
    variables = environment(**{"TERM": "xterm", "NO_COLOR": None} | variables)
    shown = b""
    with start(*arguments, stdin=device, stderr=device, env=variables) as process:
        os.close(device)
        with suppress(OSError):  # Linux's word for the end.
            while block := os.read(screen, 4096):
                shown += block
        os.close(screen)
        return shown.decode(), process.stdout.read()


def test_a_terminal_gets_colour_and_the_data_does_not(genome):
    shown, data = on_a_terminal("fit", genome, "-D", 2)
    assert "\x1b[32mconverged" in shown
    assert "\x1b" not in data
    assert data.count("\t") == 12


def test_a_plain_terminal_gets_plain_text(genome):
    shown, _ = on_a_terminal("exact", genome, "-D", 2, TERM="dumb", PYTHONIOENCODING="ascii")
    assert "2 records" in shown
    assert "\x1b" not in shown
    assert "\\u" not in shown


def test_with_no_input_a_terminal_is_not_waited_for():
    assert "give a file as INPUT, or pipe one in" in on_a_terminal("fit")[0]


def test_progress_shows_the_share_of_the_whole_job(saved):
    Path("in.fa").write_text(fasta(short=two_halves(1), long=two_halves(2, 39_600)))
    screen, device = pty.openpty()
    shown = b""
    with start("exact", "in.fa", stderr=device, env=environment(TERM="xterm")) as process:
        os.close(device)
        while b" 1%  1 of 2 records" not in shown and (block := os.read(screen, 4096)):
            shown += block
        process.terminate()
    assert b" 1%  1 of 2 records" in shown
    assert shown.count(b"\n") <= 1  # Only a note that it is compiling may scroll.
    os.close(screen)
