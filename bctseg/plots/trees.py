"""The figure of context trees: each hangs over the distributions that its leaves predict."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from bctseg.plots.branches import Branch, Owned, trees_in_view, unfold
from bctseg.plots.page import LEFT, RIGHT, Page
from bctseg.plots.record import align_tracks
from bctseg.plots.segments import MOST_BOXES, has_classes, segment_track
from bctseg.plots.style import CHARACTER, FAINT, GREY, INK, SMALL, colour, drawable
from bctseg.plots.ticks import value_ticks
from bctseg.plots.view import View
from bctseg.plots.wording import facts, method, name_of, shortened, tree_facts
from bctseg.results.text import counted
from bctseg.results.types import Result

MOST_TIPS = 64
_TIP = (RIGHT - LEFT) / MOST_TIPS
_GAP = 0.3
_BARS = 0.5

Placed = tuple[Owned, Branch, float]
"""A tree, as it is unfolded, and the width of its panel."""


def draw_trees(page: Page, views: list[View], result: Result) -> None:
    """The segments of a lone record, and the trees in rows."""
    if len(views) == 1:
        _draw_segments(page, views[0], result)
    else:
        page.heading(counted(len(views), "record"), [method(result, [])])
    trees, total = trees_in_view(views)
    page.caption(
        "Context trees, latest symbol at the top, over the probabilities of the next symbol"
    )
    page.top += 0.22
    placed = [_sized(owned) for owned in trees]
    alphabet = None
    for row in _rows(placed):
        if alphabet != (alphabet := row[0][0].alphabet):
            page.key([(shortened(symbol, 20), colour(n)) for n, symbol in enumerate(alphabet)])
            page.top += 0.04
        _draw_row(page, row)
    if any(tip.folded for _, root, _ in placed for tip in root.tips()):
        page.remark("A triangle is a folded subtree, and its bar the mean of its leaves.")
    if any(not tip.count for _, root, _ in placed for tip in root.tips()):
        page.remark("A pale bar is the prior's, for a context that never occurs.")
    if len(trees) < total:
        page.remark(f"These are {len(trees)} of {total:,} trees: the best of the longest segments.")
    page.top += 0.05


def _draw_segments(page: Page, view: View, result: Result) -> None:
    page.heading(name_of(view, 56), facts(view, result))
    if 1 < len(view.pieces) <= MOST_BOXES or has_classes(view):
        page.caption("The record")
        page.top += 0.2
        align_tracks(page, segment_track(page, view), view)


def _sized(owned: Owned) -> Placed:
    root = unfold(owned, MOST_TIPS)
    text = max(len(owned.owner) * 7, len(tree_facts(owned.tree, owned.rank)) * 5.2) * CHARACTER
    return owned, root, min(max(len(list(root.tips())) * _TIP, text), RIGHT - LEFT)


def _rows(placed: list[Placed]) -> list[list[Placed]]:
    rows: list[list[Placed]] = []
    used = np.inf
    for tree in placed:
        if used + tree[2] > RIGHT - LEFT or tree[0].alphabet != rows[-1][0][0].alphabet:
            rows.append([])
            used = 0
        rows[-1].append(tree)
        used += tree[2] + _GAP
    return rows


def _draw_row(page: Page, row: list[Placed]) -> None:
    depth = max(len(tip.path) for _, root, _ in row for tip in root.tips())
    height = min(0.2 * (depth + 0.8), 3.0)
    spare = RIGHT - LEFT - sum(width for _, _, width in row) - _GAP * (len(row) - 1)
    left, top = LEFT, page.top
    for owned, root, width in row:
        tips = list(root.tips())
        width += min(spare / len(row), max(0.0, 0.16 * len(tips) - width))
        right = left + min(width, 0.22 * len(tips))
        page.top = top
        page.write(owned.owner, left)
        page.top += 0.12
        page.write(tree_facts(owned.tree, owned.rank), left, size=SMALL - 0.5, color=GREY)
        page.top += 0.16
        _draw_branches(page.axes(height, left, right), root, owned.alphabet, depth)
        page.top += height
        _draw_bars(page.axes(_BARS, left, right), tips, left == LEFT)
        left += width + _GAP
    page.top += _BARS + 0.16


def _draw_branches(axes: Axes, root: Branch, alphabet: list[str], depth: int) -> None:
    tips = list(root.tips())
    nodes: list[tuple[float, Branch]] = []
    lines: list[Any] = []

    def place(branch: Branch) -> float:
        level = len(branch.path)
        below = [place(child) for child in branch.children]
        x = (below[0] + below[-1]) / 2 if below else float(tips.index(branch))
        lines.extend(
            [(x, level), (x, level + 0.45), (at, level + 0.45), (at, level + 1)] for at in below
        )
        nodes.append((x, branch))
        return x

    axes.plot(place(root), 0, "o", ms=2.5, mew=0, color=INK)
    axes.add_collection(LineCollection(lines, colors=GREY, linewidths=0.5, zorder=1))
    levels = [len(tip.path) for tip in tips]
    axes.vlines(range(len(tips)), levels, depth + 0.5, color=FAINT, lw=0.4, ls=":", zorder=0)
    for x, branch in nodes[:-1]:
        _draw_node(axes, x, branch, alphabet)
    axes.set(xlim=(-0.5, len(tips) - 0.5), ylim=(depth + 0.6, -0.2))
    axes.set_axis_off()


def _draw_node(axes: Axes, x: float, branch: Branch, alphabet: list[str]) -> None:
    """A character stands for itself, and a word is told by its colour."""
    level, symbol = len(branch.path), branch.path[-1]
    if branch.folded:
        axes.plot(x, level + 0.4, "^", ms=3.6, mew=0, color=GREY)
    if all(len(drawable(shortened(each, 9))) == 1 for each in alphabet):
        axes.plot(x, level, "o", ms=7, mew=0, color="white")
        axes.text(x, level, alphabet[symbol], ha="center", va="center_baseline", size=SMALL)
    else:
        axes.plot(x, level, "o", ms=5, mew=0, color=colour(symbol))


def _draw_bars(axes: Axes, tips: list[Branch], first_in_row: bool) -> None:
    boxes, fills = [], []
    for x, tip in enumerate(tips):
        ends = np.append(0, np.cumsum(tip.probabilities))
        for symbol in range(len(ends) - 1):
            low, high = ends[symbol : symbol + 2]
            boxes.append([(x - 0.43, low), (x + 0.43, low), (x + 0.43, high), (x - 0.43, high)])
            fills.append((colour(symbol), 1 if tip.count else 0.25))
    axes.add_collection(PolyCollection(boxes, facecolors=fills))
    axes.set(xlim=(-0.5, len(tips) - 0.5), ylim=(0, 1), xticks=[])
    axes.spines["bottom"].set_visible(False)
    axes.spines["left"].set_position(("outward", 2))
    value_ticks(axes, "Next\nsymbol" if first_in_row else "", 2)
    axes.tick_params(labelleft=first_in_row)
