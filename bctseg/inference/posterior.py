"""What every method of inference returns, in scored positions."""

from dataclasses import dataclass, field
from typing import NamedTuple

from bctseg.arrays import Floats, Ints
from bctseg.inference.draws import Draws
from bctseg.models.declaration import Description
from bctseg.results.types import Diagnostics

NEGLIGIBLE = 1e-9
"""Positions where a change is less likely than this are left out."""


class Interval(NamedTuple):
    """Inclusive bounds, and the probability of at least one change within them."""

    lower: int
    upper: int
    probability: float


class Track(NamedTuple):
    """The posterior of a series' level at each scored position, in standard units."""

    mean: Floats
    variance: Floats


@dataclass(frozen=True, eq=False)
class Posterior:
    """`changes` is the point estimate, with one interval each. `number[k]` is P(k changes).

    `probabilities[i]` is that of a change at `places[i]`. `draws` are whole segmentations, for
    averages that the other fields do not give. Chains disagree most near `doubtful`, if at all.

    The last three fields are for a method that learns what the seam of the model cannot tell.
    """

    number: Floats
    changes: Ints
    intervals: list[Interval]
    places: Ints
    probabilities: Floats
    map_log_joint: float
    log_evidence: float | None = None
    diagnostics: Diagnostics | None = None
    draws: Draws | None = None
    warnings: list[str] = field(default_factory=list)
    doubtful: int | None = None
    method: str | None = None
    log_evidence_no_change: float | None = None
    track: Track | None = None
    descriptions: list[Description] | None = None
