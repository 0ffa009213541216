"""The `bctseg` command, which loads only the subcommand that it runs."""

import os
from importlib import import_module

import click

from bctseg.cli.failures import exit_status, noticing_a_closed_pipe
from bctseg.cli.help import CONTEXT_SETTINGS, DEBUG, write_examples
from bctseg.cli.process import supervise
from bctseg.version import __version__

COMMANDS = {
    "fit": "Find the number and places of changes, at any length.",
    "exact": "Find them with no approximation, in shorter records.",
    "islands": "Find foreign DNA in the genome of a bacterium.",
    "map-trees": "Give each segment's most probable context tree.",
    "plot": "Draw a saved result, to a file or in the terminal.",
    "export": "Write any table from saved results.",
    "simulate": "Draw sequences with known changes.",
    "predict": "Predict each next symbol.",
    "watch": "Report changes in a live stream.",
    "workflow": "Print the folder of the Snakemake workflow.",
}
_EXAMPLES = """
bctseg fit genome.fa
bctseg fit genome.fa -o genome.json && bctseg plot genome.json -o genome.png
bctseg islands bacterium.fa.gz
bctseg fit prices.csv --column close --model auto
"""
_BLAS_THREADS = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


class _LazyGroup(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with noticing_a_closed_pipe():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        with noticing_a_closed_pipe():
            return super().invoke(ctx)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name not in COMMANDS:
            return None
        return import_module(f"bctseg.cli.commands.{name.replace('-', '_')}").command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in COMMANDS and not args[0].startswith("-") and not ctx.resilient_parsing:
            ctx.fail(f"no such command {args[0]!r}; {_suggestion(args[0])}")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_examples(formatter, _EXAMPLES)


def _suggestion(word: str) -> str:
    from difflib import get_close_matches

    if os.path.isfile(word):
        return f"did you mean 'bctseg fit {word}'?"
    if close := get_close_matches(word, COMMANDS, 1):
        return f"did you mean {close[0]!r}?"
    return "the commands are " + ", ".join(COMMANDS)


@click.group(cls=_LazyGroup, context_settings=CONTEXT_SETTINGS, params=[DEBUG])
@click.version_option(__version__, "-V", "--version", message="bctseg %(version)s")
def group() -> None:
    """Bayesian change-point detection for genomes, symbol streams and numeric series.

    Data goes to standard output, and everything else to standard error.
    """


def main() -> None:
    """Run the command line, and end the process."""
    # Idle BLAS pools cost start-up time and address space, and could change the order of sums.
    if not any(name in os.environ for name in _BLAS_THREADS):
        os.environ.update(dict.fromkeys(_BLAS_THREADS, "1"))
    supervise(lambda: exit_status(lambda: group.main(prog_name="bctseg", standalone_mode=False)))
