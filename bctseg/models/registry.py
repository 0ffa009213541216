"""The models that `--model` can name."""

from importlib import import_module

from bctseg.models.declaration import Model
from bctseg.options import Option, one_of

# A line for each module or package of `bctseg.models` with a `MODEL`. The first is the default.
_MODULES = (
    "context_tree",
    "auto",
    "gaussian",
    "autoregressive",
    "trend",
    "counts",
    "barry_hartigan",
    "moving_sum",
)

MODELS: dict[str, Model] = {
    model.name: model
    for model in (import_module(f"bctseg.models.{module}").MODEL for module in _MODULES)
}
DEFAULT_MODEL = next(iter(MODELS))
DEFAULT_FOR_NUMBERS = "auto"
"""For tracks, and numbers that cannot be symbols."""


def _help() -> str:
    by_data: dict[str, list[str]] = {}
    for name, model in MODELS.items():
        default = name in (DEFAULT_MODEL, DEFAULT_FOR_NUMBERS)
        by_data.setdefault(model.reads, []).append(name + " (default)" * default)
    lists = (" or ".join(", ".join(names).rsplit(", ", 1)) for names in by_data.values())
    return "; ".join(map("{} for {}".format, lists, by_data)) + "."


MODEL_OPTIONS = [
    row._replace(commands=row.commands or "fit exact")
    for row in (
        Option("model", "NAME", one_of(*MODELS), _help()),
        *(each for model in MODELS.values() for each in model.options),
    )
    if isinstance(row, Option)
]
"""`--model`, then the rows that the models add to the table."""
