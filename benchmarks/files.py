"""Reading large inputs and drawing large results, apart from any analysis."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bctseg.results import types as t
from bctseg.results.choices import Layout
from bctseg.results.render import ResultStream, render
from benchmarks.process import bctseg_command, measure
from validation.check import Check

ENGINE = "the readers and the plots, with no inference"
_COUNT_POSITIONS = """
import sys
from bctseg.readers import read_records
from bctseg.runtime import Reporter
from bctseg.settings import ReadOptions
options = ReadOptions(numeric=sys.argv[1].endswith(".csv"))
print(sum(map(len, read_records(sys.argv[1], options, Reporter()))))
"""


def checks(data: Path, quick: bool) -> Iterator[Check]:
    scale = 100 if quick else 1
    with tempfile.TemporaryDirectory() as folder:
        yield from _reading(Path(folder), scale)
        yield from _drawing(Path(folder), scale)


def _reading(folder: Path, scale: int) -> Iterator[Check]:
    rng = np.random.default_rng(0)
    for records, length in ((1, 50_000_000 // scale), (10_000 // scale, 1000)):
        with (folder / "in.fa").open("wb") as file:
            for number in range(records):
                bases = rng.choice(np.frombuffer(b"ACGT", np.uint8), (length // 50, 50))
                lines = np.pad(bases, ((0, 0), (0, 1)), constant_values=ord("\n"))
                file.write(b">r%d\n" % number + lines.tobytes())
        yield _read(
            f"read FASTA, {records:,} x {length:,} bases", folder / "in.fa", records * length
        )
    rows = 1_000_000 // scale
    lines = (f"{row},{value:.5f}\n" for row, value in enumerate(rng.normal(size=rows)))
    (folder / "in.csv").write_text("time,value\n" + "".join(lines))
    yield _read(f"read CSV, {rows:,} rows", folder / "in.csv", rows)


def _read(name: str, path: Path, positions: int) -> Check:
    run = measure([sys.executable, "-c", _COUNT_POSITIONS, path])
    return Check(name, str(run), "every position", int(run.stdout) == positions)


def _drawing(folder: Path, scale: int) -> Iterator[Check]:
    for count, changes in ((1, 4), (1, 100_000 // scale), (10_000 // scale, 2)):
        records = (_record(f"r{number}", changes) for number in range(count))
        pieces = render(ResultStream("fit", {"model": "context-tree"}, records), Layout("json"))
        (folder / "result.json").write_text("".join(pieces))
        run = measure(bctseg_command("plot", folder / "result.json", "-o", folder / "figure.png"))
        # The figure is removed, so that it cannot stand in for the next.
        drawn = (folder / "figure.png").read_bytes().startswith(b"\x89PNG")
        (folder / "figure.png").unlink()
        name = f"plot, {count:,} x {changes:,} changes"
        yield Check(name, str(run), "a PNG in ≤ 10 s", drawn and run.seconds <= 10)


def _record(id: str, changes: int) -> t.RecordResult:
    """A change every 500 bases."""
    length = 500 * (changes + 1)
    starts = range(1, length, 500)
    segments = [t.Segment(start, start + 499, {"gc": 0.5}, [0.25] * 4) for start in starts]
    return t.RecordResult(
        id,
        1,
        length,
        length,
        list("ACGT"),
        segments,
        [t.Change(at, at, at, 1.0) for at in starts[1:]],
        [0.0] * changes + [1.0],
        t.Locations(np.array(starts[1:]), np.ones(changes)),
        composition=t.Composition(length // 100, np.full((100, 4), 0.25)),
    )
