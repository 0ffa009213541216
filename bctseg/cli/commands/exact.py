"""`bctseg exact`."""

from typing import Any, NoReturn

import click

from bctseg.cli import segmenting
from bctseg.cli.help import Decorator, subcommand
from bctseg.cli.options import (
    CLASSES,
    MODEL,
    NUMERIC,
    PATH,
    READING,
    SAMPLING,
    options,
    table_option,
)
from bctseg.errors import UsageError
from bctseg.results.choices import POSTERIOR_TABLES
from bctseg.settings import flag

_EXAMPLES = """
bctseg exact lambda.fa --max-changes 10 -j 2
bctseg exact genome.fa -k 1 --table locations --bin-width 1000
bctseg exact series.csv --model moving-sum -o series.json
"""
_TABLES = tuple(table for table in POSTERIOR_TABLES if not table.startswith("class"))


def _only_for_fit(name: str) -> Decorator:
    """A hidden option, so that a command copied from `fit` is told why it fails."""

    def refuse() -> NoReturn:
        raise UsageError(f"{flag(name)} belongs to fit, not to exact")

    return click.option(
        flag(name),
        hidden=True,
        is_flag=name == "share_classes",
        expose_value=False,
        callback=lambda ctx, param, given: given and refuse(),
    )


@subcommand("exact", _EXAMPLES)
@click.argument("inputs", metavar="[INPUT]...", nargs=-1, type=PATH)
@options(*READING, *MODEL, *NUMERIC, "output", "format")
@table_option(_TABLES, "changes, or segments for BED")
@options("bin_width", "threads", "quiet", *map(_only_for_fit, SAMPLING + CLASSES))
def command(**values: Any) -> None:
    """Find the number and places of changes, with no sampling error.

    The input, the posterior and the output are those of fit. Time grows with the square of a
    record's length, except for a single change, so a record that is too long is refused at once.
    """
    segmenting.run("exact", values)
