"""What differs most across each of the strongest changes: in words, and from before to after."""

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from bctseg.plots.page import EDGE, LEFT, RIGHT, Page
from bctseg.plots.style import BLUE, FAINT, GREY, RED, SMALL
from bctseg.plots.view import View
from bctseg.plots.wording import shortened
from bctseg.results.phrases import evidence, sentence, strongest
from bctseg.results.types import Contrast

MOST_CONTRASTS = 6
_ROW = 0.27
_SCALE = 2.6


def contrast_panel(page: Page, view: View) -> None:
    """A row for each change. Only probabilities share a scale, so only they are drawn."""
    told = strongest(view.changes, MOST_CONTRASTS)
    if not told:
        return
    which = f"the {len(told)} strongest changes" if len(told) < len(view.changes) else "each change"
    page.caption(f"What differs most across {which}")
    firsts = [(change.contrasts or [])[0] for _, change in told]
    drawn = all(contrast.symbol is not None for contrast in firsts)
    if drawn:
        page.top += 0.03
        page.key([("before", _dot("white")), ("after", _dot(BLUE))], RIGHT - _SCALE)
        page.top += 0.03
        _shifts(page.axes(_ROW * len(told), RIGHT - _SCALE), firsts)
    else:
        page.top += 0.2
    room = RIGHT - LEFT - (_SCALE + 0.2) * drawn
    for (number, change), contrast in zip(told, firsts, strict=True):
        page.write(
            f"{number:,}", LEFT - 0.06, LEFT - EDGE, size=7, ha="right", color=RED, weight="bold"
        )
        page.write(shortened(sentence(contrast), 110), LEFT, room, size=7)
        page.top += 0.11
        facts = [f"at {shortened(change.label or f'{change.position:,}', 30)}", evidence(change)]
        facts.append(f"{contrast.share:.0%} of the evidence" if contrast.share >= 0.005 else "")
        page.write("  ·  ".join(filter(None, facts)), LEFT, room, size=SMALL - 0.5, color=GREY)
        page.top += _ROW - 0.11
    page.top += 0.36 if drawn else 0.1


def _dot(fill: str) -> Line2D:
    return Line2D([], [], ls="", marker="o", ms=4, mew=0.8, color=BLUE, mfc=fill)


def _shifts(axes: Axes, contrasts: list[Contrast]) -> None:
    rows = range(len(contrasts))
    befores, afters = [each.before for each in contrasts], [each.after for each in contrasts]
    axes.hlines(rows, 0, 1, color=FAINT, lw=0.3)
    axes.hlines(rows, befores, afters, color=BLUE, lw=1.2)
    for values, fill in ((befores, "white"), (afters, BLUE)):
        axes.plot(values, rows, "o", ms=4, mew=0.8, color=BLUE, mfc=fill, clip_on=False)
    axes.set(xlim=(0, 1), ylim=(len(rows) - 0.5, -0.5), yticks=[])
    axes.set_xlabel("Probability of the next symbol", size=6.5)
    axes.spines["left"].set_visible(False)
