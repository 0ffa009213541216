"""From the options of output to a result on its way out."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from bctseg.cli.output import COMPRESSED, Output
from bctseg.cli.terminal import terminal
from bctseg.errors import UsageError
from bctseg.results.choices import Layout

if TYPE_CHECKING:
    from bctseg.results.types import RecordResult

_FORMATS = {".json": "json", ".bed": "bed", ".bedgraph": "bed", ".bg": "bed", ".bdg": "bed"}
_FIGURES = (".png", ".svg", ".pdf")


def extension(path: str | None) -> str:
    """The extension in lower case, under that of any compression."""
    stem, last = os.path.splitext((path or "").lower())
    return os.path.splitext(stem)[1] if last in COMPRESSED else last


def layout_from(values: dict[str, Any]) -> Layout:
    """What `-o`, `--format`, `--table` and `--bin-width` ask for, among a command's keywords."""
    chosen, table, ending = values.get("format"), values.get("table"), extension(values["output"])
    if chosen is None and ending in _FIGURES:
        raise UsageError(
            f"save the result with -o FILE.json, then draw it with plot -o FILE{ending}"
        )
    if chosen is None and ending in (".csv", ".xlsx", ".xls"):
        terminal.say("warning", f"{values['output']} will hold tab-separated text")
    implied = _FORMATS.get(ending, "tsv")
    if chosen in (None, "bed") and implied == "bed" and ending != ".bed":
        table = table or "locations"
    return Layout(chosen or implied, table, values.get("bin_width"))


def write_result(
    output: Output,
    layout: Layout,
    command: str,
    parameters: dict[str, Any],
    records: Iterable["RecordResult"],
    **more: Any,
) -> None:
    """Write each record as it comes. `more` holds other fields of a `ResultStream`."""
    from bctseg.results.render import ResultStream, render

    if layout.format == "json":
        output.for_programs()
    for piece in render(ResultStream(command, parameters, records, **more), layout):
        if piece:
            output.write(piece)
        else:
            output.flush()
    output.flush()
