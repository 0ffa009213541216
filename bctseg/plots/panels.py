"""The small panels at the foot of a figure: distributions and traces."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullLocator

from bctseg.plots.page import Page, columns
from bctseg.plots.style import BLUE, GREY, LIGHT_BLUE, RED, SMALL, colour
from bctseg.plots.ticks import value_ticks, whole_ticks
from bctseg.plots.view import View, bin_width, full_length, likely_range, summed
from bctseg.results.types import Diagnostics, RecordResult

Panel = tuple[str, Callable[[Axes], None]]
"""A caption, and what draws under it."""

_HEIGHT = 0.85
_MOST_BARS = 30
_MOST_DRAWS = 2000


def panel_rows(page: Page, panels: Sequence[Panel]) -> None:
    """Panels side by side, in rows of two or three."""
    across = 2 if len(panels) in (1, 2, 4) else 3
    for start in range(0, len(panels), across):
        some = panels[start : start + across]
        row = list(zip(some, columns(max(len(some), 2), 0.68), strict=False))
        for (caption, _), (left, _) in row:
            page.caption(caption, left)
        page.top += 0.28
        for (_, draw), (left, right) in row:
            draw(page.axes(_HEIGHT, left, right))
        page.top += _HEIGHT + 0.42


def number_panels(record: RecordResult) -> list[Panel]:
    """The posteriors of the numbers of changes and of classes."""
    panels: list[Panel] = []
    if record.number and len(record.number) > 1:
        draw = partial(_counts, record.number, len(record.changes), 0, "Changes")
        panels.append(("Number of changes", draw))
    if record.class_number:
        draw = partial(_counts, record.class_number, len(record.classes or []), 1, "Classes")
        panels.append(("Number of classes", draw))
    return panels


def _counts(probabilities: list[float], chosen: int, least: int, name: str, axes: Axes) -> None:
    counts = likely_range(probabilities, least)
    heights = np.array(probabilities[counts.start : counts.stop])
    if len(counts) <= _MOST_BARS:
        bars = axes.bar(
            counts, heights, 0.8, color=[BLUE if n == chosen else LIGHT_BLUE for n in counts]
        )
        if len(counts) <= 9:
            texts = [f"{height:.2f}" if height >= 0.005 else "" for height in heights]
            axes.bar_label(bars, texts, padding=1, size=SMALL - 0.5, color=GREY)
    else:
        width = bin_width(len(counts), 2 * _MOST_BARS)
        bins = summed(np.array(counts), heights, counts[0], counts[-1], width)
        axes.stairs(bins.values, bins.edges, fill=True, color=LIGHT_BLUE)
        axes.axvline(chosen, color=BLUE)
        place = axes.get_xaxis_transform()
        axes.text(chosen, 1.03, "reported", ha="center", size=5.5, color=BLUE, transform=place)
        name += f", in bins of {width:,}" * (width > 1)
    axes.set_xlabel(name)
    axes.margins(y=0.12)
    whole_ticks(axes.xaxis, 10 if counts.stop < 100 else 4)
    value_ticks(axes, "Probability")


def tail_panel(record: RecordResult) -> Panel:
    """An exact posterior also tells how unlikely the unlikely numbers are."""
    return "The same, on a log scale", partial(_tails, record.number or [], len(record.changes))


def _tails(probabilities: list[float], chosen: int, axes: Axes) -> None:
    counts = np.flatnonzero(np.array(probabilities) > 0)
    logs = np.log10(np.array(probabilities)[counts])
    axes.plot(counts, logs, "o-", color=LIGHT_BLUE, ms=3, mew=0)
    axes.plot(counts[counts == chosen], logs[counts == chosen], "o", color=BLUE, ms=3.6, mew=0)
    axes.set_xlabel("Changes")
    axes.margins(y=0.1)
    whole_ticks(axes.xaxis, 8)
    value_ticks(axes, "log₁₀ probability")


def trace_panels(diagnostics: Diagnostics | None) -> list[Panel]:
    """The number of changes and the log joint probability of each chain's kept draws."""
    if diagnostics is None or not any(trace.changes for trace in diagnostics.traces):
        return []
    if diagnostics.omitted_mass is not None:  # Independent draws have no course to show.
        return []
    quality = f"ESS {diagnostics.ess:,.0f}, R-hat {diagnostics.r_hat:.3f}"
    return [
        ("Changes in each chain", partial(_traces, diagnostics, "changes", "")),
        ("Log joint in each chain", partial(_traces, diagnostics, "log_joint", quality)),
    ]


def _traces(diagnostics: Diagnostics, name: str, remark: str, axes: Axes) -> None:
    chains = [np.array(getattr(trace, name), dtype=np.float64) for trace in diagnostics.traces]
    best = max(chain.max(initial=-np.inf) for chain in chains) if name == "log_joint" else 0
    # Lines between a few counts would fill the panel with ink.
    mark = "." if len(np.unique(np.concatenate(chains))) <= 20 else "-"
    for index, (trace, chain) in enumerate(zip(diagnostics.traces, chains, strict=True)):
        kept = np.arange(0, len(chain), 1 + len(chain) // _MOST_DRAWS)
        # Chains that agree would hide each other, so each is moved a little within its count.
        apart = ((index + 0.5) / len(chains) - 0.5) * 0.3 * (name == "changes")
        y = chain[kept] - best + apart
        weight = 0.35 if len(kept) > 100 else 0.7
        ink = (colour(index), 0.8)
        axes.plot(kept * float(trace.step), y, mark, color=ink, lw=weight, ms=6 * weight, mew=0)
    axes.set_xlabel("Iteration after burn-in")
    axes.margins(x=0.01)
    whole_ticks(axes.xaxis, 4)
    value_ticks(axes, "Changes" if name == "changes" else "Nats from the best")
    if name == "changes":
        whole_ticks(axes.yaxis, 4)
        axes.set_ylim(axes.dataLim.ymin - 0.4, axes.dataLim.ymax + 0.4)
    axes.set_title(remark, loc="right", size=SMALL, color=GREY if diagnostics.converged else RED)


def length_panel(views: Sequence[View]) -> Panel:
    """How long the segments in view are, by class."""
    return "Lengths of segments", partial(_lengths, views)


def _lengths(views: Sequence[View], axes: Axes) -> None:
    by_class: dict[int, list[int]] = {}
    for view in views:
        for segment in {piece.rank: piece.segment for piece in view.pieces}.values():
            lengths = by_class.setdefault(segment.class_number or 1, [])
            lengths.append(full_length(segment, view.record))
    logs = {number: np.log10(lengths) for number, lengths in sorted(by_class.items())}
    low = int(min((each.min() for each in logs.values()), default=0))
    high = int(max((each.max() for each in logs.values()), default=0)) + 1
    edges = np.linspace(low, high, 31)
    below = np.zeros(len(edges) - 1)
    for number, each in logs.items():
        above = below + np.histogram(each, edges)[0]
        axes.stairs(above, edges, baseline=below, fill=True, color=colour(number - 1))
        below = above
    axes.set_xticks(range(low, high + 1, 1 + (high - low) // 7))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda power, _: _power_of_ten(round(power))))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlabel("Length")
    value_ticks(axes, "Segments")
    whole_ticks(axes.yaxis, 4)


def _power_of_ten(power: int) -> str:
    thousands = min(power // 3, 3)
    return f"{10 ** (power - 3 * thousands)}{('', 'k', 'M', 'G')[thousands]}"


def tally_panel(views: Sequence[View]) -> Panel:
    """How many records have each number of changes."""
    return "Changes in each record", partial(_tally, views)


def _tally(views: Sequence[View], axes: Axes) -> None:
    counts = np.array([len(view.changes) for view in views])
    width = bin_width(int(counts.max()) + 1, _MOST_BARS)
    bins = summed(counts, np.ones(len(counts)), 0, max(int(counts.max()), 2), width)
    axes.bar(bins.edges[:-1] + width / 2, bins.values, 0.8 * width, color=BLUE)
    axes.set_xlabel("Changes")
    value_ticks(axes, "Records")
    whole_ticks(axes.xaxis, 6)
    whole_ticks(axes.yaxis, 4)
