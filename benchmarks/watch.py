"""The live detector through a pipe: symbols a second, and memory that does not grow."""

import shlex
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.process import Run, bctseg_command, measure
from validation.check import Check

ENGINE = "the online detector"
_WORDS = np.array([b"ok\n", b"slow\n", b"fail\n"], dtype=object)
_BASES = np.array([b"A", b"C", b"G", b"T"], dtype=object)


def checks(data: Path, quick: bool) -> Iterator[Check]:
    short, long = (100_000, 300_000) if quick else (1_000_000, 10_000_000)
    _watch(_WORDS, 100, 5)  # Compiles, if need be.
    few, many = _watch(_WORDS, short, 5), _watch(_WORDS, long, 5)
    speed = long / many.seconds
    yield Check(
        "watch, depth 5, a word a line", f"{speed:,.0f} symbols/s", "≥ 20,000", speed >= 2e4
    )
    if not quick:
        yield Check(
            f"watch, memory after {short:,} and {long:,} symbols",
            f"{few.megabytes:.0f} and {many.megabytes:.0f} MB",
            "within 5%",
            many.megabytes <= 1.05 * few.megabytes,
        )
        deep = _watch(_BASES, short, 10)
        measured = f"{short / deep.seconds:,.0f} symbols/s, {deep.megabytes:.0f} MB"
        yield Check(
            "watch, depth 10, DNA that fills the memory for contexts",
            measured,
            "≥ 20,000, ≤ 400 MB",
            short / deep.seconds >= 2e4 and deep.megabytes <= 400,
        )


def _watch(symbols: np.ndarray, length: int, depth: int) -> Run:
    """The peak memory of a shell is that of its largest child."""
    alphabet = ",".join(symbol.decode().strip() for symbol in symbols)
    command = shlex.join(bctseg_command("watch", "-q", "-D", depth, "--alphabet", alphabet))
    with tempfile.NamedTemporaryFile() as stream:
        random = np.random.default_rng(0)
        for first in range(0, length, 100_000):
            stream.write(b"".join(random.choice(symbols, min(100_000, length - first))))
        stream.flush()
        return measure(["sh", "-c", f"cat {shlex.quote(stream.name)} | {command}"])
