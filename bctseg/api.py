"""The Python interface. Keywords are the command line's options, with `_` for `-`.

The typed keywords below are for editors and type checkers. A test holds them to `options.py`.
"""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

from bctseg.analysis.default_model import settled
from bctseg.analysis.segmentation import segment_records
from bctseg.errors import UsageError
from bctseg.models.registry import DEFAULT_MODEL
from bctseg.readers import as_records
from bctseg.records import Record
from bctseg.results.types import Result
from bctseg.runtime import Reporter, Runtime
from bctseg.settings import (
    ReadOptions,
    Settings,
    island_parameters,
    options_of,
    possible_settings,
    saved_parameters,
)


class _Reading(TypedDict, total=False):
    alphabet: str | Sequence[str] | None
    column: str | int | Sequence[str | int] | None
    label_column: str | int | None
    group_column: str | int | None
    row: str | None
    sheet: str | int | None
    missing: str | float | Sequence[str | float] | None
    bins: int | str | Sequence[float] | None
    region: str | Sequence[str] | None


class _Trees(_Reading, total=False):
    depth: int | None
    beta: float | None
    circular: bool
    threads: int


class _Placing(_Reading, total=False):
    position_column: str | int | None
    window: int | None


class _Exact(_Trees, _Placing, total=False):
    model: str
    changes: int | None
    max_changes: int | Literal["auto"] | None
    min_length: int
    sigma: float | None
    prior_mean: float | None
    prior_sd: float | None
    prior_weight: float | None
    prior_shape: float | None
    prior_rate: float | None
    p0: float | None
    w0: float | None
    family: str | None
    max_order: int | None
    order_decay: float | None
    change_rate: float | None
    dispersion: float | None
    keep_outliers: bool


class _Fit(_Exact, total=False):
    classes: int | Literal["auto"] | None
    concentration: float | None
    pseudocount: float | None
    share_classes: bool
    sampler: str
    iterations: int | None
    burn_in: int | None
    chains: int
    seed: int


class _Islands(TypedDict, total=False):
    region: str | Sequence[str] | None
    circular: bool
    threads: int


def read(source: Any, *, model: str | None = None, **options: Unpack[_Placing]) -> list[Record]:
    """The records of a file ("-" is standard input), or of anything that `fit` accepts.

    A file is FASTA, GenBank, EMBL, UniProt, .2bit, GFF3 with FASTA, a track, a table or plain
    text, compressed or not. A numeric `model` reads numbers instead of symbols. With none, tracks
    and numbers that cannot be symbols are read as numbers.
    """
    _refuse_others("read", options, ReadOptions.rows)
    if isinstance(source, str) and _names_a_file(source):
        source = Path(source)
    return list(as_records(source, _split("fit", {"model": model, **options})[1], Reporter()))


def fit(data: Any, **options: Unpack[_Fit]) -> Result:
    """Sample the posterior of the number and places of changes.

    `data` is a string of symbols, a list, an array, a data frame, a Biopython record, a
    `pathlib.Path` or an open file in any format that `read` takes, or what `read` returns.
    """
    return _segment("fit", data, options)


def exact(data: Any, **options: Unpack[_Exact]) -> Result:
    """The posterior of `fit`, with no approximation. Long records are refused."""
    return _segment("exact", data, options)


def map_trees(
    data: Any,
    *,
    result: Result | None = None,
    at: Sequence[int] | None = None,
    top: int = 1,
    **options: Unpack[_Trees],
) -> Result:
    """The `top` trees of each segment: those of a `result`, those cut `at`, or the whole record."""
    from bctseg.analysis.trees import inherit_options, tree_parameters, tree_records

    [settings], reading, runtime = _split("map-trees", options)
    if result is not None:
        if not isinstance(result, Result):
            raise UsageError("result must be what fit or exact returned")
        settings, reading = inherit_options(result, settings, reading)
    records = as_records(data, reading, runtime.reporter)
    regions = bool(reading.region)
    with runtime:
        found = list(
            tree_records(records, settings, runtime, top=top, at=at, result=result, regions=regions)
        )
    parameters = saved_parameters("map-trees", settings, reading)
    return Result("map-trees", parameters | tree_parameters(settings, top, result), found)


def islands(
    data: Any, *, annotation: str | os.PathLike[str] | None = None, **options: Unpack[_Islands]
) -> Result:
    """The foreign DNA of one genome, whose records are `data`: anything that `fit` takes.

    The genes of each island come from the file `annotation`, or else from the features of a
    GenBank file or of Biopython records.
    """
    from bctseg.analysis.islands.find import find_islands
    from bctseg.readers.genomes import as_genome

    (settings, *_), reading, runtime = _split("islands", options)
    parameters = island_parameters(settings.circular, reading)
    genome = as_genome(data, annotation, reading, runtime.reporter)
    with runtime:
        return Result("islands", parameters, find_islands(genome, settings.circular, runtime))


def _segment(command: str, data: Any, options: Mapping[str, Any]) -> Result:
    choices, reading, runtime = _split(command, options)
    settings, records = settled(as_records(data, reading, runtime.reporter), choices)
    if command == "exact":
        try:
            settings.declaration.check_exact(settings)
        except UsageError as refusal:  # Programs rely on an answer here, unlike the command's.
            runtime.reporter.warn(f"{refusal}. This answer is sampled")
    with runtime:
        found = list(segment_records(records, settings, command, runtime))
    return Result(command, saved_parameters(command, settings, reading), found)


def _split(command: str, options: Mapping[str, Any]) -> tuple[list[Settings], ReadOptions, Runtime]:
    rows = options_of(command)
    known = rows.keys() & {*Settings.rows, *ReadOptions.rows, "threads"}
    _refuse_others(command.replace("-", "_"), options, known)
    given = {name: value for name, value in options.items() if value is not None}
    if isinstance(given.get("region"), str):
        given["region"] = [given["region"]]
    threads = given.get("threads", rows["threads"].default)
    rows["threads"].check(threads)
    if "model" not in rows:
        given["model"] = DEFAULT_MODEL
    return *possible_settings(given), Runtime(int(threads))


def _refuse_others(function: str, options: Mapping[str, Any], known: Iterable[str]) -> None:
    for name in options.keys() - known:
        raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")


def _names_a_file(text: str) -> bool:
    """Whether a string is meant as a path, be the file there or not."""
    if text == "-" or os.path.exists(text):
        return True
    return "\n" not in text and bool(re.search(r"[/\\]|\.[A-Za-z]\w{0,6}$", text))
