"""Sequences with known changes, from a given model or from the prior."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from bctseg.analysis.posterior import symbol_prior
from bctseg.arrays import Ints
from bctseg.errors import DataError, UsageError, blaming
from bctseg.inference.number import normalised
from bctseg.inference.prior import Prior
from bctseg.models.context_tree.chain import Chain, named_chain
from bctseg.models.context_tree.draw import draw_chain, draw_symbols
from bctseg.models.context_tree.prior import tree_prior
from bctseg.options import MAX_ALPHABET, MAX_LENGTH
from bctseg.records import Record
from bctseg.results.contexts import leaf_paths
from bctseg.results.types import Leaf, RecordResult
from bctseg.settings import Settings

_ATTEMPTS = 20_000
_ROUNDING = 0.011
"""How far a row of probabilities may be from summing to one, so that 0.33 will do for a third."""


class PiecewiseChain(NamedTuple):
    """A chain and a length for each segment."""

    alphabet: tuple[str, ...]
    chains: list[Chain]
    lengths: list[int]
    id: str = "simulated"


class Simulation(NamedTuple):
    """A record, and the 1-based position of the first symbol of each segment but the first."""

    record: Record
    changes: list[int]


def draw_from_model(model: PiecewiseChain, random: np.random.Generator) -> Simulation:
    """One sequence from the model."""
    values = draw_symbols(model.chains, model.lengths, random)
    changes = [1 + passed for passed in accumulate(model.lengths[:-1])]
    return Simulation(Record(model.id, values, model.alphabet), changes)


def stretched(model: PiecewiseChain, length: int) -> PiecewiseChain:
    """The model with segments in the same proportions, and this length in all."""
    total = sum(model.lengths)
    ends = [passed * length // total for passed in accumulate(model.lengths)]
    lengths = [end - start for start, end in pairwise([0, *ends])]
    if min(lengths) < 1:
        raise DataError(f"--length {length} leaves a segment of {model.id} empty")
    return model._replace(lengths=lengths)


def draw_from_prior(
    length: int, alphabet: Sequence[str], settings: Settings, random: np.random.Generator
) -> Simulation:
    """Changes, trees, parameters and then symbols, from the prior that `settings` give `fit`.

    The first D symbols are only context. They are uniform, so that they tell nothing of the rest.
    """
    depth = settings.context_depth
    if length <= depth:
        raise UsageError(f"--length must be over the depth, {depth}")
    prior = symbol_prior(settings, length - depth, len(alphabet))
    changes = _draw_changes(prior, random)
    trees = tree_prior(len(alphabet), depth, settings.beta)
    chains = [draw_chain(trees, random) for _ in range(len(changes) + 1)]
    starts, ends = prior.ranges(changes)
    past = random.integers(len(alphabet), size=depth, dtype=np.uint8)
    values = np.concatenate([past, draw_symbols(chains, (ends - starts).tolist(), random, past)])
    return Simulation(Record("simulated", values, tuple(alphabet)), (changes + depth + 1).tolist())


def _draw_changes(prior: Prior, random: np.random.Generator) -> Ints:
    """The even order statistics of 2ℓ + 1 inner positions, drawn afresh if a segment is short."""
    if prior.known is not None and prior.known > prior.room:
        raise UsageError(f"only {prior.room:,} changes fit in this --length, not {prior.known:,}")
    for _ in range(_ATTEMPTS):
        number = _draw_number(prior, random)
        if not number:
            return np.empty(0, np.int64)
        changes = 1 + np.sort(random.choice(prior.size - 2, 2 * number + 1, replace=False))[1::2]
        if prior.log_places(changes) > -math.inf:
            return changes
    raise UsageError("the prior almost never leaves segments this long: lower --min-length")


def _draw_number(prior: Prior, random: np.random.Generator) -> int:
    if prior.known is not None:
        return prior.known
    if prior.learning_length is None:
        return int(random.integers(prior.most + 1))
    # Past twice the flat part, each further change has under a quarter of the weight.
    numbers = range(min(prior.most, 2 * prior.size // prior.learning_length + 30) + 1)
    chances = normalised(np.array([prior.log_number(number) for number in numbers]))[0]
    return int(random.choice(len(chances), p=chances))


def model_from_result(record: RecordResult) -> PiecewiseChain:
    """The best tree of each segment, or of its class, with the posterior mean of its parameters."""
    alphabet = tuple(record.alphabet or ())
    of_class = {group.number: group.trees for group in record.classes or ()}
    made: dict[int, Chain] = {}
    chains = []
    for segment in record.segments:
        trees = segment.trees or of_class.get(segment.class_number or 0)
        if not trees:
            raise DataError(f"{record.id} has no trees: give it to map-trees --result first")
        if id(trees) not in made:
            made[id(trees)] = _saved_chain(trees[0].contexts, alphabet, record.id)
        chains.append(made[id(trees)])
    lengths = [segment.length for segment in record.segments]
    return _checked_model(PiecewiseChain(alphabet, chains, lengths, record.id))


def model_from_document(document: dict[str, Any]) -> PiecewiseChain:
    """The model in a parsed model file."""
    _check_keys(document, ("alphabet", "segments"), "the model")
    alphabet, segments = document["alphabet"], document["segments"]
    if isinstance(alphabet, str):
        alphabet = alphabet.split(",") if "," in alphabet else list(alphabet)
    if not _is_list(alphabet, str) or not 2 <= len(set(alphabet)) == len(alphabet) <= MAX_ALPHABET:
        raise DataError(f'alphabet must be 2 to {MAX_ALPHABET} different symbols, as in "ACGT"')
    if not all(symbol.isprintable() and symbol.split() == [symbol] for symbol in alphabet):
        raise DataError("a symbol of the alphabet is empty, or holds a space or control character")
    if not _is_list(segments, dict):
        raise DataError("segments must be a list of tables, each under [[segments]]")
    chains, lengths = [], []
    for number, segment in enumerate(segments, 1):
        where = f"segment {number}"
        _check_keys(segment, ("length", "contexts"), where)
        if type(segment["length"]) is not int or segment["length"] < 1:
            raise DataError(f"{where}: length must be a whole number from 1 up")
        lengths.append(segment["length"])
        chains.append(_checked_chain(segment["contexts"], alphabet, where))
    return _checked_model(PiecewiseChain(tuple(alphabet), chains, lengths))


def _checked_model(model: PiecewiseChain) -> PiecewiseChain:
    if not model.lengths or min(model.lengths) < 1 or sum(model.lengths) > MAX_LENGTH:
        raise DataError(f"{model.id}: the segments must hold 1 to {MAX_LENGTH:,} symbols in all")
    return model


def _checked_chain(leaves: Any, alphabet: Sequence[str], where: str) -> Chain:
    if not isinstance(leaves, dict):
        raise DataError(f'{where}: contexts must be a table, as in {{"" = [0.5, 0.5]}}')
    for name, row in leaves.items():
        _check_row(name, row, alphabet, where)
    with blaming(where):
        return named_chain(leaves, alphabet)


def _saved_chain(leaves: list[Leaf], alphabet: Sequence[str], where: str) -> Chain:
    paths = leaf_paths(leaves, alphabet)
    for leaf in leaves:
        _check_row(leaf.context, leaf.probabilities, alphabet, where)
    rows = np.array([leaf.probabilities for leaf in leaves], dtype=float)
    return Chain(paths, rows / rows.sum(axis=1, keepdims=True))


def _check_row(name: str, row: Any, alphabet: Sequence[str], where: str) -> None:
    if not _is_list(row, int | float) or len(row) != len(alphabet):
        raise DataError(f"{where}: context {name!r} needs {len(alphabet)} probabilities")
    if not (all(0 <= value <= 1 for value in row) and abs(sum(row) - 1) <= _ROUNDING):
        raise DataError(f"{where}: the probabilities of {name!r} must be 0 to 1 and sum to 1")


def _check_keys(table: dict[str, Any], keys: tuple[str, ...], where: str) -> None:
    for key in table:
        if key not in keys:
            raise DataError(f"{where} has the unknown key {key!r}: it takes {' and '.join(keys)}")
    for key in keys:
        if key not in table:
            raise DataError(f"{where} has no {key!r}")


def _is_list(value: Any, kind: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, kind) for v in value)
