"""A page of fixed width that grows downwards. All measures are inches from its top left."""

from collections.abc import Sequence
from itertools import cycle
from string import ascii_lowercase
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D, ScaledTranslation

from bctseg.plots.style import GREY, RED, SMALL, drawable, inches_of

WIDTH = 7.2  # Two columns of a journal: 183 mm.
EDGE, LEFT, RIGHT = 0.1, 0.68, 6.98
_GUTTER = 0.56


class Page:
    """Things are put at the height `top`, which the caller moves down."""

    def __init__(self) -> None:
        self.figure = Figure()
        self.top = 0.1
        self._boxes: list[tuple[Axes, float, float, float, float]] = []
        self._letters = cycle(ascii_lowercase)
        whole: Any = self.figure.transFigure
        corner = ScaledTranslation(0, 1, whole)
        self._inches = Affine2D().scale(1, -1) + self.figure.dpi_scale_trans + corner

    def axes(self, height: float, left: float = LEFT, right: float = RIGHT) -> Axes:
        axes = self.figure.add_axes((0, 0, 1, 1))
        self._boxes.append((axes, left, self.top, right - left, height))
        return axes

    def track(self, height: float, gap: float = 0.1, left: float = LEFT) -> Axes:
        """Axes across the page, with what follows `gap` below."""
        axes = self.axes(height, left)
        self.top += height + gap
        return axes

    def write(self, text: str, left: float = EDGE, room: float = 0, **style: Any) -> None:
        """A line of text, which shrinks if it must fit in `room`."""
        if room:
            needed = inches_of(drawable(text), style["size"], style.get("weight", "normal"))
            style["size"] *= room / max(needed, room)
        baseline = self.top + 0.1
        self.figure.text(left, baseline, drawable(text), transform=self._inches, **style)

    def heading(self, title: str, facts: Sequence[str], caution: str | None = None) -> None:
        self.write(title, size=9, room=RIGHT - EDGE - (1.5 if caution else 0), weight="bold")
        if caution:
            self.write(caution, RIGHT, ha="right", color=RED, weight="bold")
        self.top += 0.17
        self.write("  ·  ".join(facts), size=7, room=RIGHT - EDGE, color=GREY)
        self.top += 0.26

    def caption(self, text: str, left: float = LEFT) -> None:
        """Letter and name the panel whose axes start at `left`."""
        self.write(next(self._letters), left - LEFT + EDGE, size=8, weight="bold")
        self.write(text, left - LEFT + EDGE + 0.15)

    def remark(self, text: str) -> None:
        self.write(text, color=GREY, size=SMALL)
        self.top += 0.16

    def key(self, entries: Sequence[tuple[str, str | Artist]], left: float = LEFT) -> None:
        """A legend in rows. Each entry has a colour, or an artist to imitate."""
        texts = [drawable(text) for text, _ in entries]
        marks = [Patch(color=mark) if isinstance(mark, str) else mark for _, mark in entries]
        each = max(inches_of(text, SMALL) for text in texts) + 0.24
        columns = max(1, int((RIGHT - left) / each))
        for start in range(0, len(entries), columns):
            row = slice(start, start + columns)
            legend = self.figure.legend(
                marks[row],
                [""] * len(texts[row]),
                ncols=columns,
                loc="upper left",
                bbox_to_anchor=(left, self.top),
                bbox_transform=self._inches,
            )
            for label, text in zip(legend.get_texts(), texts[row], strict=True):
                label.set_text(text)  # Given at once, a text that starts with _ may be dropped.
            self.top += 0.14

    def colour_bar(self, name: str, low: float, high: float, colours: str) -> ScalarMappable:
        """The key to a graded colour, at the right of the page."""
        scale = ScalarMappable(Normalize(low, high), colours)
        self.write(name, RIGHT - 1.68, size=SMALL, ha="right")
        self.top += 0.03
        bar = self.figure.colorbar(scale, self.axes(0.08, RIGHT - 1.6), orientation="horizontal")
        bar.set_ticks(MaxNLocator(4))
        bar.ax.spines[:].set_visible(False)
        self.top += 0.28
        return scale

    def finish(self) -> Figure:
        """Cut the page under what was put on it."""
        self.figure.set_size_inches(WIDTH, round(self.top, 2))
        for axes, left, top, width, height in self._boxes:
            bottom = 1 - (top + height) / self.top
            axes.set_position((left / WIDTH, bottom, width / WIDTH, height / self.top))
        return self.figure


def columns(count: int, gutter: float = _GUTTER) -> list[tuple[float, float]]:
    """The left and right of so many panels side by side."""
    step = (RIGHT - LEFT + gutter) / count
    return [(LEFT + n * step, LEFT + (n + 1) * step - gutter) for n in range(count)]
