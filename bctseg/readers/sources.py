"""From inputs to records: unique ids, and the regions asked for."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import PurePath

from bctseg.readers.alphabets import parse_alphabet
from bctseg.readers.bins import parse_bins
from bctseg.readers.formats import source_entries
from bctseg.readers.origin import Entry, Origin, quoted
from bctseg.readers.regions import Selection
from bctseg.readers.streams import Source, decode, source_name, source_path
from bctseg.readers.values import warn_if_large
from bctseg.records import Record
from bctseg.runtime import Reporter
from bctseg.settings import ReadOptions

Input = tuple[Origin, Iterable[Entry]]
_Sighting = tuple[Origin, int | None, bytes | None]


def read_records(source: Source, options: ReadOptions, reporter: Reporter) -> Iterator[Record]:
    """The records of a file, or of standard input for "-", as they are read."""
    return read_all([source], options, reporter)


def read_all(
    sources: Iterable[Source], options: ReadOptions, reporter: Reporter
) -> Iterator[Record]:
    """The records of several inputs. Bad options are refused at once, bad data when reached."""
    return select([file_input(source, options, reporter) for source in sources], options, reporter)


def file_input(
    source: Source, options: ReadOptions, reporter: Reporter, unnamed: str = "series"
) -> Input:
    """A file that is opened when its first record is wanted. A handle may be `unnamed`."""
    path = source_path(source)
    id = unnamed if path is None else _default_id(path)
    origin = make_origin(source_name(source), id, options, reporter)
    return origin, source_entries(source, origin)


def make_origin(name: str, default_id: str, options: ReadOptions, reporter: Reporter) -> Origin:
    """An input's context, with its options parsed."""
    alphabet = None if options.alphabet is None else parse_alphabet(options.alphabet)
    bins = None if options.bins is None else parse_bins(options.bins)
    return Origin(name, default_id, options, reporter, alphabet, bins)


def select(inputs: list[Input], options: ReadOptions, reporter: Reporter) -> Iterator[Record]:
    """The records of `inputs`, or their regions."""
    return _selected(inputs, Selection(options.region, reporter))


def _selected(inputs: list[Input], selection: Selection) -> Iterator[Record]:
    seen: dict[str, dict[tuple[int, int] | None, _Sighting]] = {}
    for origin, found in inputs:
        if origin.alphabet is not None and not seen:
            warn_if_large(len(origin.alphabet.symbols), origin)
        for entry in found:
            spans = seen.setdefault(entry.id, {})
            # Different sub-ranges of one genome share its id, as several regions do.
            rival = spans.get(entry.span) or spans.get(None)
            if entry.span is None:
                rival = next(iter(spans.values()), None)
            if rival:
                _check_repeat(entry, origin, *rival)
            spans.setdefault(entry.span, (origin, entry.line, entry.fingerprint))
            if selection.wants(entry.id):
                yield from _loaded(entry, origin, selection)
    selection.check_found(list(seen))


def _loaded(entry: Entry, origin: Origin, selection: Selection) -> Iterator[Record]:
    if entry.load is not None:
        if origin.options.window is not None:
            raise origin.error("--window is for tracks, such as bedGraph; leave it out")
        yield from selection.cut(entry.load(), entry.span is not None)
    elif entry.load_spans is not None:
        extent, records = entry.load_spans(selection.spans(entry.id))
        yield from (records[place] for place, _, _ in selection.parts(entry.id, *extent))


def _check_repeat(
    entry: Entry, origin: Origin, earlier: Origin, line: int | None, fingerprint: bytes | None
) -> None:
    """An id must name one sequence, or BED could not tell two apart."""
    where = f"line {line}" if earlier is origin and line else earlier.place(line)
    if earlier is origin and fingerprint is not None and fingerprint == entry.fingerprint:
        origin.warn(f"{quoted(entry.id)} is an exact copy of the record at {where}", entry.line)
        return
    raise origin.error(
        f"the id {quoted(entry.id)} is repeated (first at {where}); rename one of the two",
        entry.line,
    )


def _default_id(path: str) -> str:
    """A file's name without its folder and extensions, so that compressing it changes nothing."""
    path = decode(os.fsencode(path))[0]
    if path in ("-", "/dev/stdin") or re.fullmatch(r"/(dev|proc/\w+)/fd/\d+", path):
        return "stdin"
    name = re.sub(r"(?<=.)\.(gz|bgz|bz2|xz|zst)$", "", PurePath(path).name, flags=re.IGNORECASE)
    return "_".join(PurePath(name).stem.split()) or "series"
