"""From the options of output to a result on its way out."""

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from bctseg.cli.display.terminal import terminal
from bctseg.cli.extensions import BEDGRAPH, FIGURES, extension, refuse_other_formats
from bctseg.cli.output import Output
from bctseg.errors import UsageError
from bctseg.results.choices import Layout

if TYPE_CHECKING:
    from bctseg.results.types import RecordResult

_FORMATS = {".json": "json", ".bed": "bed"} | dict.fromkeys(BEDGRAPH, "bed")
_ISLAND_FORMATS = dict.fromkeys((".gff3", ".gff"), "gff3")
_ISLAND_FORMATS |= dict.fromkeys((".fa", ".fasta", ".fna", ".fas"), "fasta")


def layout_from(values: dict[str, Any], islands: bool = False) -> Layout:
    """What `-o`, `--format`, `--table` and `--bin-width` ask for, among a command's keywords."""
    formats = _FORMATS | _ISLAND_FORMATS if islands else _FORMATS
    chosen, table, ending = values.get("format"), values.get("table"), extension(values["output"])
    if chosen is None and ending in FIGURES:
        raise UsageError(
            f"save the result with -o FILE.json, then draw it with plot -o FILE{ending}"
        )
    if chosen is None:
        refuse_other_formats(values["output"], formats, "choose another name, or give --format")
    if chosen is None and ending in (".csv", ".xls"):  # A spreadsheet opens these all the same.
        terminal.say("warning", f"{values['output']} will hold tab-separated text")
    implied = formats.get(ending, "tsv")
    if chosen in (None, "bed") and implied == "bed" and ending != ".bed":
        table = table or "locations"
    return Layout(chosen or implied, table, values.get("bin_width"), bool(values.get("wide")))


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
    result = ResultStream(command, parameters, records, **more)
    for piece in render(result, layout, partial(terminal.say, "warning")):
        if piece:
            output.write(piece)
        else:
            output.flush()
    output.flush()
