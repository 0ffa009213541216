"""With no `--model`, the first record says whether the input is symbols or numbers."""

from collections.abc import Iterator, Sequence
from itertools import chain

from bctseg.errors import DataError
from bctseg.records import Record
from bctseg.settings import Settings


def settled(
    records: Iterator[Record], choices: Sequence[Settings]
) -> tuple[Settings, Iterator[Record]]:
    """The one of `choices` that suits the records, and all the records again."""
    first = next(records, None) if len(choices) > 1 else None
    if first is None:
        return choices[0], records
    settings = next(each for each in choices if each.numeric == (first.alphabet is None))
    return settings, chain([first], _alike(records, first.id, settings.numeric))


def _alike(records: Iterator[Record], first: str, numeric: bool) -> Iterator[Record]:
    for record in records:
        if numeric != (record.alphabet is None):
            symbols, numbers = (record.id, first) if numeric else (first, record.id)
            raise DataError(
                f"{symbols} holds symbols and {numbers} numbers; run them apart, "
                "or give --model auto if all are numbers"
            )
        yield record
