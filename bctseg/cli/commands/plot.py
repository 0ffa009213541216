"""`bctseg plot`."""

import logging
import os
import shutil
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from bctseg.cli.display.terminal import terminal
from bctseg.cli.inputs import checked_sources, load_result
from bctseg.cli.output import open_output
from bctseg.cli.subcommand import subcommand
from bctseg.errors import DataError, UsageError
from bctseg.options import FIGURE_FORMATS

if TYPE_CHECKING:
    from bctseg.plots.view import View
    from bctseg.readers.regions import Region
    from bctseg.results.types import Result

_EXAMPLES = """
bctseg plot genome.json -o genome.png
bctseg plot genome.json --region chr2:1,000,000-1,200,000 -o detail.pdf
bctseg fit lambda.fa --format json | bctseg plot
"""


@subcommand("plot", _EXAMPLES, "[RESULT]...")
def command(**values: Any) -> None:
    """Draw a saved JSON result: to a PNG, SVG or PDF file, or without -o in the terminal.

    One record is drawn in full, and several as an overview; --region picks one or zooms in. A
    result of map-trees is drawn as trees, and one of islands as a map of the genome. With - or no
    RESULT, standard input is read.
    """
    from bctseg.readers.regions import parse_region

    format = values["format"] or _format_of(values["output"])
    regions = list(dict.fromkeys(map(parse_region, values["region"])))
    sources = checked_sources(values["results"], "RESULT")
    with open_output(values["output"], sources) as output:
        if output.on_screen and format in ("png", "pdf"):
            raise UsageError(f"a terminal cannot show {format.upper()}; give -o FILE.{format}")
        result = load_result(*sources)
        views = _views(result, regions)
        output.write(_text(views, result) if format == "txt" else _image(views, result, format))


def _format_of(path: str | None) -> str:
    if path is None or path in ("-", "/dev/stdout", "/dev/null"):
        return "txt"
    extension = os.path.splitext(path)[1][1:].lower()
    if extension not in FIGURE_FORMATS:
        raise UsageError(f"-o {path}: end the name in .png, .svg or .pdf, or give --format")
    return extension


def _views(result: "Result", regions: Sequence["Region"]) -> list["View"]:
    """The records that are not empty, or the regions of them."""
    from bctseg.plots.view import View, closed
    from bctseg.readers.regions import no_such_record

    circular = result.parameters.get("circular")
    wholes = [View.whole(closed(record) if circular else record) for record in result.records]
    views = [] if regions else wholes
    for region in regions:
        spans = [(v, region.within(v.record.id, v.first, v.last)) for v in wholes]
        named = [View(view.record, *span, True) for view, span in spans if span is not None]
        if not named:
            raise no_such_record(region, [record.id for record in result.records])
        if all(view.length <= 0 for view in named):
            held = ", ".join(f"{view.first:,}-{view.last:,}" for view, span in spans if span)
            raise DataError(f"--region {region.text!r} lies outside the result, which holds {held}")
        views += named
    if not (views := [view for view in views if view.length > 0]):
        raise DataError("there is nothing to draw: the result has no record that is not empty")
    return views


def _text(views: list["View"], result: "Result") -> str:
    from bctseg.plots.terminal import render_text

    width = min(max(shutil.get_terminal_size().columns, 40), 200)
    return render_text(views, result, width, terminal.unicode)


def _image(views: list["View"], result: "Result", format: str) -> bytes:
    # No window is opened, so a notebook's backend must not be looked for. matplotlib also
    # remarks on its font cache and on a home that it cannot write to, and copes with both.
    os.environ.pop("MPLBACKEND", None)
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    chosen_folder = os.environ.get("MPLCONFIGDIR")
    from bctseg.plots.figure import render

    try:
        return render(views, result, format)
    finally:  # With no home it makes a scratch folder, and we leave too fast for its own cleanup.
        scratch = os.environ.get("MPLCONFIGDIR", "")
        if scratch != chosen_folder and os.path.basename(scratch).startswith("matplotlib-"):
            shutil.rmtree(scratch, ignore_errors=True)
