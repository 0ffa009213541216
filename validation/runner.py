"""Running groups of checks from a command line."""

import importlib
import pkgutil
import time
from collections import Counter
from pathlib import Path

import click

from validation.check import Skipped


def command_for(package: str, purpose: str) -> click.Command:
    """A command that runs `checks(data, quick)` of the package's modules, and fails if any does."""

    @click.command(help=purpose)
    @click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path))
    @click.option("--quick", is_flag=True, help="A small part that needs no data folder.")
    @click.argument("groups", nargs=-1)
    def main(data: Path | None, quick: bool, groups: tuple[str, ...]) -> None:
        if data is None and not quick:
            raise click.UsageError("give --data FOLDER, or --quick")
        modules = pkgutil.iter_modules(importlib.import_module(package).__path__)
        names = [module.name for module in modules if not module.name.startswith("_")]
        found = [n for n in names if hasattr(importlib.import_module(f"{package}.{n}"), "checks")]
        if unknown := set(groups) - set(found):
            raise click.UsageError(f"no such group: {', '.join(sorted(unknown))}")
        folder = (data or Path("no data folder")).resolve()
        count = Counter(v for group in groups or found for v in _run(package, group, folder, quick))
        click.echo(
            f"\n{package}: {count['pass']} passed, {count['FAIL']} failed, {count['skip']} skipped"
        )
        raise SystemExit(bool(count["FAIL"]))

    return main


def _run(package: str, group: str, data: Path, quick: bool) -> list[str]:
    module = importlib.import_module(f"{package}.{group}")
    began, verdicts = time.monotonic(), []
    click.echo(f"\n{group}: {module.ENGINE}")
    for check in module.checks(data, quick):
        if isinstance(check, Skipped):
            verdict, text = "skip", check.reason
        else:
            verdict = "pass" if check.passed else "FAIL"
            text = f"{check.measured}  (wanted: {check.expected})"
        click.echo(f"  {verdict}  {check.name}: {text}")
        verdicts.append(verdict)
    click.echo(f"        {time.monotonic() - began:.0f} s")
    return verdicts
