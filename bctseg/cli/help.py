"""Commands whose help has sections and examples."""

import textwrap
from typing import Any

import click

from bctseg.cli.display.terminal import terminal
from bctseg.options import PRIORS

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


_IN_FULL = "bctseg.help_in_full"


def _show_all(ctx: click.Context, parameter: click.Parameter, given: bool) -> None:
    if given and not ctx.resilient_parsing:
        ctx.meta[_IN_FULL] = True
        click.echo(ctx.get_help())
        ctx.exit()


HELP_ALL = SectionOption(
    ["--help-all"],
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_all,
    help="Show every option, with the priors of each model.",
)


class Command(click.Command):
    """Its `epilog` holds one example to a line.

    If it has `common` options, --help describes only those, and --help-all the rest.
    """

    common: tuple[str, ...] = ()

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        shown = [
            (option, row)
            for option in self.get_params(ctx)
            if isinstance(option, click.Option) and (row := option.get_help_record(ctx))
        ]
        if self.common and not ctx.meta.get(_IN_FULL):
            self._format_common(shown, formatter)
            return
        sections: dict[str, list[tuple[str, str]]] = {}
        for option, row in shown:
            sections.setdefault(getattr(option, "section", "Options"), []).append(row)
        for title, rows in sections.items():
            with formatter.section(title):
                formatter.write_dl(rows, col_max=24)

    def _format_common(
        self, shown: list[tuple[click.Option, tuple[str, str]]], formatter: click.HelpFormatter
    ) -> None:
        rows = {option.name: row for option, row in shown}
        with formatter.section("Common options"):
            formatter.write_dl([rows[name] for name in self.common if name in rows], col_max=22)
        others = [
            option.opts[-1]
            for option, _ in shown
            if isinstance(option, SectionOption)
            and option.expose_value
            and option.name not in self.common
            and not option.section.startswith(PRIORS)
        ]
        with formatter.section("--help-all describes the priors of each model, and these"):
            for line in textwrap.wrap(
                " ".join(others), formatter.width - 2, break_on_hyphens=False
            ):
                formatter.write(f"  {line}\n")

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_examples(formatter, self.epilog or "")


def write_examples(formatter: click.HelpFormatter, examples: str) -> None:
    """Examples are never wrapped, so that they can be pasted."""
    with formatter.section("Examples"):
        for line in examples.strip().splitlines():
            formatter.write(f"  {line.strip()}\n")
