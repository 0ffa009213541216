"""A function as a click command, with the options that the table gives it."""

from collections.abc import Callable
from typing import Any

import click

from bctseg.cli.help import DEBUG, HELP_ALL, Command, SectionOption
from bctseg.errors import UsageError
from bctseg.options import Option, flag
from bctseg.settings import options_of

_PATH = click.Path(allow_dash=True, readable=False)
"""For a file or "-". Whoever opens it reports its faults, as bad data and not as bad usage."""


def subcommand(
    name: str,
    examples: str,
    operand: str = "",
    like: str | None = None,
    common: tuple[str, ...] = (),
    **parsers: Callable[[Any], Any],
) -> Callable[[Callable[..., Any]], click.Command]:
    """Each option arrives checked, as a keyword. `parsers` turn the text of some into values.

    The `operand` is as in the usage line: [INPUT]... arrives as `inputs`, and [MODEL] as `source`.
    A line copied from the command that this one is `like` is told which option does not belong.
    If there are `common` options, the rest are left to --help-all.
    """

    def decorate(function: Callable[..., Any]) -> click.Command:
        made, own = click.command(name, cls=Command, epilog=examples)(function), options_of(name)
        if operand.endswith("..."):
            plural = operand.strip("[].").lower() + "s"
            made.params.append(click.Argument([plural], metavar=operand, nargs=-1, type=_PATH))
        elif operand:
            made.params.append(click.Argument(["source"], False, metavar=operand, type=_PATH))
        made.params += [_option(row, parsers.get(row.name)) for row in own.values()]
        for row in options_of(like).values() if like else ():
            if row.name not in own:
                made.params.append(_refused(row, f"belongs to {like}, not to {name}"))
        made.params += [DEBUG, HELP_ALL] if common else [DEBUG]
        made.common = common
        return made

    return decorate


def _option(row: Option, parse: Callable[[Any], Any] | None) -> click.Option:
    def checked(ctx: click.Context, param: click.Parameter, value: Any) -> Any:
        if value is not None:
            row.check(value)
        return parse(value) if parse else value

    def completions(ctx: click.Context, param: click.Parameter, incomplete: str) -> list[str]:
        return [word for word in words if word.startswith(incomplete)]

    words = row.kind.words
    how: Any = {
        "switch": {"is_flag": True},
        "whole": {"type": _Whole(*words)},
        "real": {"type": float},
        "choice": {"type": click.Choice(words)},
        "caseless choice": {"type": click.Choice(words, case_sensitive=False)},
        "text": {"type": str},
        "texts": {"type": str, "multiple": True},
        "path": {"type": _PATH},
    }[row.kind.type]
    return SectionOption(
        [*row.short.split(), flag(row.name)],
        section=row.section,
        metavar=row.metavar or None,
        help=row.help.replace("{}", str(row.default)),
        default=row.default,
        callback=checked,
        shell_complete=completions if words else None,
        **how,
    )


def _refused(row: Option, why: str) -> click.Option:
    def refuse(ctx: click.Context, param: click.Parameter, given: Any) -> None:
        if given:
            raise UsageError(f"{flag(row.name)} {why}")

    switch = row.kind.type == "switch"
    return click.Option(
        [flag(row.name)], hidden=True, is_flag=switch, expose_value=False, callback=refuse
    )


class _Whole(click.ParamType):
    """A whole number, or one of a few words. The option's row checks its range."""

    name = "integer"

    def __init__(self, *words: str) -> None:
        self.words = words

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        if value in self.words or isinstance(value, int):
            return value
        try:
            return whole_number(value)
        except ValueError:
            self.fail(f"{value!r} is not " + " or ".join(["a whole number", *self.words]))


def whole_number(text: str) -> int:
    """Also as 1,000 or 1e6. Anything else is a `ValueError`."""
    first, *groups = text.split(",")
    if all(len(group) == 3 for group in groups):
        text = "".join([first, *groups])
    return int(text) if "e" not in text.lower() or float(text) % 1 else int(float(text))
