"""`fit` and `exact` over a stream of records."""

from collections.abc import Iterable, Iterator

from bctseg.errors import DataError
from bctseg.records import Record
from bctseg.results.types import RecordResult
from bctseg.runtime import Runtime
from bctseg.settings import Settings


def segment_records(
    records: Iterable[Record], settings: Settings, command: str, runtime: Runtime
) -> Iterator[RecordResult]:
    """Each record's result, in input order and as soon as it is ready. Reports its warnings."""
    if settings.classes is not None:
        from bctseg.analysis.classes import classify_records

        results = classify_records(records, settings, runtime)
    else:
        results = runtime.stream(lambda one: _segment(one, settings, command, runtime), records)
    for result in results:
        for warning in result.warnings:
            runtime.reporter.warn(f"{result.id}: {warning}")
        yield result


def _segment(record: Record, settings: Settings, command: str, runtime: Runtime) -> RecordResult:
    try:
        if settings.numeric:
            from bctseg.analysis.numeric import segment_numbers

            return segment_numbers(record, settings, command, runtime)

        from bctseg.analysis.symbols import segment_symbols

        return segment_symbols(record, settings, command, runtime)
    except DataError as error:
        if str(error).startswith(f"{record.id}: "):
            raise
        raise DataError(f"{record.id}: {error}") from error
