"""Are the probabilities true? Data drawn from the paper's prior must bear them out."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

import numpy as np

import bctseg
from bctseg.analysis.simulate import draw_from_prior
from bctseg.settings import Settings
from validation.check import Check
from validation.forcing import in_cells
from validation.reliability import Fitted, calibration, coverage

ENGINE = "the recursion, draws from it, and coarse cells, against simulated truth"
_OPTIONS = {"depth": 3, "max_changes": 4}
_LENGTH = 600


def checks(data: Path, quick: bool) -> Iterator[Check]:
    sets = 300 if quick else 1000
    methods: list[tuple[str, Callable, Callable[[], AbstractContextManager], int]] = [
        ("exact (recursion)", bctseg.exact, nullcontext, sets),
        ("fit (draws from the recursion)", bctseg.fit, nullcontext, sets),
        ("fit (cells, four times too coarse)", bctseg.fit, lambda: in_cells(4), sets),
    ]
    for name, method, context, amount in methods:
        with context():
            unknown = _fitted(method, amount, _OPTIONS)
            known = _fitted(method, amount // 2, {"depth": 3, "changes": 1})
        yield coverage(f"{name}, {amount // 2} sets with one known change", known)
        yield from calibration(f"{name}, {amount} sets", unknown)


def _fitted(method: Callable, amount: int, prior: dict) -> Fitted:
    random, found = np.random.default_rng(2025), []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bctseg.BctsegWarning)
        for at in range(amount):
            alphabet = "01" if at % 2 else "ACGT"
            record, truth = draw_from_prior(_LENGTH, alphabet, Settings(**prior), random)
            found.append((truth, method(record, **prior).records[0]))
    return found
