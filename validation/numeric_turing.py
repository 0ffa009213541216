"""Each numeric model, at its defaults, on series of the Turing Change Point Dataset.

The series were labelled by the annotators of van den Burg and Williams (2020), whose scores and
published figures these are. Their changes are 0-based. The default prior on the order of a moving
sum was chosen with these mean scores in view, so its figures are not those of held-out data.
"""

import csv
import json
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from validation.check import Check
from validation.numeric import analysed
from validation.scores import true_positives

MARGIN = 5
MODELS = ("gaussian", "barry-hartigan", "moving-sum")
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

    def scores(find: Callable[[np.ndarray], list[int]]) -> tuple[float, float]:
        rows = []
        for name, values in series.items():
            found, marks = find(values), list(labels[name].values())
            rows.append((f1(marks, found), cover(marks, found, len(values))))
        return tuple(np.mean(rows, axis=0))

    def shown(pair: Sequence[float]) -> str:
        return f"F1 {pair[0]:.3f}, cover {pair[1]:.3f}"

    theirs = {key: [float(published[f"{s}_{key}"]) for s in ("f1", "cover")] for key in PUBLISHED}
    nothing, wanted = shown(scores(lambda values: [])), shown(theirs.pop("zero"))
    yield Check(
        "Turing series: no change at all", nothing, f"published {wanted}", nothing == wanted
    )
    for key, pair in theirs.items():
        yield Check(f"Turing series: {PUBLISHED[key]}, as published", shown(pair))
    best = "the best published: " + shown(np.max(list(theirs.values()), axis=0))
    for model in MODELS:
        found = scores(lambda values, model=model: _changes(values, model=model))
        yield Check(f"Turing series: {model} at its defaults", shown(found), best)


def _values(path: Path) -> np.ndarray:
    return np.genfromtxt(path, delimiter=",", names=True, usecols="value")["value"]


def _changes(values: np.ndarray, **options: object) -> list[int]:
    return [change.position - 1 for change in analysed(values, **options).changes]
