"""Pieces of one species planted in another: are they found, and are their ends where it says?"""

from collections.abc import Iterator
from itertools import cycle, product
from typing import NamedTuple

import numpy as np

from validation._bacteria import called, islands_in, planted, probabilities
from validation._island_benchmark import reliability
from validation.check import Check

_LENGTHS = (8_000, 15_000, 30_000, 50_000)
_SPACING = 200_000
_FLANK = 20_000
"""No site is this close to a call in the host itself, so that the flanks count as the host's."""
_SEED = 2
"""The prior was tuned on other pieces, in the same hosts."""


class Outcome(NamedTuple):
    """One piece. If most of it is called, each end has an error and an interval's verdict."""

    donor: str
    length: int
    recall: float
    errors: list[int]
    covered: list[bool]
    widths: list[int]
    stated: np.ndarray
    true: np.ndarray


def checks(species: dict[str, np.ndarray], rounds: int) -> Iterator[Check]:
    random = np.random.default_rng(_SEED)
    outcomes = [each for host in species for each in _plant(host, species, rounds, random)]
    for length in _LENGTHS:
        yield _found(f"{length // 1000} kb", [o for o in outcomes if o.length == length])
    for donor in species:
        yield _found(f"from {donor}", [o for o in outcomes if o.donor == donor])
    covered = np.concatenate([outcome.covered for outcome in outcomes])
    width = np.median(np.concatenate([outcome.widths for outcome in outcomes]))
    yield Check(
        "95% intervals that hold the true end",
        f"{covered.mean():.0%} of {len(covered)}; median width {width:,.0f} bases",
        "≥ 85%",
        covered.mean() >= 0.85,
    )
    stated, true = (np.concatenate([getattr(o, k) for o in outcomes]) for k in ("stated", "true"))
    bands = reliability(stated, true)
    yield Check(
        "pieces and their flanks: stated probability → share planted",
        ", ".join(f"{said:.3f} → {share:.2f}" for said, share in bands),
        "the lowest and highest bands within 0.05",
        all(abs(said - share) <= 0.05 for said, share in (bands[0], bands[-1])),
    )


def _found(name: str, outcomes: list[Outcome]) -> Check:
    errors = [error for outcome in outcomes for error in outcome.errors]
    median, far = np.percentile(errors or [np.nan], [50, 90])
    found, recall = len(errors) // 2, np.mean([outcome.recall for outcome in outcomes])
    return Check(
        f"planted, {name}",
        f"{found} of {len(outcomes)} found, {recall:.0%} of bases; "
        f"ends off by a median of {median:,.0f}, 90% within {far:,.0f}",
        "≥ 80% of bases, median ≤ 1,000",
        recall >= 0.8 and median <= 1000,
    )


def _plant(
    host: str, species: dict[str, np.ndarray], rounds: int, random: np.random.Generator
) -> Iterator[Outcome]:
    bases = species[host]
    own = called(islands_in(bases)[0])
    kinds = list(product([name for name in species if name != host], _LENGTHS))
    turns = cycle([kinds[at] for at in random.permutation(len(kinds))])
    for _ in range(rounds):
        sites, inserts = [], []
        for low in range(0, len(bases) - _SPACING + 1, _SPACING):
            tried = low + random.integers(2 * _FLANK, _SPACING - 2 * _FLANK, 20)
            if clear := [at for at in tried.tolist() if not own[at - _FLANK : at + _FLANK].any()]:
                donor, length = next(turns)
                start = random.integers(len(species[donor]) - length)
                sites.append(clear[0])
                inserts.append((donor, species[donor][start : start + length]))
        mosaic, pieces = planted(bases, sites, inserts)
        (record,) = islands_in(mosaic)
        inside, stated = called(record), probabilities(record)
        for start, end, donor in pieces:
            recall, errors, covered, widths = inside[start:end].mean(), [], [], []
            if recall > 0.5:
                hits = [each for each in record.islands if each.start <= end and each.end > start]
                left, right = hits[0], hits[-1]
                for truth, at, lower, upper in (
                    (start + 1, left.start, left.start_lower, left.start_upper),
                    (end, right.end, right.end_lower, right.end_upper),
                ):
                    errors.append(abs(at - truth))
                    covered.append(lower <= truth <= upper)
                    widths.append(upper - lower + 1)
            around = np.arange(start - _FLANK, end + _FLANK, 10)
            true = (start <= around) & (around < end)
            yield Outcome(donor, end - start, recall, errors, covered, widths, stated[around], true)
