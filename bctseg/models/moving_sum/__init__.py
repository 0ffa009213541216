"""Segments of m-dependent values: the moving sums of Hallgren, Heard and Adams (2022)."""

from typing import TYPE_CHECKING, Any

from bctseg.errors import UsageError
from bctseg.models.declaration import (
    FACTORISED,
    NUMBER_OF_CHANGES,
    NUMBERS,
    Description,
    Model,
    Setup,
    change_rate,
)
from bctseg.options import (
    NUMERIC_PRIORS,
    PROBABILITY,
    Option,
    Values,
    flag,
    one_of,
)

if TYPE_CHECKING:
    from bctseg.models.base import Numbers
    from bctseg.records import Record

_EXPECTED_CHANGES = 1.0  # That of Hallgren et al.
_ONE_PRIOR_FOR_ALL_ORDERS = {"max_order", "order_decay", "prior_weight", "prior_rate"}


def _normal(settings: Values) -> bool:
    """Only normal latents can be integrated out."""
    return settings.family in (None, "normal")


class MovingSum(Model):
    name, reads = "moving-sum", NUMBERS
    options = (
        *(*NUMBER_OF_CHANGES, "prior_mean", "prior_weight", "prior_shape", "prior_rate"),
        Option("family", "NAME", one_of("normal", "gamma", "negative-binomial"),
               "moving-sum: normal (default), gamma or negative-binomial.", section=NUMERIC_PRIORS),
        "max_order",
        Option("order_decay", "P", PROBABILITY,
               "moving-sum: order m has a prior weight of P(1-P)^m.", section=NUMERIC_PRIORS),
        "change_rate",
        "dispersion",
    )  # fmt: skip
    blank = {"order": 0}  # noqa: RUF012
    allows_drift = True

    def methods(self, settings: Values) -> tuple[str, ...]:
        if _normal(settings) or settings.max_order == 0:
            return FACTORISED
        return ("reversible-jump", "informed")  # With no room for a change, order 0 serves.

    def check(self, settings: Values) -> None:
        alien = ("dispersion",) if _normal(settings) else ("prior_mean", "prior_weight", "sampler")
        for name in alien:
            if name in settings.given():
                family = settings.family or "normal"
                raise UsageError(f"{flag(name)} does not belong to --family {family}")

    def check_exact(self, settings: Values) -> None:
        if "recursion" not in self.methods(settings):
            family = settings.family
            raise UsageError(f"exact needs --max-order 0 with --family {family}; or use fit")

    def check_data(self, record: "Record", settings: Values) -> None:
        values = record.values
        if settings.family == "gamma":
            record.refuse(values <= 0, "is not positive, as --family gamma needs")
        elif settings.family == "negative-binomial":
            record.refuse(values < 0, "is negative, but --family negative-binomial needs counts")
            fractional = values % 1 > 0
            record.refuse(fractional, "is not whole, but --family negative-binomial needs counts")

    def build(self, data: "Numbers", settings: Values) -> Setup:
        rate = change_rate(settings, len(data.values), _EXPECTED_CHANGES)
        return (_normal_sums if _normal(settings) else _latent_sums)(data, settings, rate)

    def describe(self, model: Any, starts: Any, ends: Any, runtime: Any) -> list[Description]:
        return [{"order": order} for order in model.likeliest_orders(starts, ends).tolist()]


def _normal_sums(data: "Numbers", settings: Values, rate: dict[str, float]) -> Setup:
    from bctseg.models.moving_sum.normal import MovingSumModel
    from bctseg.models.moving_sum.orders import Orders, geometric_orders
    from bctseg.models.numeric.scale import NormalPrior, Scale

    scale = Scale.of(data.values)
    normal = NormalPrior.of(scale, settings)
    chosen = rate | normal.parameters(scale)
    if _ONE_PRIOR_FOR_ALL_ORDERS & set(settings.given()):
        log_orders, options = geometric_orders(settings)
        orders, chosen = Orders.alike(normal, log_orders), chosen | options
    else:
        orders = Orders.fitted(normal, scale.standard(data.values))
        chosen = {name: chosen[name] for name in chosen if name not in _ONE_PRIOR_FOR_ALL_ORDERS}
    return Setup(MovingSumModel(data.values, data.run_starts, scale, normal, orders), chosen, scale)


def _latent_sums(data: "Numbers", settings: Values, rate: dict[str, float]) -> Setup:
    from bctseg.models.moving_sum.latent_sum import LatentModel
    from bctseg.models.moving_sum.orders import geometric_orders

    log_orders, options = geometric_orders(settings)
    model = LatentModel(data, settings, log_orders)
    return Setup(model, model.parameters() | rate | options, model.scale)


MODEL = MovingSum()
