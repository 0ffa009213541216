"""The product partition model of Barry and Hartigan, as in the R package bcp."""

from typing import TYPE_CHECKING, Any

from bctseg.errors import UsageError
from bctseg.models.declaration import NUMBERS, Model, NoChange, Setup, SplitGains
from bctseg.options import PRIORS, Option, Values, real, section

if TYPE_CHECKING:
    from bctseg.models.base import Numbers

DEFAULT_P0 = DEFAULT_W0 = 0.2  # Those of Erdman and Emerson (2007).
_UP_TO_ONE = real(lambda value: 0 < value <= 1, "above 0 and at most 1")


class ProductPartition(Model):
    name, reads = "barry-hartigan", NUMBERS
    options = section(
        f"{PRIORS} barry-hartigan", "fit exact",
        Option("p0", "P", _UP_TO_ONE,
               f"Upper bound on the probability of a change. Default: {DEFAULT_P0}."),
        Option("w0", "W", _UP_TO_ONE,
               f"Upper bound on the noise's share of the variance. Default: {DEFAULT_W0}."),
    )  # fmt: skip

    def methods(self, settings: Values) -> tuple[str, ...]:
        return ("partition-recursion", "partition-gibbs")

    def check(self, settings: Values) -> None:
        if "sampler" in settings.given():
            raise UsageError(f"--sampler does not belong to --model {self.name}")

    def build(self, data: "Numbers", settings: Values) -> Setup:
        from bctseg.models.barry_hartigan.model import BarryHartigan
        from bctseg.models.numeric.scale import Scale

        scale = Scale.of(data.values)
        p0, w0 = float(settings.p0 or DEFAULT_P0), float(settings.w0 or DEFAULT_W0)
        model = BarryHartigan(data.values, scale, p0, w0)
        if model.most_blocks == 1:
            raise NoChange(f"too short to hold a change ({model.size} values; it takes 6)")
        return Setup(model, {"p0": p0, "w0": w0}, scale)

    def split_gains(self, model: Any, changes: Any, settings: Values) -> SplitGains:
        from bctseg.models.barry_hartigan.splits import split_gains

        return split_gains(model, changes)


MODEL = ProductPartition()
