"""Where records come from: the name, the options and the reporter that every reader needs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice

from bctseg.errors import DataError
from bctseg.options import flag
from bctseg.readers.alphabets import Alphabet
from bctseg.records import Record
from bctseg.runtime import Reporter
from bctseg.settings import ReadOptions

Span = tuple[int | None, int | None]
"""First and last coordinates. None leaves an end open."""


@dataclass(frozen=True)
class Entry:
    """A record that is found but not yet decoded, so that `--region` can pass over it.

    Entries with equal fingerprints are exact copies of each other. `span` holds the first and last
    coordinates of a sub-range, whose id is that of the whole genome.

    A track is cut before it is averaged, so it has `load_spans` in place of `load`. That returns
    its first and last coordinates, and a record for each span.
    """

    id: str
    line: int | None
    load: Callable[[], Record] | None
    fingerprint: bytes | None = None
    span: tuple[int, int] | None = None
    load_spans: Callable[[Sequence[Span]], tuple[tuple[int, int], list[Record]]] | None = None


def whole_entries(records: list[Record]) -> Iterator[Entry]:
    """Entries for records that are read already."""
    return (Entry(each.id, None, partial(records.__getitem__, n)) for n, each in enumerate(records))


@dataclass
class Origin:
    """One input. `default_id` names a record that has no name of its own."""

    name: str
    default_id: str
    options: ReadOptions
    reporter: Reporter
    alphabet: Alphabet | None = None
    bins: int | tuple[float, ...] | None = None
    _said: set[str] = field(default_factory=set)

    @property
    def wants_numbers(self) -> bool:
        return self.options.numeric or self.bins is not None

    def place(self, line: int | None = None) -> str:
        return self.name if line is None else f"{self.name}, line {line}"

    def error(self, message: str, line: int | None = None) -> DataError:
        return DataError(f"{self.place(line)}: {message}")

    def warn(self, message: str, line: int | None = None) -> None:
        self.reporter.warn(f"{self.place(line)}: {message}")

    def note(self, message: str, line: int | None = None) -> None:
        self.reporter.note(f"{self.place(line)}: {message}")

    def refuse_options_of_tables(self, kind: str) -> None:
        """Such options would otherwise be dropped without a word."""
        for name in self.options.for_tables:
            raise self.error(f"options such as {flag(name)} are for tables, and this is {kind}")

    def first_time(self, topic: str) -> bool:
        """True once for each topic, so that 10,000 records do not draw 10,000 remarks."""
        new = topic not in self._said
        self._said.add(topic)
        return new


def quoted(text: str, longest: int = 40) -> str:
    """Users' text for a message: short, on one line, with escapes made visible."""
    return repr(text if len(text) <= longest else text[: longest - 3] + "...")


def listed(texts: Iterable[str], most: int = 6) -> str:
    """The first few of `texts`, quoted."""
    first = list(islice(texts, most + 1))
    return ", ".join(map(quoted, first[:most])) + (", ..." if len(first) > most else "")
