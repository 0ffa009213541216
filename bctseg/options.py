"""The table of options. The command line, the settings and the checks are all built from it.

An option that only one model takes is a row of the same kind, in that model's declaration.
Nothing heavy is imported here, so help and usage errors are instant.
"""

import math
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from types import SimpleNamespace
from typing import Any, ClassVar, NamedTuple, Self

from bctseg.errors import UsageError

MAX_ALPHABET = 64
MAX_DEPTH = 100
MAX_CLASSES = 32
MAX_LENGTH = 2**31 - 1  # Counts are held in 32 bits.
DEFAULT_DEPTH = 10  # That of Lungu et al. for genomes.
_LARGEST = 2**62  # Sums with a position still fit in 64 bits.

POSTERIOR_TABLES = (
    "changes", "contrasts", "segments", "number", "locations", "classes", "class-number", "series",
)  # fmt: skip
TREE_TABLES = ("leaves", "trees", "stationary")
COMMON = (
    "column", "label_column", "region", "alphabet", "model", "depth", "changes", "min_length",
    "classes", "output", "table", "wide", "threads", "quiet",
)  # fmt: skip
"""The options that the short help of `fit` and `exact` describes, in its order."""
ISLAND_TABLES, ISLAND_FORMATS = ("islands", "strands", "probability"), ("gff3", "fasta")
FIGURE_FORMATS = ("png", "svg", "pdf", "txt")


class Kind(NamedTuple):
    """The type of an option, and its check. `words` are choices, or go beside other values."""

    type: str
    words: tuple[str, ...] = ()
    accepts: Callable[[Any], bool] = lambda value: True
    expected: str = ""


def whole(lowest: int, highest: int = _LARGEST, *words: str) -> Kind:
    def accepts(value: Any) -> bool:
        return lowest <= int(value) <= highest if isinstance(value, Integral) else value in words

    limit = "2^62" if highest == _LARGEST else f"{highest:,}"
    expected = ", or ".join([f"a whole number from {lowest} to {limit}", *words])
    return Kind("whole", words, accepts, expected)


def real(within: Callable[[float], bool], expected: str) -> Kind:
    def accepts(value: Any) -> bool:
        return isinstance(value, Real) and math.isfinite(value) and within(float(value))

    return Kind("real", (), accepts, expected)


def one_of(*words: str) -> Kind:
    return Kind("choice", words, lambda value: value in words, "one of " + ", ".join(words))


TEXT, TEXTS, PATH = Kind("text"), Kind("texts"), Kind("path")  # Whoever reads these checks them.
SWITCH = Kind("switch", (), lambda value: value in (True, False), "true or false")
POSITIVE = real(lambda value: value > 0, "a positive number")
PROBABILITY = real(lambda value: 0 < value < 1, "between 0 and 1, ends excluded")


class Option(NamedTuple):
    """A row of the table. In `help`, {} stands for the default.

    A default of None leaves the value to the model or the data. Commands that mean different
    things by one name have a row each. Those of a model are `fit` and `exact`, unless it says.
    """

    name: str
    metavar: str
    kind: Kind
    help: str
    default: Any = None
    commands: str = ""
    section: str = "Model"
    short: str = ""
    needs: str = ""
    excludes: tuple[str, ...] = ()

    def check(self, value: Any) -> None:
        """Refuse a value that this option cannot take."""
        if not self.kind.accepts(value):
            raise UsageError(f"{flag(self.name)} must be {self.kind.expected}, not {value!r}")


class Values(SimpleNamespace):
    """Checked values of some `rows`, as attributes. What is None or absent takes its default."""

    rows: ClassVar[Mapping[str, Option]]

    def __init__(self, **values: Any) -> None:
        super().__init__(**{name: option.default for name, option in self.rows.items()})
        for name, value in values.items():
            if value is not None:
                self.rows[name].check(value)
                setattr(self, name, value)

    @classmethod
    def among(cls, values: Mapping[str, Any], **more: Any) -> Self:
        """From those of a command's keywords that belong here."""
        return cls(**{name: values.get(name) for name in cls.rows} | more)

    def replace(self, **changes: Any) -> Self:
        return type(self)(**vars(self) | changes)

    def given(self) -> list[str]:
        """The options that differ from their defaults."""
        return [name for name, row in self.rows.items() if getattr(self, name) != row.default]


def flag(name: str) -> str:
    """The command line's spelling of a keyword."""
    return "--" + name.replace("_", "-")


def section(title: str, commands: str, *rows: Option) -> tuple[Option, ...]:
    """Rows under one heading of the help, for these `commands` unless a row names its own."""
    return tuple(row._replace(section=title, commands=row.commands or commands) for row in rows)


def _format(commands: str, text: str, *formats: str) -> Option:
    kind = one_of(*formats)._replace(type="caseless choice")
    return Option("format", "|".join(formats), kind, text, commands=commands)


def _table(commands: str, default: str, *tables: str) -> Option:
    text = f"{', '.join(tables)}. Default: {default}."
    return Option("table", "NAME", one_of(*tables), text, commands=commands)


INPUT, MODEL, CLASSES, SAMPLING, ALARMS = "Input", "Model", "Shared classes", "Sampling", "Alarms"
PRIORS = "Priors of"
"""How the sections begin that only the full help shows."""
NUMERIC_PRIORS = f"{PRIORS} numeric models (defaults follow the data's scale)"
_READERS = "fit exact map-trees predict"
_MOST_CHANGES = 1_000_000
_SEED = Option("seed", "N", whole(0, 2**63 - 1), "Seed of the random numbers. Default: {}.", 0)
_CHANGES_OR_SEGMENTS = "changes, or segments for BED"

# fmt: off
TABLE = (
    *section(
        "Segments (default: each record whole)", "map-trees",
        Option("result", "FILE", PATH, "Those of a saved result, with its options."),
        Option("at", "P1,P2", TEXTS, "Where each new one starts."),
    ),
    *section(
        "Sequences", "simulate",
        Option("length", "N", whole(1, MAX_LENGTH),
               "Of each sequence. A MODEL is stretched to it."),
        Option("records", "N", whole(1, MAX_LENGTH), "How many to draw. Default: {}.", 1),
        _SEED,
    ),
    *section(
        "The prior, if there is no MODEL", "simulate",
        Option("alphabet", "SYMBOLS", TEXT, "{} (default), protein, 012 or rain,sun.", "dna"),
        Option("max_changes", "N", whole(0, _MOST_CHANGES),
               "The number is uniform up to N. Default: {}.", 10),
    ),
    *section(
        INPUT, f"{_READERS} watch",
        Option("alphabet", "SYMBOLS", Kind("text", ("dna", "protein", "gc", "purine")),
               "dna, protein, gc (strong/weak), purine, or the symbols: 012 or rain,sun. "
               "Default: found from the data.", commands=_READERS),
        Option("alphabet", "SYMBOLS", TEXT,
               "dna, protein, gc, purine, or the symbols: 012 or ok,slow,fail. A pipe needs it.",
               commands="watch"),
        Option("region", "ID[:FROM-TO]", TEXTS,
               "Only this record or stretch, as in samtools. May repeat.", (),
               commands=f"{_READERS} watch plot islands"),
        Option("annotation", "FILE", TEXTS,
               "GFF3 or GenBank that names the genes of each island. Once for each INPUT.", (),
               commands="islands"),
        Option("column", "NAME|N", TEXTS,
               "The table's column of values, by name or number from 1. "
               "Repeat it for several numeric variables.", commands="fit exact"),
        Option("column", "NAME|N", TEXTS, "The table's column of values, by name or number from 1.",
               commands="map-trees predict watch"),
        Option("label_column", "NAME|N", TEXT,
               "A column, such as a date, to show beside each change."),
        Option("group_column", "NAME|N", TEXT,
               "A record for each entry of this column, such as a site.", commands=_READERS),
        Option("position_column", "NAME|N", TEXT,
               "Coordinates from this column, in place of row numbers.", commands="fit exact"),
        Option("row", "NAME", TEXT, "The series that runs across the row of this name.",
               commands=_READERS),
        Option("sheet", "NAME|N", TEXT, "The sheet of an .xlsx file. Default: the first.",
               commands=_READERS),
        Option("missing", "VALUE", TEXTS, "A value that means missing. May repeat.", (),
               commands=_READERS),
        Option("window", "W", whole(1, MAX_LENGTH),
               "Average a track over W bases first. Default: from the data.",
               commands="fit exact"),
        Option("bins", "N|EDGES", TEXT,
               "Turn numbers into symbols: N quantile bins, or edges like -1,0,1."),
    ),
    *section(
        MODEL, f"{_READERS} watch simulate",
        Option("depth", "D", whole(0, MAX_DEPTH),
               f"The longest context. Default: {DEFAULT_DEPTH}.", short="-D"),
        Option("beta", "P", PROBABILITY,
               "Prior weight of a leaf. Default: 1 - 2^(1-m), for m symbols."),
        Option("circular", "", SWITCH, "Records are circles, such as plasmids.", False,
               commands="fit exact map-trees islands", excludes=("sampler",)),
    ),
    *section(
        MODEL, "fit exact",
        Option("changes", "K", whole(0, _MOST_CHANGES), "The number of changes, if it is known.",
               commands="fit exact simulate", short="-k", excludes=("max_changes", "change_rate")),
        Option("max_changes", "N|auto", whole(0, _MOST_CHANGES, "auto"),
               "The most changes. Default: {}, as many as the data need.", "auto"),
        Option("min_length", "L", whole(1, MAX_LENGTH), "No segment is shorter than L.", 1,
               commands="fit exact simulate"),
        Option("train", "N|P%", TEXT,
               "Only learn from the first N positions, or P% of them. Default: {}.", "0",
               commands="predict"),
    ),
    *section(
        CLASSES, "fit",
        Option("classes", "N|auto", whole(1, MAX_CLASSES, "auto"),
               "Segments share at most N models; auto infers how many.",
               excludes=("changes", "max_changes", "sampler", "circular")),
        Option("concentration", "A", real(lambda a: 0 < a <= 100, "above 0 and at most 100"),
               "Dirichlet-process concentration: more favours more classes.", needs="classes"),
        Option("pseudocount", "A", real(lambda a: 0.1 <= a <= 1000, "from 0.1 to 1,000"),
               "Prior count of each symbol at a leaf. "
               "Default: 0.5, or 8 for long DNA that it suits.", needs="classes"),
        Option("share_classes", "", SWITCH, "Learn one set of classes across all records.", False,
               needs="classes"),
    ),
    *section(
        NUMERIC_PRIORS, "fit exact",
        Option("prior_mean", "X", real(lambda x: True, "a finite number"),
               "Prior mean of a segment's level."),
        Option("prior_weight", "W", POSITIVE, "What the prior mean is worth, in observations."),
        Option("prior_shape", "A", POSITIVE,
               "Shape of the conjugate prior on a segment's precision or rate."),
        Option("prior_rate", "B", POSITIVE, "Rate of that prior."),
        Option("change_rate", "P", PROBABILITY, "Prior probability of a change at each position."),
        Option("keep_outliers", "", SWITCH, "Let a lone outlier be a segment of its own.", False),
        Option("max_order", "M", whole(0, 200),
               "trend, autoregressive, moving-sum: the highest order of dependence."),
        Option("dispersion", "R", POSITIVE,
               "counts, moving-sum: the negative-binomial size, or the gamma shape."),
    ),
    *section(
        SAMPLING, "fit",
        Option("sampler", "NAME", one_of("informed", "metropolis", "gibbs"),
               "{} (default), metropolis, or gibbs for gaussian with --changes.", "informed"),
        Option("iterations", "N", whole(4, 10**7),
               "Draws kept per chain, after burn-in. Default: enough."),
        Option("burn_in", "N", whole(0, 10**7), "Iterations that a Markov chain drops first."),
        Option("chains", "N", whole(1, 64), "Chains from different starts. Default: {}.", 4),
        _SEED,
    ),
    *section(
        ALARMS, "watch",
        Option("threshold", "P", PROBABILITY,
               "Report a change once it is this probable. Default: {}.", 0.99),
        Option("change_rate", "P", PROBABILITY,
               "Prior probability of a change at each symbol. Default: {}.", 0.0001),
        Option("patience", "N", whole(0, 10**12),
               "A stream that leaves all its usual contexts for N repeats of new ones has "
               "changed, even if memory could explain it. 0 is never. Default: {}.", 200),
        Option("starts", "N", whole(8, 100_000),
               "Candidate starts to follow; time is in proportion. Default: {}.", 64),
        Option("memory", "MB", whole(1, 1_000_000),
               "For contexts; past it, the rarest are forgotten. Default: {}.", 128),
    ),
    *section(
        "Output", "fit exact export",
        Option("top", "K", whole(1, 10_000), "The K most probable trees. Default: {}.", 1,
               commands="map-trees"),
        Option("output", "FILE", PATH,
               "Write here, whole or not at all. The extension implies the format.",
               commands=f"{_READERS} export plot simulate islands", short="-o"),
        Option("output", "FILE", PATH,
               "Write here once the input has ended. For a live stream, redirect with > instead.",
               commands="watch", short="-o"),
        _format("fit exact map-trees",
                "Default: tsv. JSON holds everything, for plot and export.", "tsv", "json", "bed"),
        _format("islands export", "Default: tsv. JSON holds everything, for plot and export. "
                "GFF3 and FASTA are for islands.", "tsv", "json", "bed", *ISLAND_FORMATS),
        _format("predict", "Default: tsv.", "tsv", "json"),
        _format("plot", "Default: the extension of -o; without -o, txt.", *FIGURE_FORMATS),
        _format("simulate", "Default: fasta for DNA, protein or several records.", "fasta", "text"),
        _table("fit", _CHANGES_OR_SEGMENTS, *POSTERIOR_TABLES),
        _table("exact", _CHANGES_OR_SEGMENTS, *(t for t in POSTERIOR_TABLES if "class" not in t)),
        _table("export", "that of the command that made the result",
               *POSTERIOR_TABLES, *TREE_TABLES, *ISLAND_TABLES),
        _table("islands", "islands, or probability for bedGraph", *ISLAND_TABLES),
        _table("map-trees", "trees",
               "trees", "leaves", "stationary", "segments", "classes", "counts"),
        _table("predict", "predictions", "predictions", "summary"),
        Option("wide", "", SWITCH, "Add further columns on the right of the table.", False),
        Option("bin_width", "W", whole(1),
               "Sum the table of locations in bins of W positions."),
        Option("truth", "FILE", PATH,
               "The true changes, or with .bed the segments. "
               "Default with -o NAME.fa: NAME.truth.tsv.", commands="simulate"),
    ),
    *section(
        "Options", f"{_READERS} export plot simulate watch islands",
        Option("threads", "N", whole(0),
               "Default: {}; 0 is all cores. Never changes the output.", 1,
               commands=f"{_READERS} islands", short="-j"),
        Option("show_trees", "", SWITCH, "Draw the MODEL's trees on standard error.", False,
               commands="simulate"),
        Option("quiet", "", SWITCH, "No summary or progress. Warnings stay.", False, short="-q"),
    ),
)
# fmt: on
