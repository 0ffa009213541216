"""A level in each segment, under autoregressive noise: `trend` without its slopes."""

from bctseg.models.trend import Trend


class Autoregressive(Trend):
    name = "autoregressive"
    blank = {"level": None}  # noqa: RUF012
    sloped = False


MODEL = Autoregressive()
