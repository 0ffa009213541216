"""What the summary says of how sure the changes are, and of what differs across the strongest."""

import heapq
from collections import Counter
from typing import Any

from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from bctseg.cli.display.widgets import LONGEST_CELL, chance
from bctseg.results.phrases import STRENGTHS, evidence, sentence, strength, strongest, sureness
from bctseg.results.text import printable
from bctseg.results.types import Change, RecordResult

MOST_TOLD = 3


def no_change(record: RecordResult) -> str:
    """The probability of no change at all."""
    probability = (record.number or [1.0])[0]
    if probability < 0.005:
        return "<0.001" if probability < 0.001 else f"{probability:.3f}"
    return chance(probability)


class ChangeTally:
    """Counts the changes of each strength, and keeps the strongest, over any number of records."""

    def __init__(self) -> None:
        self._strengths: Counter[str] = Counter()
        self._kept: list[tuple[float, int, str, Change]] = []
        self._seen = 0

    def add(self, record: RecordResult, name: str = "") -> None:
        self._strengths.update(map(strength, record.changes))
        for place, change in strongest(enumerate(record.changes, self._seen), MOST_TOLD):
            self._kept.append((sureness(change), -place, name, change))
        self._kept = heapq.nlargest(MOST_TOLD, self._kept)
        self._seen += len(record.changes)

    @property
    def told(self) -> int:
        return len(self._kept)

    def facts(self) -> dict[str, str]:
        said = ", ".join(
            f"{count:,} {'with no evidence' if word == 'none' else word}"
            for word in STRENGTHS
            if (count := self._strengths[word])
        )
        return {"Strength": said} if said else {}

    def differences(self) -> list[Any]:
        """A table of the strongest changes in input order, each with its first contrast."""
        grid = Table(box=None, pad_edge=False, header_style="cyan")
        title = "change" if self.told == self._seen else "strongest changes"
        grid.add_column(title, max_width=LONGEST_CELL, overflow="fold")
        weighed = bool(self.facts())
        if weighed:
            grid.add_column("strength", no_wrap=True)
        grid.add_column("what differs most", overflow="fold")
        for _, _, name, change in sorted(self._kept, key=lambda each: -each[1]):
            place = printable(change.label or f"{change.position:,}")
            cells = [f"{name} at {place}" if name else place, *[evidence(change)] * weighed]
            grid.add_row(*map(Text, [*cells, *map(sentence, (change.contrasts or [])[:1])]))
        return ["", Padding.indent(grid, 2)] if self._kept else []
