"""Commands whose help has sections and examples."""

from typing import Any

import click

from bctseg.cli.display.terminal import terminal

CONTEXT_SETTINGS = {"help_option_names": ["-h", "--help"], "max_content_width": 100}


class SectionOption(click.Option):
    """An option that help lists under a heading."""

    def __init__(self, *args: Any, section: str = "Options", **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.section = section


def _turn_on_debug(ctx: click.Context, parameter: click.Parameter, given: bool) -> None:
    terminal.debug |= given


DEBUG = SectionOption(
    ["--debug"],
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_turn_on_debug,
    help="Show a traceback with an error.",
)


class Command(click.Command):
    """Its `epilog` holds one example to a line."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "section", "Options"), []).append(row)
        for title, rows in sections.items():
            with formatter.section(title):
                formatter.write_dl(rows, col_max=24)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_examples(formatter, self.epilog or "")


def write_examples(formatter: click.HelpFormatter, examples: str) -> None:
    """Examples are never wrapped, so that they can be pasted."""
    with formatter.section("Examples"):
        for line in examples.strip().splitlines():
            formatter.write(f"  {line.strip()}\n")
