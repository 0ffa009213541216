"""How well changes are found, beside ruptures, hmmlearn and recursive Jensen-Shannon splitting.

The comparison leans towards the others. ruptures is told the number of changes and hmmlearn that
of regimes, and each rival counts with its better form for the series: on symbols, or on pairs.
bctseg runs both untold, like the splitting, and told the number of changes, like ruptures.
"""

from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bctseg.analysis.simulate import PiecewiseChain, Simulation
from bctseg.records import Record
from validation import rivals, series
from validation.check import Check, Skipped
from validation.scores import f1, location_errors
from validation.series import draws, in_turn, memoryless, positions, segmented

ENGINE = "the recursion, against simulated truth and other methods"
_MARGIN = 25
_DEPTH = 5
_RICH_OR_POOR = [memoryless(0.3, 0.2, 0.2, 0.3), memoryless(0.2, 0.3, 0.3, 0.2)]
_FAR_APART = [memoryless(0.35, 0.15, 0.15, 0.35), memoryless(0.15, 0.35, 0.35, 0.15)]
_SERIES = {
    "dependence only": series.DEPENDENCE_ONLY,
    "three binary segments": series.THREE_LONG,
    "four segments": series.FOUR_SEGMENTS,
    "variable memory": series.VARIABLE_MEMORY,
    "HMM, one change": series.HMM_ONE,
    "HMM, three changes": series.HMM_THREE,
    "composition only": in_turn(_RICH_OR_POOR, [400] * 4),
    "short recurring segments": in_turn(_FAR_APART, [80] * 15),
}

_TOLD = "bctseg -k"
_ON_EQUAL_TERMS = {"bctseg": "Jensen-Shannon", _TOLD: "ruptures"}
_FLOOR = 0.25
_SLACK = 0.05
"""In F1 on one series: what one draw of 20 can cost."""

_Method = Callable[[Record], list[int]]


class _Score(NamedTuple):
    """The mean F1, and the median distance from a true change to the nearest found."""

    f1: float
    error: float


def checks(data: Path, quick: bool) -> Iterator[Check | Skipped]:
    absent = [package for package in ("ruptures", "hmmlearn") if not find_spec(package)]
    if absent:
        yield Skipped(f"the comparison with {' and '.join(absent)}", "not installed")
    means: dict[str, list[float]] = {}
    for name, model in list(_SERIES.items())[: 1 if quick else None]:
        simulations = list(draws(name, model, 3 if quick else 20))
        scores = {
            method: max(_score(form, simulations) for form in forms)
            for method, forms in _methods(model).items()
            if method not in absent
        }
        # Splitting can score 0, which an engine that finds nothing would match.
        level = scores["bctseg"].f1 >= _FLOOR and all(
            scores[ours].f1 >= scores[theirs].f1 - _SLACK
            for ours, theirs in _ON_EQUAL_TERMS.items()
            if theirs in scores
        )
        shown = ", ".join(f"{method} {s.f1:.2f} ({s.error:.0f})" for method, s in scores.items())
        wanted = f"≥ {_FLOOR}, and at most {_SLACK} behind the rival that is told as much"
        yield Check(f"{name}: F1 (error)", shown, wanted, level)
        for method, score in scores.items():
            means.setdefault(method, []).append(score.f1)
    mean = {method: float(np.mean(each)) for method, each in means.items()}
    shown = ", ".join(f"{method} {value:.2f}" for method, value in mean.items())
    pairs = [pair for pair in _ON_EQUAL_TERMS.items() if pair[1] in mean]
    wanted = ", ".join(f"{ours} ahead of {theirs}" for ours, theirs in pairs)
    ahead = all(mean[ours] > mean[theirs] for ours, theirs in pairs)
    yield Check(f"mean F1, within {_MARGIN} positions", shown, wanted, ahead)


def _methods(model: PiecewiseChain) -> dict[str, list[_Method]]:
    def forms(rival: Callable[..., list[int]], *told: int) -> list[_Method]:
        def find(order: int, record: Record) -> list[int]:
            return rival(record.values, len(model.alphabet), order, *told)

        return [partial(find, order) for order in (0, 1)]

    def ours(changes: int | None, record: Record) -> list[int]:
        return positions(segmented(record, "exact", depth=_DEPTH, changes=changes))

    return {
        "bctseg": [partial(ours, None)],
        _TOLD: [partial(ours, len(model.lengths) - 1)],
        "ruptures": forms(rivals.kernel_search, len(model.lengths) - 1),
        "hmmlearn": forms(rivals.hidden_markov, len(set(map(id, model.chains)))),
        "Jensen-Shannon": forms(rivals.jensen_shannon),
    }


def _score(method: _Method, simulations: list[Simulation]) -> _Score:
    pairs = [(truth, method(record)) for record, truth in simulations]
    errors = [error for truth, found in pairs for error in location_errors(truth, found)]
    mean_f1 = np.mean([f1(truth, found, _MARGIN) for truth, found in pairs])
    return _Score(float(mean_f1), float(np.median(errors)))
