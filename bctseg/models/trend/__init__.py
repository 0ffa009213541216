"""A straight line in each segment, under noise that may be autoregressive."""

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


class Trend(Model):
    name, reads = "trend", NUMBERS
    options = (*NUMBER_OF_CHANGES, "max_order", "change_rate", "keep_outliers")
    blank = {"level": None, "slope": None}  # noqa: RUF012
    allows_drift = joins_variables = True
    sloped = True

    def build(self, data: "Numbers", settings: Values) -> Setup:
        from bctseg.models.numeric.evidence import Sample, best
        from bctseg.models.numeric.outliers import cleaned
        from bctseg.models.trend.candidates import regression_candidates

        robust = cleaned(data.values, settings.keep_outliers)
        sample = Sample.of(robust.values)
        tried = regression_candidates(data, robust, sample, self.sloped, settings)
        return with_change_rate(best(tried).setup(), settings)

    def describe(self, model: Any, starts: Any, ends: Any, runtime: Any) -> list[Description]:
        return [{name: row[name] for name in self.blank} for row in model.described(starts, ends)]


MODEL = Trend()
