"""The options of an analysis, checked once for the command line and for Python alike."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

from bctseg.errors import UsageError
from bctseg.models.declaration import NUMBERS, Model
from bctseg.models.registry import DEFAULT_FOR_NUMBERS, DEFAULT_MODEL, MODEL_OPTIONS, MODELS
from bctseg.options import ALARMS, DEFAULT_DEPTH, INPUT, SAMPLING, TABLE, Option, Values, flag


def options_of(command: str) -> dict[str, Option]:
    """The rows of the table and of the models that a command takes, in the order of its help."""
    titles = list(dict.fromkeys(row.section for row in TABLE))
    ranks = {title: float(rank) for rank, title in enumerate(titles)}
    choice, *own = MODEL_OPTIONS
    rows = [row for row in (choice, *TABLE, *own) if command in row.commands.split()]
    rows.sort(key=lambda row: ranks.get(row.section, ranks[SAMPLING] - 0.5))
    return {row.name: row for row in rows}


def _rows(command: str, title: str) -> dict[str, Option]:
    return {name: row for name, row in options_of(command).items() if row.section == title}


_SAMPLING = tuple(_rows("fit", SAMPLING))
_FOR_TABLES = ("column", "label_column", "group_column", "position_column", "row", "sheet")
_SAVED_IF_GIVEN = ("group_column", "position_column", "row", "sheet", "missing", "window")


class ReadOptions(Values):
    """How to turn input into records. `numeric` asks for numbers instead of symbols.

    `or_numbers` takes numbers only from a track, or where they cannot be symbols.
    `advised_model` is the one that messages name for numbers.
    """

    rows = _rows("fit", INPUT)

    def __init__(
        self,
        numeric: bool = False,
        or_numbers: bool = False,
        advised_model: str = DEFAULT_FOR_NUMBERS,
        **values: Any,
    ) -> None:
        super().__init__(**values)
        self.numeric, self.or_numbers, self.advised_model = numeric, or_numbers, advised_model
        for name in ("alphabet", "bins"):
            if numeric and getattr(self, name) is not None:
                raise UsageError(f"{flag(name)} makes symbols, so it needs --model context-tree")
        columns = self.columns
        if len(columns) < 2:
            self.column = columns[0] if columns else None
        elif not numeric:
            raise UsageError("symbols come from one --column; several need --model auto")
        missing = vars(self)["missing"]
        several = isinstance(missing, Iterable) and not isinstance(missing, str)
        self.missing = tuple(map(str, missing if several else [missing]))
        shaping = [name for name in self.for_tables if name not in ("row", "sheet")]
        if self.row is not None and shaping:
            raise UsageError(f"--row cannot be combined with {flag(shaping[0])}")

    @property
    def for_tables(self) -> list[str]:
        """The options given that say the input is a table."""
        return [name for name in _FOR_TABLES if getattr(self, name) is not None]

    @property
    def columns(self) -> list[Any]:
        """Each `column` that was asked for. That attribute is a sequence only for several."""
        if isinstance(self.column, list | tuple):
            return list(self.column)
        return [] if self.column is None else [self.column]


class WatchOptions(Values):
    """When to report a change in a stream, and the bounds on the work. `memory` is in megabytes."""

    rows = _rows("watch", ALARMS)


class Settings(Values):
    """Model, prior and sampler: the options of every model, of which only one's may be given."""

    rows: ClassVar = {
        name: row
        for name, row in options_of("fit").items()
        if name in ("model", *_SAMPLING) or any(name in model.names for model in MODELS.values())
    }

    def __init__(self, model: str | None = None, **values: Any) -> None:
        super().__init__(model=model or DEFAULT_MODEL, **values)
        given = self.given()
        for name in given:
            row = self.rows[name]
            if name not in ("model", *self.declaration.names, *_SAMPLING):
                raise UsageError(f"{flag(name)} does not belong to --model {self.model}")
            if row.needs and row.needs not in given:
                raise UsageError(f"{flag(name)} needs {flag(row.needs)}")
            for other in row.excludes:
                if other in given:
                    raise UsageError(f"{flag(name)} cannot be combined with {flag(other)}")
        offered = "chen-gibbs" in self.declaration.methods(self)
        if self.sampler == "gibbs" and not (offered and self.changes is not None):
            raise UsageError("--sampler gibbs needs --model gaussian and --changes")
        if self.circular and self.changes == 1:
            raise UsageError("one cut leaves a circle whole: --circular needs --changes 0 or 2 up")
        self.declaration.check(self)

    @property
    def declaration(self) -> Model:
        """That of the chosen model."""
        return MODELS[self.model]

    @property
    def numeric(self) -> bool:
        """Whether the model reads numbers."""
        return self.declaration.reads == NUMBERS

    @property
    def context_depth(self) -> int:
        """How many symbols come before a scored one."""
        if "depth" not in self.declaration.names:
            return 0
        return DEFAULT_DEPTH if self.depth is None else self.depth


def possible_settings(values: Mapping[str, Any]) -> tuple[list[Settings], ReadOptions]:
    """Those of the model given, or else of each default model that takes the options given."""
    names = [values["model"]] if values.get("model") else [DEFAULT_MODEL, DEFAULT_FOR_NUMBERS]
    possible, refusals = [], []
    for name in names:
        try:
            settings = Settings.among(values, model=name)
            possible.append((settings, ReadOptions.among(values, numeric=settings.numeric)))
        except UsageError as refusal:
            refusals.append(refusal)
    if not possible:
        raise refusals[0]
    reading = possible[0][1].replace(or_numbers=len(possible) > 1)
    if values.get("classes") is not None:
        pooling = (n for n, m in MODELS.items() if m.reads == NUMBERS and "classes" in m.names)
        reading = reading.replace(advised_model=next(pooling))
    return [settings for settings, _ in possible], reading


def saved_parameters(command: str, settings: Settings, reading: ReadOptions) -> dict[str, Any]:
    """All that shaped the values. Paths, regions and threads stay out, so that parts can merge."""
    own = settings.declaration.names
    used = {"fit": own + _SAMPLING, "exact": own}.get(command, ("depth", "beta"))
    values = {name: getattr(settings, name) for name in ("model", *used)}
    if "depth" in values:
        values["depth"] = settings.context_depth
    plain = {name: v.item() if hasattr(v, "item") else v for name, v in values.items()}
    given = [name for name in _SAVED_IF_GIVEN if name in reading.given()]
    return plain | {name: getattr(reading, name) for name in ("alphabet", "bins", "column", *given)}


def island_parameters(circular: bool, reading: ReadOptions) -> dict[str, Any]:
    """All that shapes a result of `islands`."""
    if circular and reading.region:
        raise UsageError("a region is not a circle: --circular cannot be combined with --region")
    return {"circular": bool(circular)}
