"""What `exact` gives on 20 random stretches of real genomes, which takes half an hour to compute.

`python -m validation.references DATA` adds to `references.json` whichever stretches it lacks.
"""

import json
import sys
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import bctseg
from bctseg.arrays import Floats
from bctseg.records import Record
from bctseg.results.types import RecordResult

BIN = 200
_SAVED = Path(__file__).with_suffix(".json")
_LONGEST = {
    "ecoli_k12.fa.gz": 150_000,
    "bsubtilis_168.fa.gz": 130_000,
    "yeast_r64.fa.gz": 120_000,
    "human_chr2_2.3Mb_softmasked.fa.gz": 100_000,
}
_OTHER_LENGTHS = (50_000, 55_000, 65_000, 80_000)


def stretches(data: Path, seed: int = 2026) -> Iterator[Record]:
    """Five stretches of each genome, at uniformly random places."""
    rng = np.random.default_rng(seed)
    for name, longest in _LONGEST.items():
        records = bctseg.read(data / name)
        for length in (*_OTHER_LENGTHS, longest):
            room = np.array([max(0, len(record) - length) for record in records])
            record = records[rng.choice(len(records), p=room / room.sum())]
            at = int(rng.integers(len(record) - length))
            values, label = record.values[at : at + length], name.split("_")[0]
            yield replace(record, id=f"{label}:{record.id}:{at + 1}", values=values, start=at + 1)


def binned(result: RecordResult) -> Floats:
    """The expected number of changes in each bin."""
    edges = np.arange(result.start, result.start + result.length + BIN, BIN)
    return np.histogram(result.locations.position, edges, weights=result.locations.probability)[0]


def summary(result: RecordResult) -> dict[str, Any]:
    return {
        "length": result.length,
        "map_log_joint": result.map_log_joint,
        "number": np.round(result.number, 5).tolist(),
        "bins": np.round(binned(result), 4).tolist(),
    }


def saved() -> dict[str, dict[str, Any]]:
    return json.loads(_SAVED.read_text()) if _SAVED.exists() else {}


def _complete(data: Path) -> None:
    known = saved()
    warnings.simplefilter("ignore", bctseg.BctsegWarning)
    for record in sorted(stretches(data), key=len):
        if record.id not in known:
            known[record.id] = summary(bctseg.exact(record).records[0])
            compact = (json.dumps({key: known[key]}, separators=",:")[1:-1] for key in known)
            _SAVED.write_text("{\n" + ",\n".join(compact) + "\n}\n")


if __name__ == "__main__":
    _complete(Path(sys.argv[1]))
