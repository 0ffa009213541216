"""`bctseg map-trees`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import click

from bctseg.cli.display.reporting import reporting
from bctseg.cli.inputs import checked_sources, load_result
from bctseg.cli.output import Output, open_output
from bctseg.cli.subcommand import subcommand
from bctseg.cli.writing import layout_from, write_result
from bctseg.errors import UsageError
from bctseg.results.text import header_line, row_line
from bctseg.runtime import Runtime
from bctseg.settings import ReadOptions, Settings, saved_parameters

if TYPE_CHECKING:
    from bctseg.analysis.stretches import CutRecord

_EXAMPLES = """
bctseg map-trees lambda.fa --at 22607,27832,38340,46731
bctseg map-trees genome.fa --result genome.json -o trees.json
bctseg map-trees song.txt --top 3 --table leaves
"""


def _positions(given: tuple[str, ...]) -> list[int] | None:
    words = [word for text in given for word in text.replace(",", " ").split()]
    for word in words:
        if not (word.isascii() and word.isdigit() and 0 < len(word) < 19 and word[0] != "0"):
            raise click.BadParameter(f"{word!r} is not a position; give them as in 22607,27832")
    return list(map(int, words)) if given else None


@subcommand("map-trees", _EXAMPLES, "[INPUT]...", at=_positions)
def command(**values: Any) -> None:
    """Give each segment's most probable context tree, or each class's if the result has classes.

    Contexts are written latest symbol first. The best trees are also drawn on standard error.
    """
    settings, reading = Settings.among(values), ReadOptions.among(values)
    layout = layout_from(values)
    sources = checked_sources(values["inputs"])
    saved = checked_sources(values["result"]) if values["result"] is not None else []
    if "-" in sources and "-" in saved:
        raise UsageError("standard input can be read only once; name the INPUT")

    with (
        open_output(values["output"], sources + saved) as output,
        reporting(values["quiet"]) as reporter,
    ):
        from bctseg.analysis.pools import record_groups
        from bctseg.analysis.trees import inherit_options, tree_parameters, tree_records
        from bctseg.cli.display.tree_summary import TreeSummary
        from bctseg.readers import read_all

        result = load_result(*saved) if saved else None
        if result is not None:
            settings, reading = inherit_options(result, settings, reading)
        records = read_all(sources, reading, reporter)
        cutting = {"at": values["at"], "result": result, "regions": bool(reading.region)}
        if layout.table == "counts":
            _write_counts(output, record_groups(records, settings, **cutting), settings)
            return

        parameters = saved_parameters("map-trees", settings, reading)
        parameters |= tree_parameters(settings, values["top"], result)
        if layout.table == "classes" and parameters["classes"] is None:
            raise UsageError("--table classes needs --result from a fit with --classes")
        runtime = Runtime(values["threads"], reporter)
        results = tree_records(records, settings, runtime, top=values["top"], **cutting)
        summary = TreeSummary(reporter.progress, parameters["share_classes"])
        recur = len(reading.region) > 1 or len(sources) > 1 or result is not None
        results = summary.watch(results)
        write_result(output, layout, "map-trees", parameters, results, ids_recur=recur)
    if not reporter.quiet:
        summary.show()


def _write_counts(output: Output, groups: Iterable[list["CutRecord"]], settings: Settings) -> None:
    """This table can be D times as long as the input, so no saved result holds it."""
    from bctseg.analysis.pools import pools
    from bctseg.models.context_tree.chain import context_name
    from bctseg.results.tables import ROOT

    header = header_line(["record", "start", "end", "class", "context", "counts"])
    for cuts in groups:
        output.write(header)
        header = ""
        for pool in pools(cuts):
            record = cuts[0].record.id if len(cuts) == 1 else None
            span = pool.span if pool.number is None else (None, None)
            for contexts, counts in pool.contexts(settings).seen():
                names = (context_name(context, pool.alphabet) or ROOT for context in contexts)
                rows = zip(names, counts.tolist(), strict=True)
                output.write("".join(row_line([record, *span, pool.number, *row]) for row in rows))
