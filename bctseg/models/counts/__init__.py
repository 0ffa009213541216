"""Independent, over-dispersed counts, which may have more zeros than their mean suggests."""

from typing import TYPE_CHECKING

from bctseg.models.declaration import NUMBER_OF_CHANGES, NUMBERS, Model, Setup, with_change_rate
from bctseg.options import Values

if TYPE_CHECKING:
    from bctseg.models.base import Numbers
    from bctseg.records import Record

LARGEST_TOTAL = 1e11
"""Past this sum of the counts, differences of log Γ are wrong by a tenth of a nat."""


class Counts(Model):
    name, reads = "counts", NUMBERS
    options = (*NUMBER_OF_CHANGES, "dispersion", "change_rate", "keep_outliers")
    joins_variables = True

    def check_data(self, record: "Record", settings: Values) -> None:
        values, remedy = record.values, "for --model counts; use --model auto"
        record.refuse(values < 0, f"is negative, which will not do {remedy}")
        record.refuse(values % 1 > 0, f"is not whole, which will not do {remedy}")
        record.refuse(values > LARGEST_TOTAL / len(values), f"is too large {remedy}")

    def build(self, data: "Numbers", settings: Values) -> Setup:
        from bctseg.models.counts.candidates import cleaned_counts, count_candidates
        from bctseg.models.numeric.evidence import Sample, best
        from bctseg.models.numeric.scale import Scale

        robust = cleaned_counts(data.values, settings.keep_outliers)
        sample, scale = Sample.of(robust.values**0.5), Scale(0.0, 1.0, 0.0, 0.0)
        tried = count_candidates(data, robust, sample, scale, settings.dispersion)
        return with_change_rate(best(tried).setup(), settings)


MODEL = Counts()
