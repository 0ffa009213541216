"""Which tables there are, and which of them a format or a kind of result can give.

Nothing heavy is imported here, so a wrong choice is refused before any work.
"""

from dataclasses import dataclass
from typing import Any

from bctseg.errors import UsageError
from bctseg.models.declaration import SYMBOLS
from bctseg.models.registry import DEFAULT_MODEL, MODELS
from bctseg.options import ISLAND_FORMATS, ISLAND_TABLES, TREE_TABLES

BED_TABLES = ("segments", "changes", "locations", "series")
_TABLES_OF_MAP_TREES = (*TREE_TABLES, "segments", "classes")


@dataclass(frozen=True)
class Layout:
    """How to write a result. Without a `table`, the format and the command choose it."""

    format: str = "tsv"
    table: str | None = None
    bin_width: int | None = None
    wide: bool = False

    def __post_init__(self) -> None:
        if self.format == "json" and (self.table or self.bin_width):
            option = "--table" if self.table else "--bin-width"
            raise UsageError(f"JSON holds every table in full, so {option} needs TSV or BED")
        if self.format == "bed" and self.table not in (None, *BED_TABLES, *ISLAND_TABLES):
            raise UsageError(f"--table {self.table} has no BED form; use --format tsv")
        if self.format == "bed" and self.wide:
            raise UsageError("BED has fixed columns, so --wide needs --format tsv")
        if self.bin_width is not None and self.table not in (None, "locations"):
            raise UsageError("--bin-width needs --table locations")

    def table_for(self, command: str, parameters: dict[str, Any]) -> str:
        """The table to write, if a result of this kind has it."""
        if command == "islands":
            return self._island_table()
        if self.format in ISLAND_FORMATS or self.table in ISLAND_TABLES:
            what = f"--table {self.table}" if self.table in ISLAND_TABLES else self.format.upper()
            raise UsageError(f"{what} needs a result of islands, not of {command}")
        table = self.table or self._default(command)
        if command == "map-trees":
            if table not in _TABLES_OF_MAP_TREES:
                tables = ", ".join(_TABLES_OF_MAP_TREES)
                raise UsageError(f"map-trees has no table of {table}; it has {tables}")
        elif table in TREE_TABLES:
            raise UsageError(f"--table {table} needs a result of map-trees, not of {command}")
        elif table in ("classes", "class-number") and parameters.get("classes") is None:
            raise UsageError(f"--table {table} needs a fit with --classes")
        elif table == "series" and reads_symbols(parameters):
            raise UsageError("--table series needs a numeric --model")
        return table

    def _island_table(self) -> str:
        # The name of a bedGraph file asks for `locations`, whatever the result turns out to be.
        table = "probability" if self.table == "locations" else self.table or "islands"
        if self.bin_width is not None:
            raise UsageError("--bin-width sums changes, and a result of islands has none")
        if table not in ISLAND_TABLES:
            raise UsageError(f"islands has no table of {table}; it has {', '.join(ISLAND_TABLES)}")
        if self.format in ISLAND_FORMATS and table != "islands":
            raise UsageError(f"--table {table} has no {self.format.upper()} form; use tsv or bed")
        return table

    def _default(self, command: str) -> str:
        if self.bin_width is not None:
            return "locations"
        if self.format == "bed":
            return "segments"
        return "trees" if command == "map-trees" else "changes"


def reads_symbols(parameters: dict[str, Any]) -> bool:
    """Whether a result's model does. One from a later release may be unknown here."""
    model = MODELS.get(str(parameters.get("model", DEFAULT_MODEL)))
    return model is not None and model.reads == SYMBOLS
