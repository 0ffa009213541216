"""Writes the two made-up example files beside itself. README.md says what was planted in them."""

import random
from datetime import datetime, timedelta
from pathlib import Path

FOLDER = Path(__file__).parent
STATES = ("idle", "load", "run", "save")


def machine() -> str:
    """A state an hour. From row 901 the machine runs before it saves, and no longer after."""
    before = {"idle": "load", "load": "save", "save": "run", "run": "idle"}
    after = {"idle": "load", "load": "run", "run": "save", "save": "idle"}
    rng, state, rows = random.Random(1), "idle", ["time,state"]
    for hour in range(1500):
        usual = (before if hour < 900 else after)[state]
        state = usual if rng.random() < 0.7 else rng.choice(STATES)
        rows.append(f"{datetime(2025, 3, 1) + timedelta(hours=hour):%Y-%m-%d %H:%M},{state}")
    return "\n".join(rows) + "\n"


def depth() -> str:
    """Mean read depth in bins of 1 kb. One of two copies is lost once, and one gained once."""
    rng, rows = random.Random(1), []
    for kb in range(600):
        mean = 15 if 150 <= kb < 190 else 45 if 380 <= kb < 450 else 30
        value = rng.gauss(mean, 0.6 * mean**0.5)
        rows.append(f"chr1\t{1000 * kb}\t{1000 * kb + 1000}\t{value:.1f}")
    return "\n".join(rows) + "\n"


if __name__ == "__main__":
    (FOLDER / "machine.csv").write_text(machine())
    (FOLDER / "depth.bedgraph").write_text(depth())
