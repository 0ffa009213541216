"""`bctseg simulate`."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from bctseg.cli.display.reporting import reporting
from bctseg.cli.display.terminal import terminal
from bctseg.cli.extensions import extension, refuse_other_formats
from bctseg.cli.inputs import checked_sources
from bctseg.cli.output import COMPRESSED, Output, open_output
from bctseg.cli.subcommand import subcommand
from bctseg.errors import DataError, UsageError
from bctseg.options import flag
from bctseg.results.text import header_line, printable, row_line
from bctseg.settings import Settings

if TYPE_CHECKING:
    from bctseg.analysis.simulate import PiecewiseChain, Simulation

_EXAMPLES = """
bctseg simulate model.toml -o series.fa
bctseg map-trees genome.fa --result genome.json --format json | bctseg simulate - --seed 2
bctseg simulate --length 5000 --alphabet 01 -D 3 -k 2 --truth changes.tsv | bctseg exact -D 3
"""
_OF_THE_PRIOR = ("alphabet", "depth", "beta", "changes", "max_changes", "min_length")
_FASTA = (".fa", ".fasta", ".fna", ".faa", ".fas", ".ffn")
_FORMATS = {".txt": "text", **dict.fromkeys(_FASTA, "fasta")}
_MOST_SHOWN = 8


@subcommand("simulate", _EXAMPLES, "[MODEL]")
def command(**values: Any) -> None:
    """Draw sequences with known changes, from a MODEL or from the prior.

    MODEL is a TOML file of segments with their lengths and contexts, or a JSON result of
    map-trees. A FASTA header lists the changes too.
    """
    source_of = click.get_current_context().get_parameter_source
    given = [name for name in _OF_THE_PRIOR if source_of(name) is ParameterSource.COMMANDLINE]
    known = "changes" in given and "max_changes" not in given
    settings = Settings.among(values | {"max_changes": None} if known else values)
    sources = _checked(values, given)
    truth_path = values["truth"] or _beside(values["output"])
    if truth_path and os.path.realpath(truth_path) == os.path.realpath(values["output"] or "-"):
        raise UsageError("--truth and the sequence need a file each")
    with ExitStack() as stack:
        truth = stack.enter_context(open_output(truth_path, sources)) if truth_path else None
        output = stack.enter_context(open_output(values["output"], sources))
        reporter = stack.enter_context(reporting(values["quiet"]))
        models = _load_models(sources[0], values["length"]) if sources else []
        if values["show_trees"]:
            _show_trees(models)
        total = values["records"] * max(len(models), 1)
        for number, drawn in enumerate(_simulations(models, settings, values)):
            _write_sequence(output, drawn, values, total)
            if truth:
                _write_truth(truth, drawn, extension(truth_path) == ".bed", first=not number)
            if number < _MOST_SHOWN and not reporter.quiet:
                output.flush()
                terminal.write(_summary(drawn))
    if truth_path and not values["truth"]:
        reporter.note(f"the true changes are in {truth_path}")


def _checked(values: dict[str, Any], given: list[str]) -> list[str]:
    """The MODEL, if there is one. `given` are the options of the prior that were typed."""
    if values["format"] is None:
        refuse_other_formats(values["output"], _FORMATS, "choose another name, or give --format")
    refuse_other_formats(values["truth"], [".bed"], "--truth writes TSV or BED")
    if values["source"] is None and values["length"] is not None:
        if values["show_trees"]:
            raise UsageError("--show-trees needs a MODEL")
        return []
    if values["source"] is None and (given or os.isatty(0)):
        raise click.UsageError("give a MODEL, or --length to draw from the prior")
    if given:
        raise UsageError(f"{flag(given[0])} shapes the prior, so it cannot go with a MODEL")
    return checked_sources(values["source"], "MODEL")


def _beside(path: str | None) -> str | None:
    """The default home of the truth, if the sequence goes to an ordinary file."""
    if not path or path == "-" or os.path.abspath(path).startswith(("/dev/", "/proc/")):
        return None
    if os.path.exists(path) and not os.path.isfile(path):
        return None
    stem, last = os.path.splitext(path)
    return (os.path.splitext(stem)[0] if last.lower() in COMPRESSED else stem) + ".truth.tsv"


def _load_models(source: str, length: int | None) -> list["PiecewiseChain"]:
    import tomllib

    from bctseg.analysis.simulate import model_from_document, model_from_result, stretched
    from bctseg.readers.streams import read_text, source_name
    from bctseg.results.json_reader import parse_results

    text, name = read_text(source), source_name(source)
    if not text.strip():
        raise DataError(f"{name}: it is empty; give a MODEL, or --length to draw from the prior")
    results = parse_results(text, name) if text.lstrip().startswith("{") else None
    try:
        if results is None:
            models = [model_from_document(tomllib.loads(text))]
        else:
            models = [model_from_result(r) for each in results for r in each.records if r.length]
    except tomllib.TOMLDecodeError as error:
        raise DataError(f"{name}: neither a TOML model nor a JSON result: {error}") from None
    except DataError as error:
        raise DataError(f"{name}: {error}") from None
    if not models:
        raise DataError(f"{name}: the result has no record to imitate")
    return [stretched(model, length) for model in models] if length else models


def _simulations(
    models: list["PiecewiseChain"], settings: Settings, values: dict[str, Any]
) -> Iterator["Simulation"]:
    """Each has random numbers of its own, so asking for more leaves the first as they were."""
    from dataclasses import replace

    import numpy as np

    from bctseg.analysis.simulate import draw_from_model, draw_from_prior
    from bctseg.readers.alphabets import parse_alphabet

    draws: list[Callable[..., Simulation]] = [partial(draw_from_model, model) for model in models]
    if not models:
        symbols = parse_alphabet(values["alphabet"]).symbols
        draws = [partial(draw_from_prior, values["length"], symbols, settings)]
    repeated = len({model.id for model in models}) < len(models)
    for place, draw in enumerate(draws):
        for copy in range(values["records"]):
            drawn = draw(np.random.default_rng([settings.seed, place, copy]))
            if repeated or values["records"] > 1:
                name = f"{drawn.record.id}_{repeated * place * values['records'] + copy + 1}"
                drawn = drawn._replace(record=replace(drawn.record, id=name))
            yield drawn


def _write_sequence(
    output: Output, drawn: "Simulation", values: dict[str, Any], total: int
) -> None:
    from bctseg.readers.alphabets import DNA, PROTEIN
    from bctseg.results.sequences import fasta_header, symbol_lines

    alphabet = drawn.record.alphabet or ()
    usual = "fasta" if total > 1 or alphabet in (DNA.symbols, PROTEIN.symbols) else "text"
    if (values["format"] or _FORMATS.get(extension(values["output"]), usual)) == "fasta":
        if any(len(symbol) > 1 or symbol in ">;#" for symbol in alphabet):
            raise UsageError("FASTA cannot hold these symbols: draw one record, as text")
        output.write(fasta_header(*drawn))
    elif total > 1:
        raise UsageError("text holds one record: use --format fasta")
    for lines in symbol_lines(drawn.record):
        output.write(lines)


def _write_truth(output: Output, drawn: "Simulation", bed: bool, first: bool) -> None:
    record, changes = drawn
    if bed:
        starts = [0, *(change - 1 for change in changes)]
        for start, end in zip(starts, [*starts[1:], len(record)], strict=True):
            output.write(f"{printable(record.id)}\t{start}\t{end}\n")
    else:
        output.write(header_line(["record", "position"]) * first)
        output.write("".join(row_line([record.id, change]) for change in changes))


def _summary(drawn: "Simulation") -> str:
    record, changes = drawn
    listed = ", ".join(map(str, changes[:_MOST_SHOWN]))
    more = f" and {len(changes) - _MOST_SHOWN:,} more" if changes[_MOST_SHOWN:] else ""
    where = f"changing at {listed}{more}" if changes else "no change"
    return f"{printable(record.id)}: {len(record):,} symbols, {where}\n"


def _show_trees(models: list["PiecewiseChain"]) -> None:
    from bctseg.cli.display.tree_summary import drawn
    from bctseg.models.context_tree.chain import context_name
    from bctseg.results.types import Leaf

    for model in models:
        for number, (contexts, rows) in enumerate(model.chains, 1):
            names = [context_name(context, model.alphabet) for context in contexts]
            leaves = [Leaf(name, [], row) for name, row in zip(names, rows.tolist(), strict=True)]
            lines = [f"{printable(model.id)}, segment {number}", *drawn(leaves, model.alphabet)]
            terminal.write("\n  ".join(lines) + "\n\n")
