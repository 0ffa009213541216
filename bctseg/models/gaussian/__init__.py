"""Independent normal values: each segment has its own mean, and its own variance or a known one."""

from typing import TYPE_CHECKING

from bctseg.models.declaration import (
    FACTORISED,
    NUMBER_OF_CHANGES,
    NUMBERS,
    Model,
    Setup,
    change_rate,
)
from bctseg.options import NUMERIC_PRIORS, POSITIVE, Option, Values

if TYPE_CHECKING:
    from bctseg.models.base import Numbers
    from bctseg.models.pooled import PooledModel

_EXPECTED_CHANGES = 0.25  # At 1, simulated noise often shows a change.
_VARIANCE_PRIOR = ("prior_weight", "prior_shape", "prior_rate")


class Gaussian(Model):
    name, reads = "gaussian", NUMBERS
    options = (
        *(*NUMBER_OF_CHANGES, "classes", "concentration", "share_classes"),
        Option("sigma", "S", POSITIVE,
               "gaussian: the standard deviation of the noise, if it is known.",
               section=NUMERIC_PRIORS, excludes=_VARIANCE_PRIOR),
        "prior_mean",
        Option("prior_sd", "S", POSITIVE,
               "gaussian, with --sigma: prior standard deviation of the level.",
               section=NUMERIC_PRIORS, needs="sigma"),
        *(*_VARIANCE_PRIOR, "change_rate"),
    )  # fmt: skip

    def methods(self, settings: Values) -> tuple[str, ...]:
        return (*FACTORISED, "chen-gibbs", "chen-metropolis", "classes")

    def build(self, data: "Numbers", settings: Values) -> Setup:
        from bctseg.models.gaussian.model import GaussianModel
        from bctseg.models.numeric.scale import NormalPrior, Scale

        scale = Scale.of(data.values)
        model = GaussianModel(data.values, scale, NormalPrior.of(scale, settings))
        rate = change_rate(settings, model.size, _EXPECTED_CHANGES)
        return Setup(model, model.prior.parameters(scale) | rate, scale)

    def pool(self, data: "Numbers", settings: Values) -> "PooledModel":
        from bctseg.models.gaussian.pooled import PooledGaussian
        from bctseg.models.numeric.scale import NormalPrior, Scale

        scale = Scale.of(data.values)
        return PooledGaussian(data.values, scale, NormalPrior.of(scale, settings))


MODEL = Gaussian()
