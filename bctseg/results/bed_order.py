"""The rows of many records in the order that tabix needs: each id together, by start."""

import heapq
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, pairwise
from typing import NamedTuple

from bctseg.results.types import RecordResult

# What `bedtools merge` was seen to skip.
_HEADER = re.compile(r"track|browser|visibility|chrom\Z|[#!]", re.IGNORECASE)


class _Region(NamedTuple):
    start: int
    end: int
    blocks: list[str]


def sorted_bed(
    records: Iterable[RecordResult],
    lines: Callable[[RecordResult], Iterator[str]],
    warn: Callable[[str], None],
    *,
    ids_recur: bool,
    bedgraph: bool,
) -> Iterator[str]:
    """Ids keep the order in which they first come. An empty piece marks the end of a record.

    Whole records go out at once. Rows wait for the end of the input if `ids_recur`, and from
    the first part of a record on, since an earlier part may follow.
    """
    held: dict[str, list[_Region]] = {}
    written: set[str] = set()
    last_name, last_end = "", 0
    warned = False
    for record in records:
        blocks = lines(record)
        if (first := next(blocks, None)) is None:
            continue
        blocks = chain([first], blocks)
        if not warned and (found := _HEADER.match(record.id)):
            warned = True
            warn(
                f"{record.id}: bedtools takes a BED line that starts with {found[0]!r} for a "
                "header, and drops it; rename such records"
            )
        if ids_recur or held or record.start != 1:
            region = _Region(record.start, record.start + record.length, list(blocks))
            held.setdefault(record.id, []).append(region)
        else:
            written.add(record.id)
            last_name, last_end = record.id, record.start + record.length
            yield from blocks
            yield ""
    for name in sorted(held, key=lambda name: name != last_name):
        regions = sorted(held[name], key=lambda region: region.start)
        if name in written and (name != last_name or regions[0].start < last_end):
            warn(f"{name} came again after its rows were written; sort with sort -k1,1 -k2,2n")
        if all(before.end <= after.start for before, after in pairwise(regions)):
            yield from chain.from_iterable(region.blocks for region in regions)
        else:
            if bedgraph:
                warn(f"regions of {name} overlap, so the bedGraph has several values there")
            yield from heapq.merge(*map(_rows, regions), key=_coordinates)
        yield ""


def _rows(region: _Region) -> Iterator[str]:
    return (row for block in region.blocks for row in block.splitlines(keepends=True))


def _coordinates(row: str) -> tuple[int, int]:
    _, start, end, _ = row.split("\t", 3)
    return int(start), int(end)
