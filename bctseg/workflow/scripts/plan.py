"""Write one shell script for each job: the command, on a file or on some of its records."""

import shlex
import sys
from collections.abc import Iterable, Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from bctseg.cli.display.reporting import Silent
from bctseg.cli.failures import exit_status
from bctseg.errors import UsageError
from bctseg.options import flag
from bctseg.readers import read_records
from bctseg.records import Record
from bctseg.settings import ReadOptions, Settings

# Each record is an argument, and a command line has a limit.
MOST_RECORDS = 1000
NOT_FOR_JOBS = ("region", "share_classes", "output", "format", "table", "bin_width", "annotation")


def checked_reading(command: str, options: list[str]) -> ReadOptions:
    """Parse the options as each job will, so that a mistake fails once and before any queue."""
    parser = import_module(f"bctseg.cli.commands.{command}").command
    values = parser.make_context(f"bctseg {command}", list(options)).params
    if values["inputs"]:
        raise UsageError(f"{values['inputs'][0]} is not an option; files go in inputs")
    for name in NOT_FOR_JOBS:
        if values.get(name):
            raise UsageError(f"{flag(name)} cannot be split over jobs; leave it out of options")
    return ReadOptions.among(values, numeric=Settings.among(values).numeric)


def batches(records: Iterable[Record], job_length: int) -> Iterator[list[str]]:
    """The ids of neighbouring records, up to `job_length` positions. No record is ever cut."""
    ids: list[str] = []
    length = 0
    for record in records:
        if ids and (length + len(record) > job_length or len(ids) == MOST_RECORDS):
            yield ids
            ids, length = [], 0
        ids.append(record.id)
        length += len(record)
    yield ids


def selections(path: str, reading: ReadOptions, params: Any) -> list[list[str]]:
    """For each job on a file, the arguments that choose its records."""
    if params.scatter == "files" or params.command == "islands":  # A genome shares one host.
        return [[]]
    groups = list(batches(read_records(path, reading, Silent()), params.job_length))
    every_id = [id for ids in groups for id in ids]
    # An id selects every copy of its record, which would change their order.
    if len(groups) == 1 or len(set(every_id)) < len(every_id):
        return [[]]
    return [[f"--region={{{id}}}" for id in ids] for ids in groups]


def plan(paths: list[str], folder: Path, params: Any) -> None:
    reading = checked_reading(params.command, params.options)
    jobs = [
        ["bctseg", params.command, path, *params.options, *selection]
        for path in paths
        for selection in selections(path, reading, params)
    ]
    folder.mkdir(parents=True, exist_ok=True)
    for number, job in enumerate(jobs):
        (folder / f"{number}.sh").write_text(f'exec {shlex.join(job)} "$@"\n', encoding="utf-8")


if __name__ == "__main__":
    rule = globals()["snakemake"]
    sys.exit(exit_status(lambda: plan(list(rule.input), Path(rule.output[0]), rule.params)))
