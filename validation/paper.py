"""The experiments of Lungu, Papageorgiou and Kontoyiannis, section 4.

The paper shows one draw of each simulated series, and publishes only one of them. So its figure
is set beside the spread of ours over many draws.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from pathlib import Path

import numpy as np

from bctseg.analysis.simulate import PiecewiseChain
from bctseg.analysis.trees import tree_records
from bctseg.readers import read_records
from bctseg.records import Record
from bctseg.results.types import RecordResult, Tree
from bctseg.runtime import Reporter, Runtime
from bctseg.settings import ReadOptions, Settings
from validation import series
from validation.check import Check
from validation.forcing import in_cells
from validation.series import draws, in_turn, memoryless, positions, segmented

ENGINE = "the recursion, unless a check names another, against the paper and simulated truth"
_TABLE_1_LENGTHS = (75, 100, 500, 1000)
_TABLE_1 = {
    "uniform": (memoryless(0.25, 0.25, 0.25, 0.25), (0.67, 0.79, 0.96, 0.98)),
    "Bernoulli": (memoryless(0.8, 0.2), (0.70, 0.82, 0.90, 0.95)),
    "Markov": (series.THREE_SHORT.chains[1], (0.70, 0.85, 0.97, 0.99)),
}
_TABLE_2 = {
    "3 × 100": (series.THREE_SHORT, (0.93, 0.60, 0.51), (25, 100, 250, 293)),
    "3 × 300": (series.THREE_LONG, (1.00, 0.75, 0.72), (10, 150, 300, 600)),
}
_SIMULATED = {
    "four segments": (series.FOUR_SEGMENTS, 5, 5),
    "HMM, one change": (series.HMM_ONE, 3, 5),
    "HMM, three changes": (series.HMM_THREE, 3, 5),
    "variable memory": (series.VARIABLE_MEMORY, 5, 3),
}
_ROUNDING = 0.005
_MEAN_GAP = 0.07
"""Between our medians and the paper's single draws, over a row. The widest row has 0.056."""


def checks(data: Path, quick: bool) -> Iterator[Check]:
    yield from _false_alarms(40 if quick else 100)
    if not quick:
        yield from _small_caps(100)
        yield from _large_caps()
        yield from _simulated(40)
        yield from _published(data)


def _beside_the_paper(
    name: str, columns: list[list[RecordResult]], right: Sequence[int], paper: Sequence[float]
) -> Check:
    """Each column of the paper's table has results for many draws, and a right number."""
    pairs = list(zip(columns, right, strict=True))
    ours = np.array([[_chance(result, number) for result in each] for each, number in pairs])
    inside = (ours.min(axis=1) - _ROUNDING <= paper) & (paper <= ours.max(axis=1) + _ROUNDING)
    # The range of many draws is so wide that it holds the paper's figure even under a wrong prior.
    medians = np.median(ours, axis=1)
    gap = np.abs(medians - paper).mean()
    modes = [np.mean([len(result.changes) == number for result in each]) for each, number in pairs]
    return Check(
        name,
        f"medians {_listed(medians)}, {gap:.3f} from the paper's on average; "
        f"the mode in {_listed(modes)} of draws",
        f"within {_MEAN_GAP} of {_listed(paper)}, which our range holds; the mode in over half",
        bool(gap <= _MEAN_GAP and inside.all() and min(modes) > 0.5),
    )


def _listed(values: Iterable[float]) -> str:
    return ", ".join(f"{value:.2f}" for value in values)


def _chance(result: RecordResult, changes: int) -> float:
    return sum((result.number or [])[changes : changes + 1])


def _exact(name: str, model: PiecewiseChain, count: int, cap: int) -> list[RecordResult]:
    return [segmented(r, "exact", depth=3, max_changes=cap) for r, _ in draws(name, model, count)]


def _false_alarms(count: int) -> Iterator[Check]:
    for name, (chain, paper) in _TABLE_1.items():
        columns = [_exact(name, in_turn([chain], [n]), count, 2) for n in _TABLE_1_LENGTHS]
        title = f"Table 1, {name}: P(0) at n = 75, 100, 500, 1000"
        yield _beside_the_paper(title, columns, [0] * 4, paper)


def _small_caps(count: int) -> Iterator[Check]:
    for name, (model, paper, _) in _TABLE_2.items():
        columns = [_exact(name, model, count, cap) for cap in (1, 2, 3, 4)]
        title = f"Table 2, {name}: P(1) under a cap of 1, P(2) under 2, 3, 4"
        yield _beside_the_paper(title, columns, [1, 2, 2, 2], (1.0, *paper))


def _large_caps() -> Iterator[Check]:
    for name, (model, _, caps) in _TABLE_2.items():
        modes = [np.mean([len(r.changes) == 2 for r in _exact(name, model, 20, c)]) for c in caps]
        ((record, _),) = draws(name, model, 1)
        title = f"{name}, caps of {', '.join(map(str, caps))}"
        yield Check(
            f"{title}: draws with a mode of 2", _listed(modes), "over half", min(modes) > 0.5
        )
        apart = [_distance(record, depth=3, max_changes=cap) for cap in caps]
        yield Check(
            f"{title}: cells from the recursion over every position",
            _listed(apart),
            "≤ 0.02",
            max(apart) <= 0.02,
        )


def _distance(record: Record, **options: int) -> float:
    """The total variation between the posteriors of the number.

    Left alone, `fit` would copy that of `exact` on a record this short.
    """
    with in_cells():
        sampled = segmented(record, "fit", **options)
    numbers = (sampled.number or [], segmented(record, "exact", **options).number or [])
    return sum(abs(a - b) for a, b in zip_longest(*numbers, fillvalue=0.0)) / 2


def _simulated(count: int) -> Iterator[Check]:
    for name, (model, depth, cap) in _SIMULATED.items():
        covered = []
        for record, truth in draws(name, model, count):
            found = segmented(record, "exact", depth=depth, max_changes=cap).changes
            if len(found) == len(truth):
                covered.append([c.lower <= t <= c.upper for c, t in zip(found, truth, strict=True)])
        # With segments of 82 and 139 symbols, that series is at the limit of what can be found.
        least = count // (4 if model is series.HMM_THREE else 2)
        shown = f"{len(covered)} of {count} draws"
        yield Check(f"{name}: the right number", shown, f"over {least}", len(covered) > least)
        share = float(np.mean(covered or [0]))
        yield Check(
            f"{name}: their intervals hold the truth", f"{share:.0%}", "≥ 85%", share >= 0.85
        )


def _read(path: Path, **options: str) -> Record:
    (record,) = read_records(path, ReadOptions(**options), Reporter())
    return record


def _best_trees(record: Record, depth: int, changes: list[int]) -> list[Tree]:
    (result,) = tree_records([record], Settings(depth=depth), Runtime(), at=changes)
    return [segment.trees[0] for segment in result.segments if segment.trees]


def _holds(name: str, result: RecordResult, paper: list[int]) -> Check:
    """The paper's positions are modes of a histogram, and need not be the joint mode."""
    pairs = zip(result.changes, paper, strict=False)
    inside = len(result.changes) == len(paper) and all(c.lower <= p <= c.upper for c, p in pairs)
    return Check(name, str(positions(result)), f"intervals that hold {paper}", inside)


def _published(data: Path) -> Iterator[Check]:
    sv40 = positions(segmented(_read(data / "sv40.fa"), "fit", changes=1))
    yield Check("SV40, one change", str(sv40), "[2827]", sv40 == [2827])
    four = segmented(_read(data / "three_changes.txt"), "fit", depth=5, max_changes=5)
    yield _holds("the paper's four segments", four, [2497, 3500, 3999])

    phage, paper = _read(data / "lambda.fa"), [22607, 27832, 38340, 46731]
    result = segmented(phage, "fit", max_changes=10)
    yield _holds("lambda", result, paper)
    odds = _chance(result, 4) / _chance(result, 5)
    yield Check("lambda, P(4)/P(5)", f"{odds:.1f}", "over 7 (8.07 exactly)", odds > 7)
    depths = [tree.depth for tree in _best_trees(phage, 10, paper)]
    yield Check("lambda, depths", str(depths), "[5, 1, 2, 3, 0]", depths == [5, 1, 2, 3, 0])

    events = _read(data / "el_nino.csv", column="event")
    yield _holds("El Niño", segmented(events, "exact", depth=5, max_changes=5), [278, 467])
    shares = [tree.stationary[1] for tree in _best_trees(events, 5, [278, 467]) if tree.stationary]
    near = np.allclose(shares, [0.14, 0.35, 0.54], atol=0.03)
    yield Check("El Niño, frequency of events", _listed(shares), "0.14, 0.35, 0.54, ± 0.03", near)
