"""A result as the bytes of an image file, which are the same every time."""

import io
import warnings
from typing import Any

import matplotlib
import matplotlib.style
from matplotlib.figure import Figure

from bctseg.plots.islands.maps import draw_maps
from bctseg.plots.overview import draw_overview
from bctseg.plots.page import Page
from bctseg.plots.record import draw_record
from bctseg.plots.style import SETTINGS
from bctseg.plots.trees import draw_trees
from bctseg.plots.view import View
from bctseg.results.types import Result

DPI = 300
_TIMELESS: dict[str, Any] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def render(views: list[View], result: Result, format: str, dpi: int = DPI) -> bytes:
    """The figure of `views` as "png", "svg" or "pdf", whatever the user's matplotlibrc says."""
    file = io.BytesIO()
    style: Any = ["default", SETTINGS | {"savefig.format": format}]
    with matplotlib.style.context(style), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of glyphs left to an SVG's viewer, and of flat data.
        draw(views, result).savefig(file, dpi=dpi, metadata=_TIMELESS[format])
    return file.getvalue()


def draw(views: list[View], result: Result) -> Figure:
    """The figure that suits the result: its trees, one record in full, or several at a glance."""
    page = Page()
    if result.command == "map-trees":
        draw_trees(page, views, result)
    elif result.command == "islands":
        draw_maps(page, views)
    elif len(views) == 1:
        draw_record(page, views[0], result)
    else:
        draw_overview(page, views, result)
    return page.finish()
