"""The islands that a run found, for the person at the terminal. It fits a screen."""

from typing import Any

from rich.text import Text

from bctseg.cli.display.progress import Progress
from bctseg.cli.display.terminal import terminal
from bctseg.cli.display.widgets import MOST_ROWS, chance, facts, table
from bctseg.results.island_types import Island
from bctseg.results.text import counted, printable
from bctseg.results.types import RecordResult

_METHOD = "variational, so probabilities and intervals are approximate"


class IslandSummary:
    """Sees each genome go by. One alone is shown with its islands, and several with a row each."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._only: list[RecordResult] = []
        self._rows: list[list[str]] = []

    def add(self, records: list[RecordResult]) -> list[RecordResult]:
        """Count the records of one genome, and hand them on."""
        host, length = records[0].host, sum(record.length for record in records)
        assert host is not None
        islands = [island for record in records for island in record.islands or []]
        foreign = sum(island.length for island in islands)
        self._only = [] if self._rows else records
        sizes = [f"{size:,}" for size in (len(records), length, len(islands), foreign)]
        shares = [f"{share:.1%}" for share in (foreign / length, host.gc)]
        self._rows.append([printable(host.genome), *sizes, *shares])
        self._progress.records += len(records)
        self._progress.positions += length
        return records

    def show(self) -> None:
        about = f"{self._progress.positions:,} bases in {counted(self._progress.records, 'record')}"
        if terminal.interactive:
            about += f", {self._progress.seconds:.1f} s"
        title = self._rows[0][0] if self._only else counted(len(self._rows), "genome")
        heading = Text.assemble((title, "bold"), "  ", (about, "dim"))
        terminal.show("", heading, "", *(self._one() if self._only else self._several()))

    def _one(self) -> list[Any]:
        *_, count, foreign, share, gc = self._rows[0]
        found = [(record, island) for record in self._only for island in record.islands or []]
        total = f"{count}, with {foreign} bases: {share} of the genome" if found else "none"
        lines = {"Islands": Text(total, "bold"), "Host": f"{gc} GC", "Method": _METHOD}
        if cut := sum(island.runs_off != "none" for _, island in found):
            lines["Incomplete"] = f"{cut:,} reach the end of a record or a gap, and may go on"
        if not found:
            return [facts(lines)]
        found.sort(key=lambda pair: -pair[1].foreignness)
        rows = [_cells(*pair) for pair in found[:MOST_ROWS]]
        rest = f"and {len(found) - MOST_ROWS:,} less foreign" if len(found) > MOST_ROWS else ""
        columns = ["record", "start", "end", "length", "P", "GC", "foreignness"]
        return [facts(lines), "", table(columns, rows, rest, left=("record",))]

    def _several(self) -> list[Any]:
        rest = len(self._rows) - MOST_ROWS
        caption = f"and {counted(rest, 'more genome')}" if rest > 0 else ""
        columns = ["genome", "records", "bases", "islands", "in islands", "share", "host GC"]
        rows = table(columns, self._rows[:MOST_ROWS], caption, left=("genome",))
        return [facts({"Method": _METHOD}), "", rows]


def _cells(record: RecordResult, island: Island) -> list[str]:
    place = [f"{value:,}" for value in (island.start, island.end, island.length)]
    about = [chance(island.probability), f"{island.gc:.1%}", f"{island.foreignness:,.0f}"]
    return [printable(record.id), *place, *about]
