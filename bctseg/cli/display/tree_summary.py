"""The best tree of each segment or class, drawn for the person at the terminal."""

from collections.abc import Iterable, Iterator, Sequence

from bctseg.cli.display.progress import Progress
from bctseg.cli.display.terminal import terminal
from bctseg.results.text import counted, printable
from bctseg.results.tree_text import tree_lines
from bctseg.results.types import Leaf, RecordResult, Tree

_MOST_TREES = 8
_ROWS = 64


class TreeSummary:
    """Sees each record go by, and keeps the drawings of the first few trees."""

    def __init__(self, progress: Progress, shared_classes: bool) -> None:
        self._progress, self._shared_classes = progress, shared_classes
        self._drawings: list[str] = []
        self._names: set[str] = set()

    def watch(self, records: Iterable[RecordResult]) -> Iterator[RecordResult]:
        for record in records:
            self._progress.records += 1
            self._progress.positions += record.length
            for name, tree in self._best_trees(record):
                if name not in self._names and len(self._drawings) < _MOST_TREES:
                    self._drawings.append(_drawing(name, tree, record.alphabet or []))
                self._names.add(name)
            yield record

    def show(self) -> None:
        terminal.write("".join(self._drawings))
        if left := len(self._names) - len(self._drawings):
            terminal.write(f"\n{left:,} more not drawn; --table leaves lists every tree.\n")

    def _best_trees(self, record: RecordResult) -> Iterator[tuple[str, Tree]]:
        segments = record.segments
        spans = [f"{segment.start:,}-{segment.end:,}" for segment in segments]
        if segments[1:] and segments[0].trees and segments[0].trees is segments[-1].trees:
            spans[0] = f"{spans.pop()} and {spans[0]}"
        for span, segment in zip(spans, segments, strict=False):
            if segment.trees:
                yield f"{record.id} {span}", segment.trees[0]
        owner = "" if self._shared_classes else f"{record.id} "
        for group in record.classes or []:
            if group.trees:
                yield f"{owner}class {group.number}", group.trees[0]


def drawn(leaves: list[Leaf], alphabet: Sequence[str]) -> list[str]:
    """A tree in about a screenful of lines, of characters that standard error can show."""
    return tree_lines(leaves, alphabet, _ROWS, terminal.unicode)


def _drawing(name: str, tree: Tree, alphabet: list[str]) -> str:
    name = f"\x1b[1m{printable(name)}\x1b[0m" if terminal.coloured else printable(name)
    leaves = counted(tree.leaves, "leaf", "leaves")
    lines = drawn(tree.contexts, alphabet)
    if tree.stationary:
        pairs = zip(alphabet, tree.stationary, strict=True)
        lines.append("stationary: " + "  ".join(f"{printable(s)} {p:.3f}" for s, p in pairs))
    title = f"\n{name}: depth {tree.depth}, {leaves}, posterior {tree.posterior:.3g}\n"
    return title + "".join(f"  {line}\n" for line in lines)
