"""Which segments have one tree between them: those of a class, and the two ends of a circle."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from bctseg.analysis.stretches import CutRecord, cut_as_saved, cut_at
from bctseg.errors import DataError, UsageError
from bctseg.models.context_tree.contexts import Contexts
from bctseg.models.context_tree.prior import tree_prior
from bctseg.records import Record
from bctseg.results.types import Result, Segment
from bctseg.settings import Settings


class Pool(NamedTuple):
    """Segments that have one tree between them, by their place in `cuts` and then in its record.

    `number` is their class, if they are one.
    """

    cuts: list[CutRecord]
    members: list[tuple[int, int]]
    number: int | None

    def contexts(self, settings: Settings) -> Contexts:
        """The contexts of all their scored positions."""
        segments: dict[int, list[Segment]] = defaultdict(list)
        for place, row in self.members:
            segments[place].append(self.cuts[place].segments[row])
        cuts = [self.cuts[place] for place in segments]
        if len({cut.record.alphabet for cut in cuts}) > 1:
            raise DataError("records that share classes differ in alphabet; give --alphabet")
        offsets, passed = [], 0
        for cut, own in zip(cuts, segments.values(), strict=True):
            offsets.append(cut.offsets_in(own) + passed)
            passed += len(cut.values)
        values = np.concatenate([cut.values for cut in cuts]) if cuts[1:] else cuts[0].values
        prior = tree_prior(len(self.alphabet), settings.context_depth, settings.beta)
        return Contexts(values, np.concatenate(offsets), prior, self.pseudocount)

    @property
    def pseudocount(self) -> float:
        return self.cuts[self.members[0][0]].pseudocount

    @property
    def alphabet(self) -> tuple[str, ...]:
        return self.cuts[self.members[0][0]].record.alphabet or ()

    @property
    def name(self) -> str:
        """How messages name it."""
        if self.number is not None:
            return f"class {self.number}"
        return "{}:{}-{}".format(self.cuts[self.members[0][0]].record.id, *self.span)

    @property
    def span(self) -> tuple[int, int]:
        """The start and end of a pool that is no class. Across an origin, the start is greater."""
        (place, first), (_, last) = self.members[0], self.members[-1]
        return self.cuts[place].segments[last].start, self.cuts[place].segments[first].end


def record_groups(
    records: Iterable[Record],
    settings: Settings,
    at: Sequence[int] | None,
    result: Result | None,
    regions: bool,
) -> Iterable[list[CutRecord]]:
    """Records one by one, or all together if they share their classes."""
    if result is None:
        given = [] if at is None else at
        if not isinstance(given, Iterable) or not all(isinstance(p, Integral) for p in given):
            raise UsageError(f"--at must be a list of positions, not {at!r}")
        return ([cut_at(record, [int(p) for p in given], settings)] for record in records)
    if at is not None:
        raise UsageError("--at cannot be combined with --result")
    cuts = cut_as_saved(records, result, settings, regions)
    if result.parameters.get("share_classes"):
        return map(list, [cuts])
    return ([cut] for cut in cuts)


def pools(cuts: list[CutRecord]) -> list[Pool]:
    """The classes of a group of records, or else its segments."""
    found: dict[Any, Pool] = {}
    for place, cut in enumerate(cuts):
        for row, segment in enumerate(cut.segments):
            number = segment.class_number
            key = number or (place, 0 if cut.joined and row == len(cut.segments) - 1 else row)
            found.setdefault(key, Pool(cuts, [], number)).members.append((place, row))
    return sorted(found.values(), key=lambda pool: pool.number or 0)
