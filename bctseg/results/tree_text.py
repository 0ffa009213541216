"""A context tree as lines of text."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from bctseg.results.contexts import leaf_paths, separator_of
from bctseg.results.tables import ROOT
from bctseg.results.text import printable
from bctseg.results.types import Leaf

_MOST_COLUMNS = 8
_LIKELIEST = 4
_BRANCHES = {True: ("├─ ", "└─ ", "│  "), False: ("|- ", "`- ", "|  ")}

_Path = tuple[list[str], Leaf]


def tree_lines(
    leaves: list[Leaf], alphabet: Sequence[str], room: int, unicode: bool = True
) -> list[str]:
    """A row for each node, with each leaf's count and probabilities, in about `room` rows.

    A tree that needs more is drawn to the depth that fits.
    """
    codes = leaf_paths(leaves, alphabet)
    separator = separator_of(alphabet)
    words = [f'"{word}"' if separator and separator in word else word for word in alphabet]
    paths = list(zip(([words[code] for code in path] for path in codes), leaves, strict=True))
    deepest = max(len(path) for path, _ in paths)
    depth = min(deepest, 1)
    while depth < deepest and _nodes(paths, depth + 1) <= room:
        depth += 1
    rows = list(_rows(paths, 0, depth, ("", ""), separator, _BRANCHES[unicode]))
    width = max(len("context"), *(len(name) for name, _ in rows))
    symbols = [printable(symbol) for symbol in words]
    heading = "  ".join(symbol.rjust(5) for symbol in symbols)
    heading = heading if len(symbols) <= _MOST_COLUMNS else "likeliest"
    counted = bool(leaves[0].counts)
    lines = [f"{'context':{width}}{'       seen' * counted}  {heading}"]
    for name, below in rows:
        if below:
            seen = f"{sum(sum(leaf.counts) for leaf in below):11,}" * counted
            text = f"({len(below):,} leaves)" if below[1:] else _chances(below[0], symbols)
            name = f"{name:{width}}{seen}  {text}"
        lines.append(name)
    return lines


def _nodes(paths: list[_Path], depth: int) -> int:
    return len({tuple(path[:level]) for path, _ in paths for level in range(depth + 1)})


def _rows(
    paths: list[_Path],
    level: int,
    depth: int,
    margins: tuple[str, str],
    separator: str,
    branches: tuple[str, str, str],
) -> Iterator[tuple[str, list[Leaf]]]:
    """The node above `paths`, then those below it. `margins` go before the first and the rest."""
    name = margins[0] + (printable(separator.join(paths[0][0][:level])) or ROOT)
    if level == depth or any(len(path) == level for path, _ in paths):
        yield name, [leaf for _, leaf in paths]
        return
    yield name, []
    children = [list(group) for _, group in groupby(paths, lambda path: path[0][level])]
    for child in children:
        own, rest = (branches[1], "   ") if child is children[-1] else (branches[0], branches[2])
        below = (margins[1] + own, margins[1] + rest)
        yield from _rows(child, level + 1, depth, below, separator, branches)


def _chances(leaf: Leaf, symbols: list[str]) -> str:
    pairs = list(zip(leaf.probabilities, symbols, strict=True))
    if len(symbols) <= _MOST_COLUMNS:
        return "  ".join(f"{chance:{max(5, len(symbol))}.3f}" for chance, symbol in pairs)
    pairs.sort(key=lambda pair: -pair[0])
    return "  ".join(f"{symbol} {chance:.3f}" for chance, symbol in pairs[:_LIKELIEST])
