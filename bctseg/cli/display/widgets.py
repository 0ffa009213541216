"""The pieces that summaries are drawn with."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from rich.console import Group
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from bctseg.cli.display.terminal import terminal
from bctseg.results.types import RecordResult

MOST_ROWS = 12
LONGEST_CELL = 30

_FAINTEST = 0.02


def chance(probability: float) -> str:
    """Two decimals, which never round to a certainty."""
    if probability >= 0.995:
        return ">0.99"
    return "<0.01" if probability < 0.005 else f"{probability:.2f}"


def facts(lines: Mapping[str, Any]) -> Padding:
    """Names, with what is said of each beside it."""
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="cyan", no_wrap=True)
    grid.add_column(overflow="fold")
    for name, value in lines.items():
        grid.add_row(name, value)
    return Padding.indent(grid, 2)


def table(
    columns: Sequence[str], rows: Sequence[Sequence[Any]], caption: str, left: Collection[str] = ()
) -> Padding:
    """Columns are aligned to the right, apart from those in `left`, which may be cut short."""
    grid = Table(box=None, pad_edge=False, header_style="cyan")
    for name in columns:
        if name in left:
            cut: Any = "ellipsis" if terminal.unicode else "crop"
            grid.add_column(name, max_width=LONGEST_CELL, overflow=cut)
        else:
            grid.add_column(name, justify="right", no_wrap=True)
    for row in rows:
        cells = [Text(cell) if isinstance(cell, str) else cell for cell in row]
        for cell in cells:
            cell.no_wrap = True
        grid.add_row(*cells)
    return Padding.indent(Group(grid, Text(caption, "dim")) if caption else grid, 2)


def strip(record: RecordResult, width: int) -> Text:
    """The expected number of changes along a record. A full block is one, or the most if more."""
    if record.locations is None or not record.length:
        return Text()
    width = min(width, record.length)
    bins = (record.locations.position - record.start) * width // record.length
    expected = np.bincount(bins, record.locations.probability, width)
    blocks = "▁▂▃▄▅▆▇█" if terminal.unicode else "..::||##"
    heights = np.rint(expected / max(expected.max(), 1) * (len(blocks) - 1)).astype(int)
    drawn = Text()
    for amount, height in zip(expected, heights, strict=True):
        drawn.append(*((blocks[height], "magenta") if amount >= _FAINTEST else ("_", "dim")))
    return drawn
