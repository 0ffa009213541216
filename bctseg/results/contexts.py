"""The symbols of each context of a tree, from the names that a result holds."""

from collections.abc import Sequence

from bctseg.errors import DataError
from bctseg.options import MAX_DEPTH
from bctseg.results.types import Leaf


def separator_of(alphabet: Sequence[str]) -> str:
    """What stands between the symbols of a context: a comma, unless each is one character."""
    return "," if any(len(symbol) > 1 for symbol in alphabet) else ""


def leaf_paths(leaves: Sequence[Leaf], alphabet: Sequence[str]) -> list[tuple[int, ...]]:
    """Each leaf's context as codes. They must be those of a full tree, in order.

    A name alone is ambiguous when a symbol holds a comma: "a,b" may be one symbol or two. But
    leaves are listed depth first, so walking the tree beside them settles each one.
    """
    damaged = DataError("the result is damaged: a tree's contexts do not make a full tree")
    separator = separator_of(alphabet)
    paths = []
    stack: list[tuple[tuple[int, ...], str]] = [((), "")]
    for leaf in leaves:
        while stack and len(stack[-1][1]) < len(leaf.context):
            path, name = stack.pop()
            if len(path) == MAX_DEPTH or not leaf.context.startswith(name):
                raise damaged
            stem = name + separator if path else ""
            stack += [((*path, code), stem + word) for code, word in enumerate(alphabet)][::-1]
        if not stack or stack[-1][1] != leaf.context:
            raise damaged
        paths.append(stack.pop()[0])
    if stack:
        raise damaged
    return paths
