"""Run the groups of checks, and fail if any check does."""

import importlib
import pkgutil
import time
from pathlib import Path

import click


@click.command()
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--quick", is_flag=True, help="A small part that needs no data folder.")
@click.argument("groups", nargs=-1)
def main(data: Path | None, quick: bool, groups: tuple[str, ...]) -> None:
    """Check bctseg's probabilities. docs/performance.md lists the files of the data folder."""
    if data is None and not quick:
        raise click.UsageError("give --data FOLDER, or --quick")
    found = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    if unknown := set(groups) - set(found):
        raise click.UsageError(f"no such group: {', '.join(sorted(unknown))}")
    verdicts = []
    for group in groups or [name for name in found if not name.startswith("_")]:
        module = importlib.import_module(f"validation.{group}")
        if not hasattr(module, "checks"):
            continue
        began = time.monotonic()
        click.echo(f"\n{group}")
        for check in module.checks(data or Path("no data folder"), quick):
            verdict = "    " if check.passed is None else "pass" if check.passed else "FAIL"
            wanted = f"  (wanted: {check.expected})" if check.expected else ""
            click.echo(f"  {verdict}  {check.name}: {check.measured}{wanted}")
            verdicts.append(verdict)
        click.echo(f"        {time.monotonic() - began:.0f} s")
    click.echo(f"\nvalidation: {verdicts.count('pass')} passed, {verdicts.count('FAIL')} failed")
    raise SystemExit("FAIL" in verdicts)


main()
