"""Looking ahead in an input that can be read only once."""

from collections.abc import Iterable, Iterator
from itertools import chain

BLOCK = 1 << 20


def peek(blocks: Iterator[bytes], size: int) -> tuple[bytes, Iterator[bytes]]:
    """At least the first `size` bytes, if there are so many, and all the blocks again."""
    head = b""
    while len(head) < size and (block := next(blocks, None)) is not None:
        head += block
    return head, chain([head], blocks)


def peek_for(blocks: Iterator[bytes], marks: Iterable[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """Like `peek`, but it waits for a live stream only while one of `marks` may be coming."""
    head, blocks = peek(blocks, 1)
    longest = max((len(mark) for mark in marks if mark.startswith(head)), default=0)
    return peek(blocks, max(longest, 1))
