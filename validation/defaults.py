"""What a user gets who sets nothing but the model: no change in noise, and true probabilities."""

from collections.abc import Iterator
from pathlib import Path

from validation import _default_calibration as calibration
from validation import _default_detection as detection
from validation.check import Check, Skipped

ENGINE = "whatever `bctseg.fit` picks at the defaults; each check names it"


def checks(data: Path, quick: bool) -> Iterator[Check | Skipped]:
    yield from detection.context_trees(quick)
    yield from detection.other_models(quick)
    yield from calibration.checks(quick)
