"""Type, lines and colours, which are the same in every figure."""

from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.textpath import text_to_path

INK, SLATE, GREY, FAINT = "#222222", "#4d555e", "#6b6b6b", "#b4b9bf"
BLUE, LIGHT_BLUE, RED = "#0b62a4", "#a9cbe6", "#c8401a"
ALTERNATING = ("#c5d9ea", "#e6edf3")
SMALL = 6.0
CHARACTER = 0.62 / 72
"""The width of an average character in inches, for each point of size."""

# The first seven are those of Okabe and Ito, which stay apart in colour blindness.
_PALETTE = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#555555"),
    *("#332288", "#999933", "#882255", "#44aa99", "#ddcc77", "#aa4499", "#117733", "#bbbbbb"),
    *("#88ccee", "#661100", "#ffaabb", "#99dd66"),
)

SETTINGS: dict[Any, Any] = {
    "font.family": ["DejaVu Sans", "sans-serif"],
    "font.size": 7,
    "text.color": INK,
    "text.parse_math": False,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.labelpad": 3,
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 7,
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    "axes.titley": 1.0,
    "axes.formatter.limits": (-4, 6),
    "lines.linewidth": 0.8,
    "lines.solid_capstyle": "butt",
    "patch.linewidth": 0,
    "legend.frameon": False,
    "legend.fontsize": SMALL,
    "legend.handlelength": 1.1,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.2,
    "legend.borderpad": 0,
    "legend.borderaxespad": 0,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "bctseg",
    **{
        f"{axis}tick.{name}": value
        for axis in "xy"
        for name, value in {
            "color": GREY,
            "labelcolor": INK,
            "labelsize": SMALL,
            "major.size": 2.5,
            "major.width": 0.5,
            "major.pad": 2,
        }.items()
    },
}


def colour(index: int) -> str:
    """The colour of a symbol, a chain or a class, counted from 0."""
    return _PALETTE[index % len(_PALETTE)]


def drawable(text: str) -> str:
    """Text with codes for characters that the font lacks. SVG leaves those to its viewer."""
    if text.isascii():
        return text
    left_to_viewer = matplotlib.rcParams["savefig.format"] == "svg"
    return "".join(
        each
        if each.isprintable() and (left_to_viewer or ord(each) in _glyphs())
        else ascii(each)[1:-1]
        for each in text
    )


def inches_of(text: str, size: float, weight: str = "normal") -> float:
    """How wide a text is."""
    font = FontProperties(size=size, weight=weight)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 72


@cache
def _glyphs() -> frozenset[int]:
    font = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf")
    return frozenset(FT2Font(str(font)).get_charmap())
