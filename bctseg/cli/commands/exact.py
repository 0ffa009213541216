"""`bctseg exact`."""

from typing import Any

from bctseg.cli import segmenting
from bctseg.cli.subcommand import subcommand
from bctseg.options import COMMON

_EXAMPLES = """
bctseg exact lambda.fa --max-changes 10 -j 2
bctseg exact genome.fa -k 1 --table locations --bin-width 1000
bctseg exact series.csv --model auto -o series.json
"""


@subcommand("exact", _EXAMPLES, "[INPUT]...", like="fit", common=COMMON)
def command(**values: Any) -> None:
    """Find the number and places of changes, with no approximation.

    The input, the posterior and the output are those of fit. Time grows with the square of a
    record's length, except for a single change, so a record that is too long is refused at once.
    """
    segmenting.run("exact", values)
