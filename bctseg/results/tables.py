"""The tables with a row for each change, segment, class, tree or leaf."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from bctseg.errors import UsageError
from bctseg.results.contexts import separator_of
from bctseg.results.types import RecordResult, Tree

Row = dict[str, Any]

ROOT = "(root)"
"""The empty context, which would vanish as a cell."""

_TREE_FIELDS = (
    *("depth", "leaves", "posterior", "log_posterior", "prior", "log_prior", "odds"),
    *("max_log_likelihood", "aic", "bic"),
)


@dataclass(frozen=True)
class Table:
    """`columns` follow `record` in every such table. Rows may bring more, which go after them.

    `wide` gives, row for row, the columns that only `--wide` adds.
    """

    columns: tuple[str, ...]
    rows: Callable[[RecordResult], Iterator[Row]]
    wide: Callable[[RecordResult], Iterator[Row]] | None = None


def _changes(record: RecordResult) -> Iterator[Row]:
    for change in record.changes:
        yield _present(change, "position", "lower", "upper", "probability", "label", "variables")


def _wide_changes(record: RecordResult) -> Iterator[Row]:
    for change in record.changes:
        labels = _present(change, "lower_label", "upper_label")
        yield {"log_bayes_factor": change.log_bayes_factor, **labels}


def _contrasts(record: RecordResult) -> Iterator[Row]:
    separator = separator_of(record.alphabet or [])
    for change in record.changes:
        if change.contrasts is None:
            raise UsageError(
                f"the result for {record.id!r} has no contrasts, since an earlier version saved "
                "it; run fit or exact again"
            )
        for rank, contrast in enumerate(change.contrasts, 1):
            row = {"rank": rank} | _present(change, "position", "label")
            row |= _present(contrast, *vars(contrast))
            if contrast.context is not None:
                row["context"] = separator.join(contrast.context) or ROOT
            yield row


def _wide_segments(record: RecordResult) -> Iterator[Row]:
    for segment in record.segments if record.length else []:
        yield _present(segment, "start_label", "end_label")


def _present(item: object, *names: str) -> Row:
    return {name: value for name in names if (value := getattr(item, name)) is not None}


def _segments(record: RecordResult) -> Iterator[Row]:
    for segment in record.segments if record.length else []:
        bounds = {"start": segment.start, "end": segment.end, "length": segment.length}
        yield {**bounds, **segment.description}


def _number(record: RecordResult) -> Iterator[Row]:
    for count, probability in enumerate(record.number or []):
        yield {"changes": count, "probability": probability}


def _classes(record: RecordResult) -> Iterator[Row]:
    for group in record.classes or []:
        row = {"class": group.number, "share": group.share, "segments": group.segments}
        yield {**row, **group.description}


def _class_number(record: RecordResult) -> Iterator[Row]:
    for count, probability in enumerate(record.class_number or []):
        if count:
            yield {"classes": count, "probability": probability}


def _ranked_trees(record: RecordResult) -> Iterator[tuple[Row, Tree]]:
    """Each tree, with the cells that say whose it is."""
    for segment in record.segments:
        for rank, tree in enumerate(segment.trees or [], 1):
            yield {"start": segment.start, "end": segment.end, "rank": rank}, tree
    for group in record.classes or []:
        for rank, tree in enumerate(group.trees or [], 1):
            yield {"class": group.number, "rank": rank}, tree


def _trees(record: RecordResult) -> Iterator[Row]:
    for owner, tree in _ranked_trees(record):
        yield owner | {name: getattr(tree, name) for name in _TREE_FIELDS}


def _leaves(record: RecordResult) -> Iterator[Row]:
    for owner, tree in _ranked_trees(record):
        for leaf in tree.contexts:
            yield owner | vars(leaf) | {"context": leaf.context or ROOT}


def _stationary(record: RecordResult) -> Iterator[Row]:
    for owner, tree in _ranked_trees(record):
        for place, symbol in enumerate(record.alphabet or []):
            frequency = tree.stationary[place] if tree.stationary else None
            yield owner | {"symbol": symbol, "frequency": frequency}


_OWNER = ("start", "end", "rank")
ROW_TABLES = {
    "changes": Table(("position", "lower", "upper", "probability"), _changes, _wide_changes),
    "contrasts": Table(
        (
            *("position", "rank", "context", "symbol", "before", "after", "share"),
            *("before_visits", "after_visits"),
        ),
        _contrasts,
    ),
    "segments": Table(("start", "end", "length"), _segments, _wide_segments),
    "number": Table(("changes", "probability"), _number),
    "classes": Table(("class", "share", "segments"), _classes),
    "class-number": Table(("classes", "probability"), _class_number),
    "trees": Table((*_OWNER, *_TREE_FIELDS), _trees),
    "leaves": Table((*_OWNER, "context", "counts", "probabilities"), _leaves),
    "stationary": Table((*_OWNER, "symbol", "frequency"), _stationary),
}
NUMERIC_CONTRASTS = Table(
    (
        *("position", "rank", "quantity", "before", "after", "share"),
        *("before_lower", "before_upper", "after_lower", "after_upper"),
    ),
    _contrasts,
)
