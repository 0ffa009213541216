"""Predictions of each symbol of a record from all before it, and their losses."""

from dataclasses import dataclass

import numpy as np

from bctseg.arrays import Codes, Floats, Ints
from bctseg.models.context_tree.index import index_contexts, scored_offsets
from bctseg.models.context_tree.predictive import predictive_distributions
from bctseg.models.context_tree.prior import tree_prior
from bctseg.records import Record
from bctseg.runtime import Reporter
from bctseg.settings import Settings


@dataclass(frozen=True, eq=False)
class Predictions:
    """An entry for each predicted position. Symbols are places in the alphabet.

    The losses are means up to and including the position; `log_loss` is in nats.
    """

    position: Ints
    symbol: Codes
    predicted: Codes
    log_loss: Floats
    zero_one_loss: Floats
    probabilities: Floats


@dataclass(frozen=True, eq=False)
class RecordPrediction:
    """The first `train` positions were only learnt from. Field names are the JSON keys.

    `next` is the distribution of the symbol after the record's end, if its context is known.
    """

    id: str
    start: int
    length: int
    alphabet: list[str]
    train: int
    scored: int
    log_loss: float | None
    zero_one_loss: float | None
    next: list[float] | None
    predictions: Predictions
    method: str = "tree-weighting"


def predict_record(
    record: Record, settings: Settings, train: int | float, reporter: Reporter
) -> RecordPrediction:
    """`train` is a number of positions, or if it is a float, a share of the record."""
    trained = round(train * len(record)) if isinstance(train, float) else min(train, len(record))
    offsets, rows = _distributions(record, settings, trained, reporter)
    beyond = rows[-1].tolist() if len(offsets) and offsets[-1] == len(record) else None
    if beyond is not None:
        offsets, rows = offsets[:-1], rows[:-1]
    symbol, predicted = record.values[offsets], rows.argmax(axis=1).astype(np.uint8)
    so_far = np.arange(1, len(offsets) + 1)
    log_loss = np.cumsum(np.log(1 / rows[so_far - 1, symbol])) / so_far
    zero_one_loss = np.cumsum(symbol != predicted) / so_far
    return RecordPrediction(
        record.id,
        record.start,
        len(record),
        list(record.alphabet or ()),
        trained,
        len(offsets),
        float(log_loss[-1]) if len(offsets) else None,
        float(zero_one_loss[-1]) if len(offsets) else None,
        beyond,
        Predictions(offsets + record.start, symbol, predicted, log_loss, zero_one_loss, rows),
    )


def _distributions(
    record: Record, settings: Settings, trained: int, reporter: Reporter
) -> tuple[Ints, Floats]:
    """The scored offsets from `trained` on, with a row for each.

    A symbol is made up to follow the record: no prediction depends on the symbol that it is of.
    """
    prior = tree_prior(len(record.alphabet or ()), settings.context_depth, settings.beta)
    values = np.append(record.values, np.uint8(0))
    offsets = scored_offsets(values, prior.depth)
    index = index_contexts(values, offsets, prior.symbols, prior.depth)
    skipped = int(offsets.searchsorted(trained))
    rows = np.empty((len(offsets) - skipped, prior.symbols))
    with reporter.task(record.id, len(offsets)) as advance:
        for first, block in predictive_distributions(index, prior):
            kept, place = block[max(skipped - first, 0) :], max(first - skipped, 0)
            rows[place : place + len(kept)] = kept
            advance(len(block))
    return offsets[skipped:], rows
