"""A change's strength and contrasts in words, for summaries and figures alike."""

import heapq
import math
from collections.abc import Iterable

from bctseg.results.text import printable
from bctseg.results.types import Change, Contrast

STRENGTHS = {"very strong": 5.0, "strong": 3.0, "moderate": 1.0, "weak": 0.0, "none": -math.inf}
"""The least log Bayes factor of each, at the steps of Kass and Raftery (1995)."""


def strength(change: Change) -> str:
    """The evidence for a change, or nothing if its model has no Bayes factor."""
    if (factor := change.log_bayes_factor) is None:
        return ""
    return next((word for word, least in STRENGTHS.items() if factor >= least), "")


def evidence(change: Change) -> str:
    """Its strength with the figure: "strong, 4.2 nats"."""
    if not (word := strength(change)):
        return ""
    nats = change.log_bayes_factor or 0.0
    return f"{'no evidence' if word == 'none' else word}, {nats:,.{int(abs(nats) < 10)}f} nats"


def sureness(change: Change) -> float:
    """What ranks changes: the Bayes factor, or for want of one the interval's probability."""
    return change.probability if change.log_bayes_factor is None else change.log_bayes_factor


def strongest(changes: Iterable[tuple[int, Change]], most: int) -> list[tuple[int, Change]]:
    """Of numbered changes with a contrast, the surest, in their own order."""
    told = (each for each in changes if each[1].contrasts)
    best = heapq.nlargest(most, told, key=lambda each: sureness(each[1]))
    return sorted(best, key=lambda each: each[0])


def sentence(contrast: Contrast) -> str:
    """As in "after load, save goes from 0.80 to 0.10"."""
    before, after = _told_apart(contrast.before, contrast.after)
    return f"{subject(contrast)} goes from {before} to {after}"


def subject(contrast: Contrast) -> str:
    """What it is that differs."""
    if contrast.symbol is None:
        owner = f" of {contrast.variable}" if contrast.variable else ""
        return printable(f"the {contrast.quantity}{owner}")
    context = contrast.context or []
    joint = " then " if any(len(each) > 1 for each in (*context, contrast.symbol)) else ""
    return printable(f"after {joint.join(context)}, " * bool(context) + contrast.symbol)


def _told_apart(before: float, after: float) -> tuple[str, str]:
    """With two digits of their difference; two decimals at least for small numbers."""
    gap, size = abs(after - before), max(abs(before), abs(after))
    if not (1e-6 < (gap or size or 1) < math.inf and size < 1e12):
        digits = 3 + math.floor(math.log10(size / gap)) if 0 < gap < size else 3
        return f"{before:.{digits}g}", f"{after:.{digits}g}"
    decimals = max(1 - math.floor(math.log10(gap or size or 1)), 2 if size <= 1 else 0)
    return f"{before:z,.{decimals}f}", f"{after:z,.{decimals}f}"
