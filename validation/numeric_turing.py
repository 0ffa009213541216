"""Each numeric model, at its defaults, on series of the Turing Change Point Dataset.

The series were labelled by the annotators of van den Burg and Williams (2020), whose scores and
published figures these are. Their changes are 0-based.
"""

import csv
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import bctseg
from validation.check import Check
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
