"""Records laid end to end for one model of classes, and what that model says of the result."""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property

import numpy as np

from bctseg.analysis.assemble import segments_of
from bctseg.analysis.changes.findings import flanks
from bctseg.analysis.changes.numbers import Observed, number_contrasts
from bctseg.analysis.changes.symbols import symbol_contrasts
from bctseg.analysis.series import describe, observed, series_of
from bctseg.analysis.symbols import unscored_warnings, why_unscored
from bctseg.arrays import Floats, Ints
from bctseg.errors import DataError, blaming
from bctseg.inference.classes.paths import Path
from bctseg.inference.posterior import Track
from bctseg.models.base import Numbers, Symbols
from bctseg.models.context_tree.index import scored_offsets
from bctseg.models.declaration import Description, Setup
from bctseg.models.numeric.scale import Scale
from bctseg.models.pooled import PooledModel
from bctseg.records import Record
from bctseg.results.types import Contrast, RecordResult
from bctseg.runtime import Runtime
from bctseg.settings import Settings

_DNA_RELUCTANCE = 300.0
"""Real DNA drifts within any class. With cheaper changes, classes chase that and edges fray."""


class ClassData(ABC):
    """`offsets` and `caveats` have an entry for each record. Ranges run over all scored positions.

    `blank` describes a segment with nothing scored. The rest needs some scored position.
    """

    records: list[Record]
    offsets: list[Ints]
    caveats: list[list[str]]
    blank: Description

    _settings: Settings
    _data: Symbols | Numbers
    concentration: float
    reluctance = 1.0
    """By default the prior expects one boundary in this many times the data."""

    @cached_property
    def model(self) -> PooledModel:
        return self._settings.declaration.pool(self._data, self._settings)

    @abstractmethod
    def why_unscored(self, place: int) -> str: ...

    @abstractmethod
    def why_constant(self) -> str | None:
        """Why the data cannot hold two classes, if so."""

    @abstractmethod
    def describe_class(self, starts: Ints, ends: Ints) -> tuple[Description, list[float] | None]:
        """The columns of a class, and its frequencies."""

    @abstractmethod
    def contrasts(self, edges: Ints, runtime: Runtime) -> list[list[Contrast]]:
        """For each change between these edges of one record's segments."""

    def describe_segments(self, edges: Ints) -> list[Description]:
        """What `assemble` does not say of them."""
        return [{} for _ in edges[1:]]

    def completed(self, results: list[RecordResult], paths: list[Path]) -> list[RecordResult]:
        """With whatever is averaged over these draws."""
        return results


def class_data(records: list[Record], settings: Settings) -> ClassData:
    return (_Numbers if settings.numeric else _Symbols)(records, settings)


def _members(starts: Ints, ends: Ints) -> Ints:
    """All positions of these ranges."""
    lengths = ends - starts
    return np.repeat(ends - np.cumsum(lengths), lengths) + np.arange(lengths.sum())


class _Symbols(ClassData):
    _data: Symbols
    concentration = 1.0

    def __init__(self, records: list[Record], settings: Settings) -> None:
        self.records, self.blank, self._settings = records, {}, settings
        depth = settings.context_depth
        self.offsets = [scored_offsets(record.values, depth) for record in records]
        pairs = list(zip(records, self.offsets, strict=True))
        self.caveats = [unscored_warnings(len(record) - depth, len(own)) for record, own in pairs]
        alphabets = {record.alphabet or () for record, own in pairs if len(own)}
        if len(alphabets) > 1:
            raise DataError("records that share classes differ in alphabet; give --alphabet")
        self._alphabet = max(alphabets, default=())
        values, offsets = records[0].values, self.offsets[0]
        if records[1:]:
            values = np.concatenate([record.values for record in records])
            firsts = np.cumsum([0, *map(len, records)])
            offsets = np.concatenate([own + firsts[at] for at, own in enumerate(self.offsets)])
        self._data = Symbols(values, offsets, self._alphabet)
        if self._data.is_dna:
            self.reluctance = _DNA_RELUCTANCE

    def why_unscored(self, place: int) -> str:
        return why_unscored(self.records[place], self._settings.context_depth)

    def why_constant(self) -> str | None:
        return "holds only one kind of symbol" if len(self._alphabet) < 2 else None

    def describe_class(self, starts: Ints, ends: Ints) -> tuple[Description, list[float] | None]:
        members, data = _members(starts, ends), self._data
        pooled = Record("", data.values[data.offsets[members]], self._alphabet)
        (whole,) = segments_of(pooled, [], [self.model.describe(members)])
        return whole.description, whole.frequencies

    def contrasts(self, edges: Ints, runtime: Runtime) -> list[list[Contrast]]:
        own = Symbols(self._data.values, self._data.offsets[edges[0] : edges[-1]], self._alphabet)
        around = flanks(edges[1:-1] - edges[0], len(own.offsets))
        pseudocount = self.model.parameters["pseudocount"]
        return symbol_contrasts(own, around, self._settings, runtime, pseudocount)


def _observed(record: Record) -> Numbers:
    with blaming(record.id):
        return observed(record)


class _Numbers(ClassData):
    concentration = 2.0

    def __init__(self, records: list[Record], settings: Settings) -> None:
        self.records, self.blank, self._settings = records, {"mean": None, "sd": None}, settings
        seen = [_observed(record) for record in records]
        self.offsets, self.caveats = [one.offsets for one in seen], [[] for _ in records]
        self._values = np.concatenate([np.empty(0), *(one.values for one in seen)])
        self._data = Numbers(self._values, np.concatenate(self.offsets))

    @cached_property
    def _scale(self) -> Scale:
        return Scale.of(self._values)

    def why_unscored(self, place: int) -> str:
        return "all values are missing" if len(self.records[place]) else "empty record"

    def why_constant(self) -> str | None:
        return None if self._scale.variance else "all values are the same"

    def describe_class(self, starts: Ints, ends: Ints) -> tuple[Description, None]:
        return describe(self._values[_members(starts, ends)], starts[:0])[0], None

    def describe_segments(self, edges: Ints) -> list[Description]:
        return describe(self._values[edges[0] : edges[-1]], edges[1:-1] - edges[0])

    def contrasts(self, edges: Ints, runtime: Runtime) -> list[list[Contrast]]:
        own = Numbers(self._values[edges[0] : edges[-1]], np.arange(edges[-1] - edges[0]))
        return number_contrasts({None: Observed(own, Setup(None), edges[1:-1] - edges[0])})

    def completed(self, results: list[RecordResult], paths: list[Path]) -> list[RecordResult]:
        cuts = np.cumsum([len(own) for own in self.offsets])[:-1]
        tracks = map(Track, *(np.split(column, cuts) for column in self._levels(paths)))
        return [
            replace(result, series=series_of(record, own, self._scale, track) if len(own) else None)
            for result, record, own, track in zip(
                results, self.records, self.offsets, tracks, strict=True
            )
        ]

    def _levels(self, paths: list[Path]) -> tuple[Floats, Floats]:
        """The posterior mean and variance of each position's level, in standard units."""
        edges = np.unique(np.concatenate([path.edges for path in paths]))
        mean, scatter = np.zeros((2, len(edges) - 1))
        for count, path in enumerate(paths, 1):
            classes = range(path.labels.max() + 1)
            levels = np.array([self.model.level(*path.ranges(label)) for label in classes])
            level, variance = levels[path.labels_at(edges[:-1])].T
            step = level - mean
            mean += step / count
            scatter += step * (level - mean) + variance
        return np.repeat(mean, np.diff(edges)), np.repeat(scatter / len(paths), np.diff(edges))
