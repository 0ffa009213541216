"""`bctseg watch`."""

import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from bctseg.cli.display.reporting import reporting
from bctseg.cli.display.terminal import terminal
from bctseg.cli.extensions import extension, refuse_other_formats
from bctseg.cli.inputs import checked_sources
from bctseg.cli.output import open_output
from bctseg.cli.subcommand import subcommand
from bctseg.errors import UsageError
from bctseg.options import flag
from bctseg.results.text import counted, header_line, row_line
from bctseg.runtime import Reporter
from bctseg.settings import ReadOptions, Settings, WatchOptions

if TYPE_CHECKING:
    from bctseg.analysis.watch import Piece

_EXAMPLES = """
tail -f status.log | bctseg watch --alphabet ok,slow,fail
tail -f access.log | awk '{ print substr($9, 1, 1); fflush() }' | bctseg watch --alphabet 2345
bctseg watch lambda.fa -D 5 --threshold 0.999
"""
_COLUMNS = ["record", "position", "detected_at", "probability"]
_NEED_A_FILE = ("region", "column", "label_column", "bins")
_STRUCTURED = (".csv", ".tsv", ".gb", ".gbk", ".gbff", ".genbank", ".embl")


@subcommand("watch", _EXAMPLES, "[INPUT]")
def command(**values: Any) -> None:
    """Report changes in a live stream, each once, as soon as it is probable enough.

    Symbols are characters, or words between spaces, commas or line ends. Memory and the time for
    each symbol are bounded, so the stream need never end.
    """
    settings = Settings(depth=values["depth"], beta=values["beta"])
    reading, watching = ReadOptions.among(values), WatchOptions.among(values)
    refuse_other_formats(values["output"], (), "watch writes only TSV, so choose another name")
    (source,) = checked_sources(values["source"])
    live = _is_live(source, reading)
    with open_output(values["output"], [source]) as output, reporting(values["quiet"]) as reporter:
        from bctseg.analysis.watch import Watcher

        watcher = Watcher(settings, watching, reporter)
        pieces = _pieces(source, reading, reporter, live)
        header = header_line(_COLUMNS + ["label"] * (reading.label_column is not None))
        for piece in pieces:
            output.write(header)
            output.flush()
            header = ""
            for record, alarm in watcher.feed(piece):
                label = [] if record.labels is None else [record.label_at(alarm.position)]
                output.write(row_line([record.id, *alarm, *label]))
                output.flush()
        watcher.finish()
    if not reporter.quiet:
        terminal.write(f"{watcher.read:,} symbols, {counted(watcher.alarms, 'change')}\n")


def _is_live(source: str, reading: ReadOptions) -> bool:
    """Whether to take symbols as they come. Otherwise each record of a file is read whole."""
    shaping = [name for name in _NEED_A_FILE if getattr(reading, name)]
    if source != "-" and os.path.isfile(source):
        return not (shaping or reading.alphabet is None or extension(source) in _STRUCTURED)
    if shaping:
        raise UsageError(f"{flag(shaping[0])} needs a file; in a pipe, pass on the symbols alone")
    if reading.alphabet is None:
        raise UsageError("a stream needs --alphabet, as in dna, 01 or ok,slow,fail")
    return True


def _pieces(source: str, reading: ReadOptions, reporter: Reporter, live: bool) -> Iterator["Piece"]:
    import numpy as np

    from bctseg.readers import read_records
    from bctseg.readers.live import stream_symbols
    from bctseg.readers.sources import file_input
    from bctseg.records import Record

    if not live:
        yield from read_records(source, reading, reporter)
        return
    origin, _ = file_input(source, reading, reporter)
    assert origin.alphabet is not None
    nothing = np.empty(0, np.uint8)
    yield Record(origin.default_id, nothing, origin.alphabet.symbols)
    for name, codes in stream_symbols(source, origin.alphabet, reporter):
        if name is not None:
            yield Record(name, nothing, origin.alphabet.symbols)
        yield codes
