"""`bctseg workflow`."""

from pathlib import Path

import bctseg
from bctseg.cli.output import open_output
from bctseg.cli.subcommand import subcommand

_EXAMPLES = """
bctseg workflow
snakemake -s "$(bctseg workflow)/Snakefile" --cores 8 --config inputs=genome.fa
"""


@subcommand("workflow", _EXAMPLES)
def command() -> None:
    """Print the folder of the Snakemake workflow, which holds Snakefile and profiles/slurm.

    To run it, install the extra bctseg[workflow].
    """
    with open_output(None) as output:
        output.write(f"{Path(bctseg.__file__).resolve().parent / 'workflow'}\n")
