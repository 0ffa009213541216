"""`bctseg export`."""

from typing import Any

from bctseg.cli.inputs import checked_sources, load_result
from bctseg.cli.output import open_output
from bctseg.cli.subcommand import subcommand
from bctseg.cli.writing import layout_from, write_result

_EXAMPLES = """
bctseg export genome.json --table segments
bctseg export genome.json --bin-width 100 -o changes.bedgraph
bctseg export chr1.json chr2.json -o genome.json
"""


@subcommand("export", _EXAMPLES, "[RESULT]...")
def command(**values: Any) -> None:
    """Write any table from saved JSON results, with no recomputing.

    Several results are merged in order, if the same command and options made them. With - or no
    RESULT, standard input is read.
    """
    layout = layout_from(values, islands=True)
    sources = checked_sources(values["results"], "RESULT")
    with open_output(values["output"], sources) as output:
        result = load_result(*sources)
        labelled = any(
            record.labels or any(change.label is not None for change in record.changes)
            for record in result.records
        )
        write_result(
            output,
            layout,
            result.command,
            result.parameters,
            result.records,
            labelled=labelled,
            ids_recur=len({record.id for record in result.records}) < len(result.records),
            bctseg=result.bctseg,
        )
