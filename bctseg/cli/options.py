"""Every option that commands share, defined once. A command lists those it takes with `options`."""

from dataclasses import fields
from typing import Any

import click
from click.shell_completion import CompletionItem

from bctseg.cli.help import Decorator
from bctseg.cli.own_option import own_option
from bctseg.results.choices import FORMATS
from bctseg.settings import DEFAULT_DEPTH, FAMILIES, MODELS, SAMPLERS, ReadOptions, Settings


class _Whole(click.ParamType):
    """A whole number, also as 1,000 or 1e6, or one of a few words. `Settings` checks its range."""

    name = "integer"

    def __init__(self, *words: str, lowest: int | None = None) -> None:
        self.words, self.lowest = words, lowest

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        if value in self.words or isinstance(value, int):
            return value
        whole = _whole_number(value)
        if whole is None:
            self.fail(f"{value!r} is not " + " or ".join(["a whole number", *self.words]))
        if self.lowest is not None and not self.lowest <= whole < 2**62:
            self.fail(f"{value} is not from {self.lowest} up to 2^62")
        return whole

    def shell_complete(self, ctx: Any, param: Any, incomplete: str) -> list[CompletionItem]:
        return [CompletionItem(word) for word in self.words if word.startswith(incomplete)]


def _whole_number(text: str) -> int | None:
    first, *groups = text.split(",")
    if all(len(group) == 3 for group in groups):
        text = "".join([first, *groups])
    try:
        return int(text) if "e" not in text.lower() or float(text) % 1 else int(float(text))
    except ValueError:
        return None


def _alphabets(ctx: Any, param: Any, incomplete: str) -> list[str]:
    return [name for name in ("dna", "protein", "gc", "purine") if name.startswith(incomplete)]


PATH = click.Path(allow_dash=True, readable=False)
"""For a file or "-". Whoever opens it reports its faults, as bad data and not as bad usage."""

WHOLE = _Whole()
_AUTO = _Whole("auto")
_DEFINED: dict[str, Decorator] = {}


def _section(title: str, *rows: tuple[Any, ...]) -> tuple[str, ...]:
    for name, metavar, kind, text, *more in rows:
        _DEFINED[name] = own_option(title, name, metavar, kind, text, **dict(*more))
    return tuple(row[0] for row in rows)


# fmt: off
READING = _section(
    "Input",
    ("alphabet", "SYMBOLS", str,
     "dna, protein, gc (strong/weak), purine, or the symbols: 012 or rain,sun. "
     "Default: found from the data.", {"shell_complete": _alphabets}),
    ("region", "ID[:FROM-TO]", str,
     "Only this record or stretch, as in samtools. May repeat.", {"multiple": True}),
    ("column", "NAME|N", str, "The table's column of values, by name or number from 1."),
    ("label_column", "NAME|N", str, "A column, such as a date, to show beside each change."),
    ("bins", "N|EDGES", str, "Turn numbers into symbols: N quantile bins, or edges like -1,0,1."),
)
MODEL = _section(
    "Model",
    ("model", "NAME", click.Choice(MODELS),
     "context-tree (default) for symbols; gaussian, barry-hartigan or moving-sum for numbers."),
    ("depth", "D", WHOLE, f"The longest context. Default: {DEFAULT_DEPTH}.", {"short": "-D"}),
    ("beta", "P", float, "Prior weight of a leaf. Default: 1 - 2^(1-m), for m symbols."),
    ("circular", "", bool, "Records are circles, such as plasmids."),
    ("changes", "K", WHOLE, "The number of changes, if it is known.", {"short": "-k"}),
    ("max_changes", "N|auto", _AUTO, "The most changes. Default: auto, as many as the data need."),
    ("min_length", "L", WHOLE, "No segment is shorter than L."),
)
CLASSES = _section(
    "Shared classes",
    ("classes", "N|auto", _AUTO, "Segments share at most N models; auto infers how many."),
    ("concentration", "A", float, "Dirichlet-process concentration: more favours more classes."),
    ("pseudocount", "A", float,
     "Prior count of each symbol at a leaf. Default: 0.5, or 8 for long DNA that it suits."),
    ("share_classes", "", bool, "Learn one set of classes across all records."),
)
NUMERIC = _section(
    "Priors of gaussian and moving-sum (defaults follow the data's scale)",
    ("prior_mean", "X", float, "Prior mean of a segment's level."),
    ("prior_weight", "W", float, "What the prior mean is worth, in observations."),
    ("prior_shape", "A", float, "Shape of the conjugate prior on a segment's precision or rate."),
    ("prior_rate", "B", float, "Rate of that prior."),
    ("sigma", "S", float, "gaussian: the standard deviation of the noise, if it is known."),
    ("prior_sd", "S", float, "gaussian, with --sigma: prior standard deviation of the level."),
    ("family", "NAME", click.Choice(FAMILIES),
     "moving-sum: normal (default), gamma or negative-binomial."),
    ("max_order", "M", WHOLE, "moving-sum: the highest order of dependence."),
    ("order_decay", "P", float, "moving-sum: order m has a prior weight of P(1-P)^m."),
    ("change_rate", "P", float, "Prior probability of a change at each position."),
    ("dispersion", "R", float, "moving-sum: the gamma shape, or the negative-binomial size."),
) + _section(
    "Priors of barry-hartigan",
    ("p0", "P", float, "Upper bound on the probability of a change. Default: 0.2."),
    ("w0", "W", float, "Upper bound on the noise's share of the variance. Default: 0.2."),
)
SAMPLING = _section(
    "Sampling",
    ("sampler", "NAME", click.Choice(SAMPLERS),
     "informed (default), metropolis, or gibbs for gaussian with --changes."),
    ("iterations", "N", WHOLE, "Kept per chain, after burn-in. Default: until converged."),
    ("burn_in", "N", WHOLE, "Iterations to drop at the start of each chain."),
    ("chains", "N", WHOLE, f"Chains from different starts. Default: {Settings.chains}."),
    ("seed", "N", WHOLE, f"Seed of the random numbers. Default: {Settings.seed}."),
)
_section(
    "Output",
    ("output", "FILE", PATH,
     "Write here, whole or not at all. The extension implies the format.", {"short": "-o"}),
    ("format", "|".join(FORMATS), click.Choice(FORMATS, case_sensitive=False),
     "Default: tsv. JSON holds everything, for plot and export."),
    ("bin_width", "W", _Whole(lowest=1), "Sum the table of locations in bins of W positions."),
)
_section(
    "Options",
    ("threads", "N", _Whole(lowest=0), "Default: 1; 0 is all cores. Never changes the output.",
     {"short": "-j", "default": 1}),
    ("quiet", "", bool, "No summary or progress. Warnings stay.", {"short": "-q"}),
)
# fmt: on


def options(*names: str | Decorator) -> Decorator:
    """Give a command these options, in this order. Each arrives as a keyword of the same name."""

    def decorate(function: Any) -> Any:
        for name in reversed(names):
            function = (_DEFINED[name] if isinstance(name, str) else name)(function)
        return function

    return decorate


def table_option(tables: tuple[str, ...], default: str) -> Decorator:
    """`--table`, with the tables of one command."""
    text = f"{', '.join(tables)}. Default: {default}."
    return own_option("Output", "table", "NAME", click.Choice(tables), text)


def _given(kind: Any, values: dict[str, Any]) -> dict[str, Any]:
    return {f.name: values[f.name] for f in fields(kind) if values.get(f.name) is not None}


def settings_from(values: dict[str, Any]) -> Settings:
    """The model's options among a command's keywords."""
    return Settings(**_given(Settings, values))


def read_options_from(values: dict[str, Any], numeric: bool = False) -> ReadOptions:
    """The readers' options among a command's keywords."""
    return ReadOptions(**_given(ReadOptions, values), numeric=numeric)
