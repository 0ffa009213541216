"""DNA built to mislead a coarse grid: its changes are close, weak, or by an end."""

from collections.abc import Callable

import numpy as np

_LENGTH = 8000


def _bases(rng: np.random.Generator, length: int, gc: float = 0.5) -> str:
    shares = [(1 - gc) / 2, gc / 2, gc / 2, (1 - gc) / 2]
    return "".join(rng.choice(list("ACGT"), length, p=shares))


def _inserted(rng: np.random.Generator, *pieces: str) -> str:
    """Uniform DNA with these pieces at random places."""
    cuts = np.sort(rng.integers(500, _LENGTH - 500, len(pieces)))
    flanks = [_bases(rng, length) for length in np.diff([0, *cuts, _LENGTH])]
    return "".join(flank + piece for flank, piece in zip(flanks, [*pieces, ""], strict=True))


CASES: dict[str, Callable[[np.random.Generator], str]] = {
    "no change": lambda rng: _bases(rng, _LENGTH),
    "short repeats": lambda rng: _inserted(rng, "A" * 24, "CA" * 17, "GAT" * 14),
    "a change by each end": lambda rng: _bases(rng, 24, 0) + _bases(rng, _LENGTH) + "G" * 14,
    "two close changes": lambda rng: _inserted(rng, _bases(rng, 60, 0.02)),
    "a step within a few bases of a run": lambda rng: (
        _bases(rng, _LENGTH // 2, 0.4) + "T" * 20 + _bases(rng, _LENGTH // 2, 0.6)
    ),
    "a change with two places": lambda rng: "".join(
        _bases(rng, length, gc) for length, gc in ((4100, 0.3), (90, 0.7), (90, 0.3), (4000, 0.7))
    ),
    "many weak changes": lambda rng: "".join(
        _bases(rng, _LENGTH // 16, 0.5 + 0.12 * (-1) ** k) for k in range(16)
    ),
}
