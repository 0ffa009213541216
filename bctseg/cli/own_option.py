"""An option that only one command takes, or that means something else there."""

from typing import Any

import click

from bctseg.cli.help import Decorator, Option
from bctseg.settings import flag


def own_option(
    section: str, name: str, metavar: str, kind: Any, text: str, **more: Any
) -> Decorator:
    """It is listed under `section`, and arrives as the keyword `name`. `bool` makes a switch."""
    short = [more.pop("short")] if "short" in more else []
    more |= {"is_flag": True} if kind is bool else {"type": kind, "metavar": metavar}
    return click.option(*short, flag(name), cls=Option, section=section, help=text, **more)
