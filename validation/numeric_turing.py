"""Each numeric model, at its defaults, on series of the Turing Change Point Dataset.

The series were labelled by the annotators of van den Burg and Williams (2020), whose scores and
published figures these are. Their changes are 0-based. The default prior on the order of a moving
sum was chosen with these mean scores in view, so its figures are not those of held-out data. The
priors of `auto` come from simulation, though these series suggested kinds of noise to simulate.
"""

import csv
import json
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from validation.check import Check
from validation.numeric import analysed
from validation.scores import true_positives

ENGINE = "each numeric model at its defaults, against the Turing annotators' labels"
MARGIN = 5
INDEPENDENT_NOISE = {"gaussian": "recursion", "barry-hartigan": "Gibbs sampler"}
LEVEL_SHIFTS = ("nile", "well_log")
"""The other series have trends or seasons, which models of independent noise cut into steps."""
PUBLISHED = {"binseg": "binary segmentation", "pelt": "PELT", "bocpd": "BOCPD", "zero": "no change"}


def f1(annotations: list[list[int]], found: list[int]) -> float:
    """Precision is against the annotators' union and recall is their mean; index 0 is in all."""
    truths, changes = [{0, *marks} for marks in annotations], {0, *found}
    precision = true_positives(set().union(*truths), changes, MARGIN) / len(changes)
    recall = np.mean([true_positives(truth, changes, MARGIN) / len(truth) for truth in truths])
    return float(2 * precision * recall / (precision + recall))


def cover(annotations: list[list[int]], found: list[int], size: int) -> float:
    """The annotators' mean of their segments' best Jaccard overlaps, weighed by length."""
    ours, covers = np.unique([0, *found, size]), []
    for marks in annotations:
        theirs = np.unique([0, *marks, size])[:, None]
        common = np.minimum(theirs[1:], ours[1:]) - np.maximum(theirs[:-1], ours[:-1])
        either = np.maximum(theirs[1:], ours[1:]) - np.minimum(theirs[:-1], ours[:-1])
        covers.append((common / either).max(axis=1) @ np.diff(theirs[:, 0]) / size)
    return float(np.mean(covers))


def checks(data: Path, quick: bool) -> Iterator[Check]:
    """The mean F1 and cover of each model, beside the published ones."""
    if quick:
        return
    folder = data / "tcpd"
    labels = json.loads((folder / "annotations.json").read_text())
    series = {name: _values(folder / f"{name}.csv") for name in labels}
    with open(folder / "published.tsv") as file:
        published = next(r for r in csv.DictReader(file, delimiter="\t") if r["series"] == "MEAN")

    def changes(**options: object) -> dict[str, list[int]]:
        return {name: _changes(values, **options) for name, values in series.items()}

    def scores(found: dict[str, list[int]], names: Sequence[str] = tuple(series)) -> np.ndarray:
        rows = []
        for name in names:
            marks, ours = list(labels[name].values()), found.get(name, [])
            rows.append((f1(marks, ours), cover(marks, ours, len(series[name]))))
        return np.mean(rows, axis=0)

    def shown(pair: Sequence[float]) -> str:
        return f"F1 {pair[0]:.3f}, cover {pair[1]:.3f}"

    theirs = {key: [float(published[f"{s}_{key}"]) for s in ("f1", "cover")] for key in PUBLISHED}
    nothing, wanted = shown(scores({})), shown(theirs.pop("zero"))
    yield Check("the scores themselves, of no change", nothing, wanted, nothing == wanted)

    rivals = "; ".join(f"{PUBLISHED[key]} {shown(pair)}" for key, pair in theirs.items())
    ours, best = scores(changes(model="auto")), np.max(list(theirs.values()), axis=0)
    yield Check(
        "auto",
        f"{shown(ours)}; as published, {rivals}",
        f"above the best of those, {shown(best)}",
        bool(np.all(ours > best)),
    )
    ours = scores(changes(model="moving-sum"))
    # Giving the highest order selects the prior of Hallgren et al.
    paper = scores(changes(model="moving-sum", max_order=30))
    yield Check(
        "moving-sum (recursion)",
        f"{shown(ours)}; with the paper's prior {shown(paper)}",
        "above no change, and above the paper's prior",
        bool(np.all(ours > np.maximum(scores({}), paper))),
    )
    for model, engine in INDEPENDENT_NOISE.items():
        found = changes(model=model)
        ours, least = scores(found, LEVEL_SHIFTS), scores({}, LEVEL_SHIFTS)
        yield Check(
            f"{model} ({engine})",
            f"{shown(scores(found))}; on {' and '.join(LEVEL_SHIFTS)}, {shown(ours)}",
            f"on those two, above no change: {shown(least)}",
            bool(np.all(ours > least)),
        )


def _values(path: Path) -> np.ndarray:
    return np.genfromtxt(path, delimiter=",", names=True, usecols="value")["value"]


def _changes(values: np.ndarray, **options: object) -> list[int]:
    return [change.position - 1 for change in analysed(values, **options).changes]
