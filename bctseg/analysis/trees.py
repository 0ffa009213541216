"""The most probable context trees of each segment, or of each class of segments."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from bctseg.analysis.pools import Pool, pools, record_groups
from bctseg.analysis.stretches import CutRecord
from bctseg.errors import DataError, blaming
from bctseg.models.context_tree.chain import Chain, context_name
from bctseg.models.context_tree.contexts import max_log_likelihood
from bctseg.models.context_tree.stationary import stationary_frequencies
from bctseg.models.context_tree.top import RankedTree, top_trees
from bctseg.models.declaration import Description
from bctseg.records import Record
from bctseg.results.types import Leaf, RecordResult, Result, Segment, SegmentClass, Tree
from bctseg.runtime import Reporter, Runtime
from bctseg.settings import ReadOptions, Settings, options_of

_LOG_LARGEST = math.log(1e308)


def inherit_options(
    result: Result, settings: Settings, reading: ReadOptions
) -> tuple[Settings, ReadOptions]:
    """The options that `result` was made with, wherever these leave one open."""

    def inherited(options: Any, *names: str) -> Any:
        saved = {name: result.parameters.get(name) for name in names}
        left_open = [name for name in names if getattr(options, name) in (None, ())]
        return options.replace(**{name: saved[name] for name in left_open})

    circular = settings.circular or bool(result.parameters.get("circular"))
    settings = inherited(settings, "depth", "beta").replace(circular=circular)
    if reading.alphabet is None and reading.bins is None:
        reading = inherited(reading, "alphabet", "bins")
    return settings, inherited(reading, "column", "group_column", "row", "sheet", "missing")


def tree_parameters(settings: Settings, top: int, result: Result | None) -> dict[str, Any]:
    """What shapes a result of map-trees besides the tree prior and the reading."""
    saved = result.parameters if result else {}
    classes = {"classes": saved.get("classes"), "share_classes": bool(saved.get("share_classes"))}
    return {"circular": settings.circular, "top": int(top)} | classes


def tree_records(
    records: Iterable[Record],
    settings: Settings,
    runtime: Runtime,
    *,
    top: int = 1,
    at: Sequence[int] | None = None,
    result: Result | None = None,
    regions: bool = False,
) -> Iterator[RecordResult]:
    """Each record's trees, lazily. Segments come from `at` or `result`, or are the whole record."""
    options_of("map-trees")["top"].check(top)
    groups = record_groups(records, settings, at, result, regions)
    described = runtime.stream(lambda cuts: _describe(cuts, settings, top, runtime), groups)
    return _warned((record for group in described for record in group), runtime.reporter)


def _warned(records: Iterable[RecordResult], reporter: Reporter) -> Iterator[RecordResult]:
    for record in records:
        for warning in record.warnings:
            reporter.warn(warning)
        yield record


class _Fitted(NamedTuple):
    """The first three are the last fields of a `Segment` or a `SegmentClass`."""

    description: Description
    frequencies: list[float] | None
    trees: list[Tree]
    warnings: list[str]


def _describe(
    cuts: list[CutRecord], settings: Settings, top: int, runtime: Runtime
) -> list[RecordResult]:
    found = pools(cuts)
    with runtime.reporter.task("trees", len(found)) as advance:

        def fit(pool: Pool) -> _Fitted:
            fitted = _fit(pool, settings, top)
            advance(1)
            return fitted

        fits = runtime.map(fit, found)
    by_member = {m: each for pool, each in zip(found, fits, strict=True) for m in pool.members}
    return [
        _record_result(cut, [by_member[place, row] for row in range(len(cut.segments))], settings)
        for place, cut in enumerate(cuts)
    ]


def _record_result(cut: CutRecord, fits: list[_Fitted], settings: Settings) -> RecordResult:
    record, segments, of_class = cut.record, [], {}
    for segment, fitted in zip(cut.segments, fits, strict=True):
        if (number := segment.class_number) is None:
            segments.append(Segment(segment.start, segment.end, *fitted[:3]))
        else:
            of_class[number] = fitted
            segments.append(Segment(segment.start, segment.end, {"class": number}))
    classes = [
        SegmentClass(group.number, group.share, group.segments, *of_class[group.number][:3])
        for group in (cut.saved and cut.saved.classes) or []
        if group.number in of_class
    ]
    warnings = list(dict.fromkeys(warning for fitted in fits for warning in fitted.warnings))
    warnings += [f"{record.id}: empty record"] * (not len(record))
    # Only this tells a circle that is cut at its origin from one whose end segments are joined.
    changes = [segment.start for segment in segments[cut.joined or len(segments) == 1 :]]
    parameters: dict[str, Any] = {"at": changes} if settings.circular else {}
    if classes:
        parameters["pseudocount"] = cut.pseudocount
    return RecordResult(
        record.id,
        record.start,
        len(record),
        len(cut.offsets),
        list(record.alphabet or ()),
        segments,
        classes=classes or None,
        parameters=parameters,
        warnings=warnings,
        method="tree-maximisation",
    )


def _fit(pool: Pool, settings: Settings, top: int) -> _Fitted:
    contexts = pool.contexts(settings)
    with blaming(pool.name):
        ranked = top_trees(contexts, top)
    trees = [_tree(each, ranked[0].log_posterior, pool) for each in ranked]
    counts = ranked[0].counts.sum(axis=0)
    warnings = []
    if not counts.any():
        warnings.append(f"{pool.name} has no scored position, so its trees are the prior's")
    if any(tree.stationary is None for tree in trees):
        warnings.append(f"{pool.name}: a tree is too large or slow to give stationary frequencies")
    description: Description = {
        "depth": trees[0].depth,
        "leaves": trees[0].leaves,
        "log_evidence": contexts.log_evidence,
        "max_log_likelihood": contexts.max_log_likelihood,
    }
    frequencies = (counts / counts.sum()).tolist() if counts.any() else None
    return _Fitted(description, frequencies, trees, warnings)


def _tree(ranked: RankedTree, log_best: float, pool: Pool) -> Tree:
    counts, alphabet = ranked.counts, pool.alphabet
    masses = counts + pool.pseudocount
    means = masses / masses.sum(axis=1, keepdims=True)
    chain = Chain(ranked.contexts, means)
    try:
        stationary = stationary_frequencies(chain).tolist()
    except DataError:
        stationary = None
    names = [context_name(context, alphabet) for context in ranked.contexts]
    log_likelihood, free = max_log_likelihood(counts), len(counts) * (len(alphabet) - 1)
    return Tree(
        depth=chain.depth,
        leaves=len(names),
        posterior=math.exp(ranked.log_posterior),
        log_posterior=ranked.log_posterior,
        prior=math.exp(ranked.log_prior),
        log_prior=ranked.log_prior,
        odds=math.exp(min(log_best - ranked.log_posterior, _LOG_LARGEST)),
        max_log_likelihood=log_likelihood,
        aic=2 * free - 2 * log_likelihood,
        bic=free * math.log(max(counts.sum(), 1)) - 2 * log_likelihood,
        contexts=list(map(Leaf, names, counts.tolist(), means.tolist())),
        stationary=stationary,
    )
