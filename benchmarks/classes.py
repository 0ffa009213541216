"""How long shared classes take, on a phage and on a bacterium."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.process import bctseg_command, measure
from validation._genome_classes import ECOLI, class_of_each_base, strand_accuracy
from validation.check import Check

ENGINE = "the blocked sampler of classes"
LAMBDA = Path(__file__).parent.parent / "data/lambda.fa"


def checks(data: Path, quick: bool) -> Iterator[Check]:
    phage = bctseg_command("fit", LAMBDA, "--classes", "auto", "-j", 2)
    measure([*phage, "--iterations", 4, "--burn-in", 0])  # So that no timed run compiles.
    run = measure([*phage, "--format", "json"])
    (record,) = run.records
    changes, converged = len(record["changes"]), record["diagnostics"]["converged"]
    yield Check(
        "lambda, --classes auto -j 2",
        f"{run}; {changes} changes; converged: {converged}",
        "≤ 60 s, 3 to 6 changes (the paper has 4), converged",
        run.seconds <= 60 and 3 <= changes <= 6 and converged,
    )
    if quick:
        return
    run = measure(bctseg_command("fit", data / ECOLI, "--classes", 3, "-j", 2, "--format", "json"))
    segments = [(s["class"], s["end"] - s["start"] + 1) for s in run.records[0]["segments"]]
    right = strand_accuracy(class_of_each_base(segments), data)
    yield Check(
        "E. coli, --classes 3 -j 2",
        f"{run}, strand right on {right:.1%} of coding bases",
        "≤ 90 s, ≤ 2 GB, ≥ 91%",
        run.seconds <= 90 and run.megabytes <= 2048 and right >= 0.91,
    )
