"""The numeric model that the data favour, chosen for each record by its evidence."""

from typing import TYPE_CHECKING, Any

from bctseg.models.declaration import (
    NUMBER_OF_CHANGES,
    NUMBERS,
    Description,
    Model,
    Setup,
    with_change_rate,
)
from bctseg.options import Values

if TYPE_CHECKING:
    from bctseg.models.base import Numbers


class Auto(Model):
    name, reads = "auto", NUMBERS
    options = (*NUMBER_OF_CHANGES, "change_rate", "keep_outliers")
    blank = {"level": None, "slope": None}  # noqa: RUF012
    allows_drift = joins_variables = True

    def build(self, data: "Numbers", settings: Values) -> Setup:
        from bctseg.models.auto.choice import chosen_setup

        return with_change_rate(chosen_setup(data, settings), settings)

    def describe(self, model: Any, starts: Any, ends: Any, runtime: Any) -> list[Description]:
        return list(model.described(starts, ends))


MODEL = Auto()
