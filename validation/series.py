"""The simulated series that several groups of checks use."""

import tomllib
import warnings
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import bctseg
from bctseg.analysis.segmentation import segment_records
from bctseg.analysis.simulate import (
    PiecewiseChain,
    Simulation,
    draw_from_model,
    model_from_document,
    stretched,
)
from bctseg.models.context_tree.chain import Chain
from bctseg.records import Record
from bctseg.results.types import RecordResult
from bctseg.runtime import Reporter, Runtime
from bctseg.settings import Settings


def _load(name: str) -> PiecewiseChain:
    path = Path(__file__).parent / "models" / f"{name}.toml"
    return model_from_document(tomllib.loads(path.read_text()))


def memoryless(*probabilities: float) -> Chain:
    """Independent symbols."""
    return Chain([()], np.array([probabilities]))


def repeating(symbols: int, stay: float) -> Chain:
    """A symbol repeats with this probability. All symbols are equally frequent, whatever it is."""
    rows = np.where(np.eye(symbols), stay, (1 - stay) / (symbols - 1))
    return Chain([(symbol,) for symbol in range(symbols)], rows)


def in_turn(chains: Sequence[Chain], lengths: Sequence[int]) -> PiecewiseChain:
    """Segments of these lengths, which cycle through the chains."""
    alphabet = tuple(map(str, range(chains[0].probabilities.shape[1])))
    return PiecewiseChain(
        alphabet, [chains[i % len(chains)] for i in range(len(lengths))], [*lengths]
    )


THREE_SHORT = _load("three_binary")
THREE_LONG = stretched(THREE_SHORT, 900)
FOUR_SEGMENTS = _load("four_segments")
HMM_ONE = _load("hidden_markov")
HMM_THREE = in_turn(HMM_ONE.chains, [82, 574, 205, 139])
VARIABLE_MEMORY = _load("variable_memory")
DEPENDENCE_ONLY = in_turn([repeating(4, 0.25), repeating(4, 0.45)], [1000] * 3)


def draws(name: str, model: PiecewiseChain, count: int) -> Iterator[Simulation]:
    """Series whose seeds follow from the name alone."""
    for number in range(count):
        yield draw_from_model(model, np.random.default_rng([zlib.crc32(name.encode()), number]))


def simulated(
    alphabet: str, chains: Sequence[Chain], length: int, random: np.random.Generator
) -> Record:
    """A record in equal segments, one from each chain."""
    lengths = [length // len(chains)] * len(chains)
    return draw_from_model(PiecewiseChain(tuple(alphabet), [*chains], lengths), random).record


def fitted(data: Any, **options: Any) -> RecordResult:
    """What the public `fit` says of one record, which keeps its own warnings."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bctseg.BctsegWarning)
        return bctseg.fit(data, **options).records[0]


class _Silent(Reporter):
    def warn(self, message: str) -> None:
        """The experiments set low caps on purpose, and each result keeps its own warnings."""


def segmented(record: Record, command: str, **options: Any) -> RecordResult:
    """What `fit` or `exact` says of one record."""
    (result,) = segment_records([record], Settings(**options), command, Runtime(1, _Silent()))
    return result


def positions(result: RecordResult) -> list[int]:
    """The point estimate."""
    return [change.position for change in result.changes]
