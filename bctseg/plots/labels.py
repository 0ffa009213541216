"""Which labels of `--label-column` to put on an axis."""

import re

import numpy as np

from bctseg.plots.view import View, bin_width
from bctseg.plots.wording import shortened

_LEADING_NUMBER = re.compile(r"\d{4}(?=[-/ ])|-?\d{1,15}(\.\d{1,9})?$")
_DAY_AND_TIME = re.compile(r"(\S{8,11})[T ]\d\d?:\d\d")
_LONGEST = 20
_MOST = 10


def axis_labels(view: View, room: float) -> dict[int, str] | None:
    """Labels by position, for an axis of `room` characters; None if too few are in view."""
    labels = view.record.labels
    if labels is None:
        return None
    part = view.within(np.array(labels.position, dtype=np.int64))
    positions, texts = labels.position[part], labels.label[part]
    if len(positions) < min(3, view.length) or not any(texts):
        return None
    positions, texts = _days(positions, texts)
    widest = min(max(map(len, texts)), _LONGEST)
    most = max(2, min(_MOST, int(room / (widest + 3))))
    chosen: dict[int, str] = {}
    before = -np.inf
    for index in _round_ones(texts, most) or range(0, len(texts), -(-len(texts) // most)):
        column = (positions[index] - view.first + 0.5) / view.length * room
        if column - before > widest + 1 and column + widest / 2 <= room + 3.5:
            chosen[positions[index]], before = shortened(texts[index], _LONGEST), column
    return chosen


def _days(positions: list[int], texts: list[str]) -> tuple[list[int], list[str]]:
    """Of times that span many days, the first of each day, without the hour."""
    days = [match[1] for text in texts if (match := _DAY_AND_TIME.match(text))]
    firsts = [index for index in range(1, len(days)) if days[index] != days[index - 1]]
    if len(days) < len(texts) or len(firsts) < _MOST / 2:
        return positions, texts
    return [positions[index] for index in firsts], [days[index] for index in firsts]


def _round_ones(texts: list[str], most: int) -> list[int]:
    """Where rising numbers, or the years of dates, reach round values, if they do so twice."""
    matches = [_LEADING_NUMBER.match(text) for text in texts]
    keys = np.array([float(match[0]) for match in matches if match])
    if len(keys) < len(texts) or (np.diff(keys) < 0).any():
        return []
    step = bin_width(int(keys[-1] - keys[0]) + 1, most)
    rounds = np.arange(np.ceil(keys[0] / step), np.floor(keys[-1] / step) + 1) * step
    found = np.unique(np.searchsorted(keys, rounds)).tolist()
    # The first date in view is seldom the first of its year.
    found = found[1:] if found[:1] == [0] and len(keys) > 1 and keys[0] == keys[1] else found
    return found if len(found) > 1 else []
