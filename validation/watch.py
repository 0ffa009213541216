"""The live detector: false alarms, delay, and what its bounds cost."""

from bisect import bisect_right
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bctseg.analysis.simulate import draw_from_prior
from bctseg.inference.online import Alarm, Detector
from bctseg.models.context_tree.prior import tree_prior
from bctseg.records import Record
from bctseg.settings import Settings, WatchOptions
from validation import series
from validation.check import Check
from validation.series import draws, in_turn, memoryless, repeating

ENGINE = "the online detector, against simulated truth and itself without bounds"
_STEADY = {
    "uniform": memoryless(0.25, 0.25, 0.25, 0.25),
    "rare failures": memoryless(0.97, 0.025, 0.005),
    "long runs": repeating(3, 0.99),
    "variable memory": series.VARIABLE_MEMORY.chains[1],
}
_CHANGING = {
    "failures rise from 2% to 10%": in_turn(
        [memoryless(0.9, 0.08, 0.02), memoryless(0.7, 0.2, 0.1)], [3000, 1500]
    ),
    "an outage, and its end": in_turn([memoryless(0.95, 0.05, 0), memoryless(0, 0, 1)], [500] * 3),
    "dependence only": series.DEPENDENCE_ONLY,
    "variable memory": series.VARIABLE_MEMORY,
    "four segments": series.FOUR_SEGMENTS,
}


def checks(data: Path, quick: bool) -> Iterator[Check]:
    yield from _false_alarms(300_000 if quick else 1_000_000)
    yield from _delays(5 if quick else 50)
    yield from _cost_of_few_starts(2 if quick else 20)
    if not quick:
        yield _cost_of_forgetting(10)


def _alarms(record: Record, depth: int = 5, **options: Any) -> list[Alarm]:
    prior = tree_prior(len(record.alphabet or ()), depth)
    return list(Detector(prior, WatchOptions(**options)).feed(record.values))


def _false_alarms(length: int) -> Iterator[Check]:
    streams = {
        name: [record for record, _ in draws(name, in_turn([chain], [length]), 1)]
        for name, chain in _STEADY.items()
    }
    random, unchanging = np.random.default_rng(0), Settings(depth=5, changes=0)
    streams["short streams from the prior"] = [
        draw_from_prior(5000, "0123"[: 2 + n % 3], unchanging, random).record
        for n in range(length // 5000)
    ]
    for name, records in streams.items():
        count = sum(len(_alarms(record)) for record in records)
        measured = f"{count} in {length:,} symbols"
        yield Check(f"false alarms, {name}", measured, "under 1 in 100,000", count < length / 1e5)


def _delays(count: int) -> Iterator[Check]:
    """An alarm belongs to the latest change before it. Any but the first of a change is extra."""
    for name, model in _CHANGING.items():
        delays, errors, extra = [], [], 0
        for record, truth in draws(name, model, count):
            reported = {0}
            for position, detected_at, _ in _alarms(record):
                if (number := bisect_right(truth, detected_at)) in reported:
                    extra += 1
                else:
                    reported.add(number)
                    delays.append(detected_at - truth[number - 1])
                    errors.append(abs(position - truth[number - 1]))
        changes = count * (len(model.lengths) - 1)
        measured = (
            f"{len(delays)} of {changes} found, {extra} extra; "
            f"median delay {np.median(delays):.0f} "
            f"(90% within {np.quantile(delays, 0.9):.0f}), median error {np.median(errors):.0f}"
        )
        good = len(delays) >= 0.9 * changes and extra <= 0.05 * changes
        yield Check(name, measured, "≥ 90% found, ≤ 5% extra", good)


def _compared(name: str, pairs: list[tuple[list[Alarm], list[Alarm]]]) -> Check:
    """Each pair is a stream's alarms with a bound and without."""
    alike = [pair for pair in pairs if len(pair[0]) == len(pair[1])]
    bounded, free = (np.array([a for pair in alike for a in pair[side]]) for side in (0, 1))
    moved, later = np.abs(bounded - free)[:, 0], (bounded - free)[:, 1]
    share = later.sum() / (free[:, 1] - free[:, 0]).sum()
    measured = (
        f"as many alarms in {len(alike)} of {len(pairs)} streams; delay {share:+.1%}; "
        f"positions differ by a median of {np.median(moved):.0f}, at most {moved.max():.0f}"
    )
    good = len(alike) >= 0.9 * len(pairs) and share <= 0.1
    return Check(name, measured, "≥ 90% of streams, delay ≤ +10%", good)


def _cost_of_few_starts(count: int) -> Iterator[Check]:
    for name in ("dependence only", "variable memory"):
        records = [record for record, _ in draws(name, _CHANGING[name], count)]
        pairs = [(_alarms(r), _alarms(r, starts=len(r), memory=1000)) for r in records]
        yield _compared(f"{WatchOptions().starts} starts beside all, {name}", pairs)


def _cost_of_forgetting(count: int) -> Check:
    """At depth 10 these streams have many times the contexts that 8 MB can hold."""
    model = series.VARIABLE_MEMORY._replace(lengths=[50_000, 2000])
    records = [record for record, _ in draws("forgetting", model, count)]
    pairs = [(_alarms(r, 10, memory=8), _alarms(r, 10, memory=1000)) for r in records]
    return _compared("8 MB of contexts beside all, depth 10", pairs)
