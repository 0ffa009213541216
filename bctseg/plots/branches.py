"""The trees of a result, rebuilt from their leaves and folded to fit a page."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats
from bctseg.plots.view import View, full_length, longest
from bctseg.plots.wording import name_of
from bctseg.results.contexts import leaf_paths
from bctseg.results.types import Leaf, Tree

MOST_TREES = 24


class Owned(NamedTuple):
    """A tree, with the name and the number of positions of its segment or class."""

    owner: str
    size: float
    rank: int
    tree: Tree
    alphabet: list[str]


@dataclass(eq=False)
class Branch:
    """A context with the leaves under it. Without children it is a leaf, or a folded subtree."""

    path: tuple[int, ...]
    leaves: list[tuple[tuple[int, ...], Leaf]]
    children: list["Branch"] = field(default_factory=list)

    @property
    def folded(self) -> bool:
        return not self.children and any(path != self.path for path, _ in self.leaves)

    @property
    def count(self) -> int:
        return sum(sum(leaf.counts) for _, leaf in self.leaves)

    @property
    def probabilities(self) -> Floats:
        """Of the next symbol. A folded subtree has the mean of its leaves', by their counts."""
        weights = [max(sum(leaf.counts), 1e-9) for _, leaf in self.leaves]
        return np.average([leaf.probabilities for _, leaf in self.leaves], 0, weights)

    def tips(self) -> Iterator["Branch"]:
        if not self.children:
            yield self
        for child in self.children:
            yield from child.tips()


def trees_in_view(views: list[View]) -> tuple[list[Owned], int]:
    """The trees to draw, and how many there are. Best trees come before any runner-up."""
    found = [owned for view in views for owned in _trees_of(view, len(views) > 1)]
    largest = max((owned.size for owned in found), default=0) + 1
    return longest(found, MOST_TREES, lambda owned: owned.size - owned.rank * largest), len(found)


def _trees_of(view: View, named: bool) -> Iterator[Owned]:
    record = view.record
    owners = [
        (f"class {each.number}", each.share * record.length, each.trees)
        for each in record.classes or []
        if each.trees
    ] or [
        (f"{each.start:,}–{each.end:,}", full_length(each, record), each.trees or [])
        for each in {piece.rank: piece.segment for piece in view.pieces}.values()
    ]
    prefix = name_of(View.whole(record), 20) + " " if named else ""
    for owner, size, trees in owners:
        for rank, tree in enumerate(trees, 1):
            if tree.contexts and record.alphabet:
                yield Owned(prefix + owner, size, rank, tree, record.alphabet)


def unfold(owned: Owned, most_tips: int) -> Branch:
    """The tree, opened at its most visited contexts first for as long as its tips fit."""
    paths = leaf_paths(owned.tree.contexts, owned.alphabet)
    root = Branch((), list(zip(paths, owned.tree.contexts, strict=True)))
    waiting, tips = [(0, root.path, root)], 1
    while waiting:
        _, path, branch = heapq.heappop(waiting)
        groups: dict[int, list[tuple[tuple[int, ...], Leaf]]] = {}
        for entry in branch.leaves:
            if len(entry[0]) > len(path):
                groups.setdefault(entry[0][len(path)], []).append(entry)
        if groups and (branch is root or tips + len(groups) - 1 <= most_tips):
            tips += len(groups) - 1
            branch.children = [Branch((*path, symbol), groups[symbol]) for symbol in sorted(groups)]
            for child in branch.children:
                heapq.heappush(waiting, (-child.count, child.path, child))
    return root
