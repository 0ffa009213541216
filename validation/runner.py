"""Running groups of checks from a command line."""

import importlib
import pkgutil
import time
from pathlib import Path

import click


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
        found = [module.name for module in modules if not module.name.startswith("_")]
        if unknown := set(groups) - set(found):
            raise click.UsageError(f"no such group: {', '.join(sorted(unknown))}")
        folder = (data or Path("no data folder")).resolve()
        verdicts = [v for group in groups or found for v in _run(package, group, folder, quick)]
        click.echo(f"\n{package}: {verdicts.count(True)} passed, {verdicts.count(False)} failed")
        raise SystemExit(False in verdicts)

    return main


def _run(package: str, group: str, data: Path, quick: bool) -> list[bool]:
    module = importlib.import_module(f"{package}.{group}")
    if not hasattr(module, "checks"):
        return []
    began, verdicts = time.monotonic(), []
    click.echo(f"\n{group}")
    for check in module.checks(data, quick):
        verdict = "    " if check.passed is None else "pass" if check.passed else "FAIL"
        wanted = f"  (wanted: {check.expected})" if check.expected else ""
        click.echo(f"  {verdict}  {check.name}: {check.measured}{wanted}")
        if check.passed is not None:
            verdicts.append(bool(check.passed))
    click.echo(f"        {time.monotonic() - began:.0f} s")
    return verdicts
