"""What an analysis returns. Coordinates are those of the input: 1-based and inclusive.

Field names are the JSON keys. A field that is `None` is left out of the JSON.
"""

from dataclasses import dataclass, field
from typing import Any

from bctseg.arrays import Floats, Ints
from bctseg.results.island_types import Host, Island, IslandProbability, Strand
from bctseg.version import __version__

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Contrast:
    """One thing that differs across a change, with its `share` of the evidence for differing.

    For symbols it is the probability of `symbol` after `context`, which is oldest first and has
    so many visits on each side. For numbers it is a `quantity`, with 95% intervals.
    """

    before: float
    after: float
    share: float
    context: list[str] | None = None
    symbol: str | None = None
    before_visits: int | None = None
    after_visits: int | None = None
    quantity: str | None = None
    before_lower: float | None = None
    before_upper: float | None = None
    after_lower: float | None = None
    after_upper: float | None = None
    variable: str | None = None


@dataclass(frozen=True)
class Change:
    """The first position of a new segment, with a 95% credible interval.

    `probability` is that of at least one change in the interval. On a circle, an interval
    across the origin has `lower > upper`. Of several `variables`, it names those that changed.
    `log_bayes_factor` weighs its two segments against their union, with its position summed out.
    `contrasts` come best first, and are absent from the earliest saved results.
    """

    position: int
    lower: int
    upper: int
    probability: float
    label: str | None = None
    lower_label: str | None = None
    upper_label: str | None = None
    variables: list[str] | None = None
    log_bayes_factor: float | None = None
    contrasts: list[Contrast] | None = None


@dataclass(frozen=True)
class Leaf:
    """A context, latest symbol first, with what followed it and the posterior mean of that."""

    context: str
    counts: list[int]
    probabilities: list[float]


@dataclass(frozen=True)
class Tree:
    """A context tree of one segment or class. `odds` is the best tree's posterior over its own."""

    depth: int
    leaves: int
    posterior: float
    log_posterior: float
    prior: float
    log_prior: float
    odds: float
    max_log_likelihood: float
    aic: float
    bic: float
    contexts: list[Leaf]
    stationary: list[float] | None = None


@dataclass(frozen=True)
class Segment:
    """A stretch between changes.

    `description` holds what the model says of it (`depth`, `gc`, `mean`, `class` and so on):
    the same keys, in column order, for each segment of a record. JSON lists them beside `start`.
    """

    start: int
    end: int
    description: dict[str, int | float | None] = field(default_factory=dict)
    frequencies: list[float] | None = None
    trees: list[Tree] | None = None
    start_label: str | None = None
    end_label: str | None = None

    @property
    def length(self) -> int:
        return self.end - self.start + 1

    @property
    def class_number(self) -> int | None:
        """Its class, if the result has classes."""
        number = self.description.get("class")
        return number if isinstance(number, int) and number > 0 else None


@dataclass(frozen=True)
class SegmentClass:
    """A model that several segments share. Classes are numbered from 1, by falling share."""

    number: int
    share: float
    segments: int
    description: dict[str, int | float | None] = field(default_factory=dict)
    frequencies: list[float] | None = None
    trees: list[Tree] | None = None


@dataclass(frozen=True, eq=False)
class Locations:
    """The probability of a change at each position; those under 1e-9 are left out."""

    position: Ints
    probability: Floats


@dataclass(frozen=True, eq=False)
class Composition:
    """Symbol frequencies in bins of `width` positions from the record's start, for figures.

    One row a bin and one column a symbol. A bin with no known symbol is all zeros.
    """

    width: int
    frequencies: Floats


@dataclass(frozen=True, eq=False)
class Series:
    """The observed numbers, with the posterior mean and standard deviation of their level."""

    position: Ints
    value: Floats
    mean: Floats
    sd: Floats


@dataclass(frozen=True, eq=False)
class Variable:
    """One of several that share a record's changes, with what was chosen from its data."""

    name: str
    series: Series | None = None
    parameters: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Labels:
    """Text for the axis: `label[i]` names `position[i]`. Long records keep only a sample."""

    position: list[int]
    label: list[str]


@dataclass(frozen=True)
class Trace:
    """Every `step`-th kept draw of one chain."""

    step: int
    changes: list[int]
    log_joint: list[float]


@dataclass(frozen=True)
class Diagnostics:
    """How far to trust what `fit` found. `ess` and `r_hat` are the worst of those watched.

    `mcse` is the largest Monte Carlo error of an entry of `number`. Iterations are per chain.
    `omitted_mass` is what the recursion's cells leave out; a Markov chain has none.
    """

    converged: bool
    sampler: str
    chains: int
    iterations: int
    burn_in: int
    ess: float
    mcse: float
    r_hat: float
    traces: list[Trace] = field(default_factory=list)
    omitted_mass: float | None = None


@dataclass(frozen=True, eq=False)
class RecordResult:
    """The answer for one record, or for one region that covers `length` positions from `start`.

    `number[k]` is the probability of k changes and `class_number[k]` that of k classes.
    `parameters` holds values that were chosen from this record's data. `method` names the
    inference that made it, and is absent from the earliest saved results. `window` is the number of
    bases over which a track was averaged; `scored` then counts windows. `states` spells out a short
    series of categories, as `results/states.py` says.
    """

    id: str
    start: int
    length: int
    scored: int
    alphabet: list[str] | None
    segments: list[Segment]
    changes: list[Change] = field(default_factory=list)
    number: list[float] | None = None
    locations: Locations | None = None
    map_log_joint: float | None = None
    log_evidence: float | None = None
    log_evidence_no_change: float | None = None
    diagnostics: Diagnostics | None = None
    classes: list[SegmentClass] | None = None
    class_number: list[float] | None = None
    composition: Composition | None = None
    series: Series | None = None
    labels: Labels | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    method: str | None = None
    host: Host | None = None
    islands: list[Island] | None = None
    strands: list[Strand] | None = None
    island_probability: IslandProbability | None = None
    window: int | None = None
    variables: list[Variable] | None = None
    states: str | None = None

    @property
    def end(self) -> int:
        return self.start + self.length - 1

    @property
    def each_variable(self) -> list[Variable]:
        """Its `variables`, or else the record itself as one with no name."""
        return self.variables or [Variable("", self.series, self.parameters)]

    @property
    def unconverged(self) -> bool:
        return self.diagnostics is not None and not self.diagnostics.converged


@dataclass(frozen=True, eq=False)
class Result:
    """The answer of one command, for each record in input order."""

    command: str
    parameters: dict[str, Any]
    records: list[RecordResult]
    bctseg: str = __version__
    format_version: int = FORMAT_VERSION
