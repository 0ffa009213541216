"""Several saved results as the one that a single run would have given."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from bctseg.errors import DataError
from bctseg.results.types import Result
from bctseg.settings import flag


def merge(named_results: Iterable[tuple[str, Result]]) -> Result:
    """Join records in order, refusing results that one command could not have made together."""
    (first_name, first), *others = named_results
    records = list(first.records)
    seen = dict.fromkeys(_stretches(first), first_name)
    for name, result in others:
        if difference := _difference(first, result):
            raise DataError(
                f"{first_name} and {name} do not belong together: {difference}; export them apart"
            )
        for stretch in _stretches(result):
            if stretch in seen:
                raise DataError(
                    f"{seen[stretch]} and {name} both hold the record {stretch[0]!r}; "
                    "export them apart"
                )
        seen |= dict.fromkeys(_stretches(result), name)
        records += result.records
    return replace(first, records=records)


def _stretches(result: Result) -> Iterator[tuple[str, int, str]]:
    """The contigs of different genomes may share an id."""
    return ((r.id, r.start, r.host.genome if r.host else "") for r in result.records)


def _difference(first: Result, second: Result) -> str | None:
    if first.command != second.command:
        return f"one is from {first.command} and the other from {second.command}"
    for name in first.parameters | second.parameters:
        ours, theirs = first.parameters.get(name), second.parameters.get(name)
        if ours != theirs:
            return f"{flag(name)} is {_shown(ours)} in one and {_shown(theirs)} in the other"
    if first.parameters.get("share_classes"):
        return "each run of --share-classes numbers classes of its own"
    return None


def _shown(value: object) -> str:
    return "not given" if value is None else str(value)
