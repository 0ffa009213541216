"""What a run found, for the person at the terminal."""

from collections.abc import Iterable, Iterator
from typing import Any

from bctseg.cli.progress import Progress
from bctseg.cli.terminal import terminal
from bctseg.results.types import RecordResult


class Summary:
    """Sees each record go by, and keeps only what it will show."""

    def __init__(self, command: str, parameters: dict[str, Any], progress: Progress) -> None:
        self._progress = progress
        self._changes = 0

    def watch(self, records: Iterable[RecordResult]) -> Iterator[RecordResult]:
        for record in records:
            self._progress.records += 1
            self._progress.positions += record.length
            self._changes += len(record.changes)
            yield record

    def show(self) -> None:
        terminal.write(f"{self._progress.records} records, {self._changes} changes\n")
