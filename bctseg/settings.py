"""The options of an analysis, checked once for the command line and for Python alike.

Nothing heavy is imported here, so a usage error is instant.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any, Literal

from bctseg.errors import UsageError

MAX_ALPHABET = 64
MAX_DEPTH = 100
MAX_CHANGES = 1_000_000
MAX_CLASSES = 32
MAX_CHAINS = 64
MAX_ORDER = 200
DEFAULT_DEPTH = 10

FAMILIES = ("normal", "gamma", "negative-binomial")
SAMPLERS = ("informed", "metropolis", "gibbs")

_NUMBER = {"changes", "max_changes", "min_length"}
_CLASSES = {"classes", "concentration", "share_classes"}
_CONJUGATE = {"prior_mean", "prior_weight", "prior_shape", "prior_rate"}
_MOVING_SUM = {"family", "max_order", "order_decay", "change_rate", "dispersion"}
_SAMPLING = {"sampler", "iterations", "burn_in", "chains", "seed"}
_OPTIONS_OF_MODEL = {
    "context-tree": {"depth", "beta", "pseudocount", "circular", "change_rate"}
    | _NUMBER
    | _CLASSES,
    "gaussian": {"sigma", "prior_sd", "change_rate"} | _CONJUGATE | _NUMBER | _CLASSES,
    "barry-hartigan": {"p0", "w0"},
    "moving-sum": _MOVING_SUM | _CONJUGATE | _NUMBER,
}
MODELS = tuple(_OPTIONS_OF_MODEL)


@dataclass(frozen=True)
class ReadOptions:
    """How to turn input into records. `numeric` asks for numbers instead of symbols."""

    alphabet: str | Sequence[str] | None = None
    column: str | int | None = None
    label_column: str | int | None = None
    bins: int | str | Sequence[float] | None = None
    region: Sequence[str] = ()
    numeric: bool = False

    def __post_init__(self) -> None:
        for name in ("alphabet", "bins"):
            if self.numeric and getattr(self, name) is not None:
                raise UsageError(f"{flag(name)} makes symbols, so it needs --model context-tree")


@dataclass(frozen=True)
class Settings:
    """Model, prior and sampler. `None` leaves a value to the model or to the data."""

    model: str = "context-tree"
    depth: int | None = None
    beta: float | None = None
    circular: bool = False
    changes: int | None = None
    max_changes: int | Literal["auto"] = "auto"
    min_length: int = 1
    classes: int | Literal["auto"] | None = None
    concentration: float | None = None
    pseudocount: float | None = None
    share_classes: bool = False
    sigma: float | None = None
    prior_mean: float | None = None
    prior_sd: float | None = None
    prior_weight: float | None = None
    prior_shape: float | None = None
    prior_rate: float | None = None
    p0: float | None = None
    w0: float | None = None
    family: str | None = None
    max_order: int | None = None
    order_decay: float | None = None
    change_rate: float | None = None
    dispersion: float | None = None
    sampler: str = "informed"
    iterations: int | None = None
    burn_in: int | None = None
    chains: int = 4
    seed: int = 0

    def __post_init__(self) -> None:
        given = self.given()
        for name in given:
            check_option(name, getattr(self, name))
        for name in given:
            if name not in _OPTIONS_OF_MODEL[self.model] | _SAMPLING | {"model"}:
                raise UsageError(f"{flag(name)} does not belong to --model {self.model}")
            if name in _NEEDS and _NEEDS[name] not in given:
                raise UsageError(f"{flag(name)} needs {flag(_NEEDS[name])}")
            for other in _EXCLUDES.get(name, ()):
                if other in given:
                    raise UsageError(f"{flag(name)} cannot be combined with {flag(other)}")
        if self.sampler == "gibbs" and (self.model != "gaussian" or self.changes is None):
            raise UsageError("--sampler gibbs needs --model gaussian and --changes")
        if "change_rate" in given and not self.numeric and self.classes is None:
            raise UsageError("--change-rate needs --classes, or a numeric --model")
        self._check_family()
        if self.circular and self.changes == 1:
            raise UsageError("one cut leaves a circle whole: --circular needs --changes 0 or 2 up")

    def _check_family(self) -> None:
        latent, given = self.family in FAMILIES[1:], self.given()
        for name in ("prior_mean", "prior_weight", "sampler") if latent else ("dispersion",):
            if name in given:
                family = self.family or "normal"
                raise UsageError(f"{flag(name)} does not belong to --family {family}")
        if self.model == "barry-hartigan" and "sampler" in given:
            raise UsageError("--sampler does not belong to --model barry-hartigan")

    @property
    def numeric(self) -> bool:
        """Whether the model reads numbers."""
        return self.model != "context-tree"

    @property
    def context_depth(self) -> int:
        """The depth in force."""
        return DEFAULT_DEPTH if self.depth is None else self.depth

    def given(self) -> list[str]:
        """The options that differ from their defaults."""
        return [field.name for field in fields(self) if getattr(self, field.name) != field.default]

    def check_exact(self) -> None:
        """Refuse what only a sampler can use."""
        for name in self.given():
            if name in _SAMPLING | _CLASSES | {"pseudocount"}:
                raise UsageError(f"{flag(name)} belongs to fit, not to exact")
        if self.family in FAMILIES[1:] and self.max_order != 0:
            raise UsageError(f"exact needs --max-order 0 with --family {self.family}; or use fit")

    def parameters(self, command: str) -> dict[str, Any]:
        """The options that shaped a result of `command`, as saved beside it."""
        used = _OPTIONS_OF_MODEL[self.model] | (_SAMPLING if command == "fit" else set())
        if command not in ("fit", "exact"):
            used = {"depth", "beta"}
        values = {f.name: getattr(self, f.name) for f in fields(self) if f.name in used}
        if "depth" in values:
            values["depth"] = self.context_depth
        return {"model": self.model} | {name: _plain(value) for name, value in values.items()}


@dataclass(frozen=True)
class WatchOptions:
    """When to report a change in a stream, and the bounds on the work. `memory` is in megabytes."""

    threshold: float = 0.99
    change_rate: float = 0.0001
    patience: int = 200
    starts: int = 64
    memory: int = 128

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            check_option(name, value)


def check_option(name: str, value: Any) -> None:
    """Refuse a value that this option cannot take."""
    accepts, expected = _RULES[name]
    if not accepts(value):
        raise UsageError(f"{flag(name)} must be {expected}, not {value!r}")


def saved_parameters(command: str, settings: Settings, reading: ReadOptions) -> dict[str, Any]:
    """All that shaped the values. Paths, regions and threads stay out, so that parts can merge."""
    shaping = {name: getattr(reading, name) for name in ("alphabet", "bins", "column")}
    return settings.parameters(command) | shaping


def flag(name: str) -> str:
    """The command line's spelling of a keyword."""
    return "--" + name.replace("_", "-")


def _plain(value: Any) -> Any:
    return value.item() if hasattr(value, "item") else value


_Rule = tuple[Callable[[Any], bool], str]


def _whole(lowest: int, highest: int, auto: bool = False) -> _Rule:
    def accepts(value: Any) -> bool:
        whole = isinstance(value, Integral) and lowest <= int(value) <= highest
        return whole or (auto and value == "auto")

    return accepts, f"a whole number from {lowest} to {highest:,}" + (", or auto" if auto else "")


def _real(accepts: Callable[[float], bool], expected: str) -> _Rule:
    return (
        lambda value: isinstance(value, Real) and math.isfinite(value) and accepts(float(value)),
        expected,
    )


def _one_of(choices: tuple[str, ...]) -> _Rule:
    return (lambda value: value in choices), "one of " + ", ".join(choices)


_SWITCH: _Rule = (lambda value: value in (True, False)), "true or false"
_POSITIVE = _real(lambda value: value > 0, "a positive number")
_PROBABILITY = _real(lambda value: 0 < value < 1, "between 0 and 1, ends excluded")
_UP_TO_ONE = _real(lambda value: 0 < value <= 1, "above 0 and at most 1")
_RULES: dict[str, _Rule] = {
    "model": _one_of(MODELS),
    "family": _one_of(FAMILIES),
    "sampler": _one_of(SAMPLERS),
    "depth": _whole(0, MAX_DEPTH),
    "changes": _whole(0, MAX_CHANGES),
    "max_changes": _whole(0, MAX_CHANGES, auto=True),
    "min_length": _whole(1, 2**31 - 1),
    "classes": _whole(1, MAX_CLASSES, auto=True),
    "max_order": _whole(0, MAX_ORDER),
    "iterations": _whole(4, 10**7),
    "burn_in": _whole(0, 10**7),
    "chains": _whole(1, MAX_CHAINS),
    "seed": _whole(0, 2**63 - 1),
    "patience": _whole(0, 10**12),
    "starts": _whole(8, 100_000),
    "memory": _whole(1, 1_000_000),
    "prior_mean": _real(lambda value: True, "a finite number"),
    **dict.fromkeys(("circular", "share_classes"), _SWITCH),
    **dict.fromkeys(("beta", "order_decay", "change_rate", "threshold"), _PROBABILITY),
    **dict.fromkeys(("p0", "w0"), _UP_TO_ONE),
    **dict.fromkeys(("sigma", "prior_sd", "prior_weight", "prior_shape", "prior_rate"), _POSITIVE),
    "dispersion": _POSITIVE,
    "concentration": _real(lambda value: 0 < value <= 100, "above 0 and at most 100"),
    "pseudocount": _real(lambda value: 0.1 <= value <= 1000, "from 0.1 to 1,000"),
}
_NEEDS = {"prior_sd": "sigma"} | dict.fromkeys(
    ("concentration", "pseudocount", "share_classes"), "classes"
)
_EXCLUDES = {
    "changes": ("max_changes", "change_rate"),
    "classes": ("changes", "max_changes", "sampler", "circular"),
    "circular": ("sampler",),
    "sigma": ("prior_weight", "prior_shape", "prior_rate"),
}
