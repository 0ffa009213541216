"""`fit` and `exact` over a stream of records."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain

from bctseg.errors import DataError, UsageError, blaming
from bctseg.inference.dispatch import choose_method
from bctseg.records import Record
from bctseg.results.types import RecordResult
from bctseg.runtime import Reporter, Runtime
from bctseg.settings import Settings

_MANY_RECORDS = 100
"""A worker takes about as long to start as this many short records take."""
_SHORT = 20_000


def segment_records(
    records: Iterable[Record], settings: Settings, command: str, runtime: Runtime
) -> Iterator[RecordResult]:
    """Each record's result, in input order and as soon as it is ready. Reports its warnings."""
    records = _noting_circles(records, settings, runtime.reporter)
    records = (_joinable(record, settings, command) for record in records)
    if choose_method(settings, command) == "classes":
        from bctseg.analysis.classes import classify_records

        results = classify_records(records, settings, runtime)
    else:
        results = _each(records, settings, command, runtime)
    for result in _with_room(results, settings.changes) if settings.changes else results:
        for warning in result.warnings:
            runtime.reporter.warn(f"{result.id}: {warning}")
        yield result


def _each(
    records: Iterable[Record], settings: Settings, command: str, runtime: Runtime
) -> Iterator[RecordResult]:
    """On threads, until so many records have come that worker processes pay for the short ones."""
    from bctseg.workers import Workers

    def segment(numbered: tuple[int, Record]) -> RecordResult:
        number, record = numbered
        if runtime.threads > 1 and number >= _MANY_RECORDS and len(record) <= _SHORT:
            return workers.run(_segment, record, settings, command, runtime=runtime)
        return _segment(record, settings, command, runtime)

    with closing(Workers()) as workers:
        yield from runtime.stream(segment, enumerate(records))


def _noting_circles(
    records: Iterable[Record], settings: Settings, reporter: Reporter
) -> Iterator[Record]:
    for record in records:
        if record.circular and not settings.circular:
            remedy = "" if settings.classes else "; --circular joins its ends"
            reporter.note(f"{record.id} is marked circular, and is fitted as a line{remedy}")
        yield record


def _joinable(record: Record, settings: Settings, command: str) -> Record:
    """The record, unless it has several variables and the options allow only one."""
    if record.variables:
        method = choose_method(settings, command)
        if not settings.declaration.joins_variables:
            raise UsageError(f"--model {settings.model} takes one variable; use --model auto")
        if method == "classes" or method.startswith("chen"):
            option = "--classes" if method == "classes" else f"--sampler {settings.sampler}"
            raise UsageError(f"{option} takes one variable; give one --column")
    return record


def _with_room(results: Iterator[RecordResult], changes: int) -> Iterator[RecordResult]:
    """The results, held back until one has as many changes as were asked for."""
    held = []
    for result in results:
        held.append(result)
        if len(result.changes) == changes:
            yield from chain(held, results)
            return
    if held:
        longest = max(held, key=lambda result: result.scored)
        cause = longest.warnings[-1].partition(";")[0]
        raise DataError(
            f"no record can hold --changes {changes}, so give fewer. {longest.id}: {cause}"
        )


def _segment(record: Record, settings: Settings, command: str, runtime: Runtime) -> RecordResult:
    with blaming(record.id):
        if record.variables:
            from bctseg.analysis.variables import segment_variables

            return segment_variables(record, settings, command, runtime)

        if settings.numeric:
            from bctseg.analysis.numeric import segment_numbers

            return segment_numbers(record, settings, command, runtime)

        from bctseg.analysis.symbols import segment_symbols

        return segment_symbols(record, settings, command, runtime)
