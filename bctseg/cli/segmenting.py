"""What `fit` and `exact` share, which is all but their options."""

from typing import Any

from bctseg.cli.display.reporting import Silent, reporting
from bctseg.cli.inputs import can_be_read_twice, checked_sources
from bctseg.cli.output import open_output
from bctseg.cli.writing import layout_from, write_result
from bctseg.runtime import Runtime
from bctseg.settings import possible_settings, saved_parameters


def run(command: str, values: dict[str, Any]) -> None:
    """Check all that is cheap to check, then read, analyse and write one record after another."""
    choices, reading = possible_settings(values)
    if command == "exact":
        choices[0].declaration.check_exact(choices[0])
    layout = layout_from(values)
    layout.table_for(command, saved_parameters(command, choices[-1], reading))
    sources = checked_sources(values["inputs"])

    with open_output(values["output"], sources) as output, reporting(values["quiet"]) as reporter:
        from bctseg.analysis.default_model import settled
        from bctseg.readers import read_all

        settings, records = settled(read_all(sources, reading, reporter), choices)
        parameters = saved_parameters(command, settings, reading)
        layout.table_for(command, parameters)
        # For numbers, a second reading would take as long as the first.
        if all(map(can_be_read_twice, sources)) and not settings.numeric:
            reporter.progress.lengths = map(len, read_all(sources, reading, Silent()))

        from bctseg.analysis.segmentation import segment_records
        from bctseg.cli.display.summary import Summary

        summary = Summary(command, parameters, reporter.progress)
        results = segment_records(records, settings, command, Runtime(values["threads"], reporter))
        write_result(
            output,
            layout,
            command,
            parameters,
            summary.watch(results),
            labelled=reading.label_column is not None,
            ids_recur=len(reading.region) > 1 or len(sources) > 1,
        )
    if not reporter.quiet:
        summary.show()
