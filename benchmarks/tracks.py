"""`fit` on the output of samtools depth for a bacterial genome."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.process import bctseg_command, measure
from validation.check import Check
from validation.tracks import read_depth, rearranged

ENGINE = "the reader of tracks, and fit with its defaults"


def checks(data: Path, quick: bool) -> Iterator[Check]:
    size = 200_000 if quick else 5_000_000
    rng = np.random.default_rng(0)
    sample, truth = rearranged(rng, size, 20_000)
    tracks = {
        "paired reads": read_depth(rng, sample, 30, 150, 500),
        "independent counts": rng.poisson(30 * np.bincount(sample)),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "depth.tsv")
        for name, depth in tracks.items():
            with path.open("w") as file:
                file.writelines(f"chr1\t{at}\t{n}\n" for at, n in enumerate(depth.tolist(), 1) if n)
            run = measure(bctseg_command("fit", path, "--format", "json"), repeats=3)
            found = [change["position"] for change in run.records[0]["changes"]]
            right = len(found) == len(truth) and np.allclose(found, truth, rtol=0, atol=1000)
            yield Check(
                f"depth of {name}, {size:,} bases",
                f"{run}, {len(found)} changes",
                "the 4 true changes in ≤ 15 s",
                right and run.seconds <= 15,
            )
