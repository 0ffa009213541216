"""Independent normal values: each segment has its own mean, and its own variance or a known one."""

from typing import TYPE_CHECKING

from bctseg.models.declaration import (
    FACTORISED,
    NUMBER_OF_CHANGES,
    NUMBERS,
    Model,
    Setup,
    with_change_rate,
)
from bctseg.options import NUMERIC_PRIORS, POSITIVE, Option, Values

if TYPE_CHECKING:
    from bctseg.models.base import Numbers
    from bctseg.models.pooled import PooledModel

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
        *(*_VARIANCE_PRIOR, "change_rate", "keep_outliers"),
    )  # fmt: skip
    joins_variables = True

    def methods(self, settings: Values) -> tuple[str, ...]:
        return (*FACTORISED, "chen-gibbs", "chen-metropolis", "classes")

    def build(self, data: "Numbers", settings: Values) -> Setup:
        from bctseg.models.gaussian.model import GaussianModel
        from bctseg.models.numeric.outliers import cleaned
        from bctseg.models.numeric.scale import NormalPrior, Scale

        # Whoever states the noise or its prior means a normal law, tails and all.
        keep = bool({"keep_outliers", "sigma", *_VARIANCE_PRIOR} & set(settings.given()))
        robust = cleaned(data.values, keep)
        scale = Scale.of(robust.values)
        model = GaussianModel(robust.values, scale, NormalPrior.of(scale, settings))
        setup = Setup(model, model.prior.parameters(scale), scale)
        return with_change_rate(robust.noted(setup), settings)

    def pool(self, data: "Numbers", settings: Values) -> "PooledModel":
        from bctseg.models.gaussian.pooled import PooledGaussian
        from bctseg.models.numeric.scale import NormalPrior, Scale

        scale = Scale.of(data.values)
        return PooledGaussian(data.values, scale, NormalPrior.of(scale, settings))


MODEL = Gaussian()
