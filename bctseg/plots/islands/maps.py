"""The figure that suits some views: a circle, a linear map, or a row for each genome."""

import numpy as np

from bctseg.plots.islands import colours
from bctseg.plots.islands.circle import draw_circle
from bctseg.plots.islands.linear import draw_islands, draw_joins, draw_linear
from bctseg.plots.islands.tracks import Tracks, by_genome
from bctseg.plots.page import RIGHT, Page
from bctseg.plots.style import SMALL
from bctseg.plots.view import MOST_ROWS, View
from bctseg.plots.wording import shortened
from bctseg.results.text import counted

_MOST_REPLICONS, _CHROMOSOME_SHARE = 10, 0.8
"""So few records, with one so large, are taken for a chromosome and its plasmids."""
_NAMES_END = 1.6


def draw_maps(page: Page, views: list[View]) -> None:
    genomes = by_genome(views)
    if len(genomes) > 1:
        _draw_genomes(page, genomes)
        return
    (tracks,) = genomes
    page.heading(tracks.title(60), tracks.facts())
    chromosome, *others = tracks.views
    if (
        all(not view.picked and view.first == 1 for view in views)
        and len(views) <= _MOST_REPLICONS
        and chromosome.length >= _CHROMOSOME_SHARE * tracks.length
    ):
        draw_circle(page, Tracks([chromosome]))
        if others:
            page.top += 0.1
            rest = Tracks(others)
            page.heading(rest.title(60) if len(others) == 1 else "Other records", rest.facts()[:2])
            draw_linear(page, rest)
    else:
        draw_linear(page, tracks)


def _draw_genomes(page: Page, genomes: list[Tracks]) -> None:
    shown = genomes[:MOST_ROWS]
    total = counted(sum(len(tracks.ranked()) for tracks in genomes), "island")
    page.heading(counted(len(genomes), "genome"), [total, "variational, so approximate"])
    longest = max(tracks.length for tracks in shown)
    for tracks in shown:
        page.write(shortened(tracks.host.genome, 24), size=SMALL)
        page.write(f"{tracks.share:.1%}", RIGHT, size=SMALL, ha="right")
        axes = page.axes(0.14, _NAMES_END, RIGHT - 0.4)
        page.top += 0.2
        draw_islands(axes, tracks, 0, 1)
        draw_joins(axes, tracks)
        axes.set(xlim=(0, longest), ylim=(0, 1), xticks=[], yticks=[])
        axes.spines[:].set_visible(False)
    scale = axes.secondary_xaxis(-0.3, (lambda x: np.divide(x, 1e6), lambda x: np.multiply(x, 1e6)))
    scale.set_xlabel("Records, end to end (Mb)")
    page.top += 0.38
    page.key([("Island", colours.ISLAND), ("Host", colours.GROUND)], _NAMES_END)
    if len(shown) < len(genomes):
        page.remark(f"These are the first {len(shown)} genomes.")
