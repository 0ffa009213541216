"""What figures say in words, on a page and in a terminal alike."""

import numpy as np

from bctseg.plots.view import View
from bctseg.results.text import counted, printable
from bctseg.results.types import RecordResult, Result, Tree

NOT_CONVERGED = "not converged"


def shortened(text: str, longest: int) -> str:
    """Users' text on one line. The middle goes, since ids often differ only at their ends."""
    text = printable(text)
    if len(text) <= longest:
        return text
    tail = (longest - 1) // 2
    return text[: longest - 1 - tail] + "…" + text[len(text) - tail :]


def name_of(view: View, longest: int) -> str:
    """The id, with the stretch unless the record is whole."""
    stretch = "" if view.is_whole and view.first == 1 else f":{view.first:,}-{view.last:,}"
    return shortened(view.record.id, max(longest - len(stretch), 9)) + stretch


def is_nucleotide(record: RecordResult) -> bool:
    return "".join(record.alphabet or []).upper() in ("ACGT", "ACGU", "SW", "RY")


def extent(length: int, record: RecordResult) -> str:
    """A length in the record's unit."""
    if not is_nucleotide(record):
        return counted(length, "position")
    for size, unit in ((10**6, "Mb"), (10**3, "kb")):
        if length % size == 0 and length:
            return f"{length // size:,} {unit}"
    return f"{length:,} bp"


def chance(probability: float) -> str:
    """A probability that is never rounded to certainty or to nothing."""
    if 0.995 <= probability < 1:
        return "> 0.99"
    return "< 0.01" if 0 < probability < 0.005 else f"= {probability:.2f}"


def method(result: Result, records: list[RecordResult]) -> str:
    """The command and the model, or the models that were chosen for these records."""
    parameters = result.parameters
    chosen = {str(v.parameters.get("model", "")) for one in records for v in one.each_variable}
    names = " and ".join(sorted(chosen - {""})) or parameters.get("model", "context-tree")
    model = f"{names} model" + "s" * (len(chosen - {""}) > 1)
    if parameters.get("depth") is not None:
        model += f", depth {parameters['depth']}"
    return shortened(f"{result.command}, {model}", 60)


def facts(view: View, result: Result) -> list[str]:
    """The line under a record's name."""
    record = view.record
    size = extent(record.length, record) + (", circular" * bool(result.parameters.get("circular")))
    found = counted(len(record.changes), "change")
    if record.number:
        known = result.parameters.get("changes") is not None
        found += " (given)" if known else f" ({_certainty(record.number, len(record.changes))})"
    if not view.is_whole:
        size, found = (
            f"{extent(view.length, record)} of {size}",
            f"{len(view.changes):,} of {found}",
        )
    said = [size, found if record.number else counted(len(record.segments), "segment")]
    if record.classes:
        said.append(counted(len(record.classes), "class", "classes"))
    return [*said, method(result, [record])]


def _certainty(number: list[float], found: int) -> str:
    """The probability of the reported number; or, if no one number is likely, their range."""
    if found < len(number) and number[found] >= 0.1:
        return f"P {chance(number[found])}"
    low, high = np.searchsorted(np.cumsum(number), np.array([0.025, 0.975]) * sum(number))
    return f"posterior {low:,} to {high:,}"


def totals(views: list[View], result: Result) -> list[str]:
    """The line under the heading of several records."""
    length = sum(view.length for view in views)
    changes = sum(len(view.changes) for view in views)
    records = [view.record for view in views]
    return [extent(length, records[0]), counted(changes, "change"), method(result, records)]


def selection(shown: list[View], views: list[View]) -> str | None:
    """Which records an overview draws, if not all."""
    share = sum(view.length for view in shown) / sum(view.length for view in views)
    some = f"The {len(shown)} longest ({min(share, 0.999):.1%} of all positions)"
    return some if len(shown) < len(views) else None


def tree_facts(tree: Tree, rank: int) -> str:
    """The line under a tree's name."""
    size = f"depth {tree.depth}, {counted(tree.leaves, 'leaf', 'leaves')}"
    small = 0 < tree.posterior < 0.01  # Among so many trees, even the best may be far from likely.
    posterior = f"= {tree.posterior:.1g}" if small else chance(tree.posterior)
    if tree.posterior == 0:
        posterior = "< 1e-300"
    return f"no. {rank}: " * (rank > 1) + f"{size}, P {posterior}"
