"""Symbols from a stream that may never end, as soon as each is whole."""

import codecs
import re
from collections.abc import Iterator

import numpy as np

from bctseg.arrays import Codes
from bctseg.readers.alphabets import Alphabet
from bctseg.readers.origin import quoted
from bctseg.readers.streams import Source, source_name, text_blocks
from bctseg.readers.tables.numbers import NO_VALUE
from bctseg.readers.values import plain_spelling
from bctseg.records import MISSING
from bctseg.runtime import Reporter

_LONGEST_WORD = 1000
_MOST_WARNINGS = 5


def stream_symbols(
    source: Source, alphabet: Alphabet, reporter: Reporter
) -> Iterator[tuple[str | None, Codes]]:
    """What `Tokeniser.feed` makes of a file or of "-", without waiting for more to come."""
    tokeniser = Tokeniser(alphabet, reporter, source_name(source))
    for text in codecs.iterdecode(text_blocks(source), "utf-8", "replace"):
        yield from tokeniser.feed(text)
    yield from tokeniser.feed("\n")


class Tokeniser:
    """Turns text into codes in bounded memory, wherever the pieces of text are cut.

    Characters need no separators. Words stand between white space, commas or semicolons.
    What is not in the alphabet is missing and keeps its position; blank lines hold none.
    """

    def __init__(self, alphabet: Alphabet, reporter: Reporter, name: str = "input") -> None:
        self._alphabet, self._reporter, self._name = alphabet, reporter, name
        used = "".join(alphabet.symbols)
        separators = re.escape("".join(mark for mark in ' \t,;"' if mark not in used) + "\r\n")
        self._word = re.compile(f"[^{separators}]+")
        self._line_marks = tuple(mark for mark in "#>" if mark not in used)
        self._held = ""
        self._at_line_start = True
        self._strangers: set[str] = set()

    def feed(self, text: str) -> Iterator[tuple[str | None, Codes]]:
        """Runs of codes. A run comes with an id where a FASTA header starts a new record."""
        *lines, last = (self._held + text).split("\n")
        words: list[str] = []
        for line in lines:
            if not (self._at_line_start and line.startswith(self._line_marks)):
                words += self._word.findall(line)
            elif line.strip().lower() in NO_VALUE:
                words.append("NA")
            elif line[0] == ">":
                if words:
                    yield None, self._codes(words)
                words = []
                yield (line[1:_LONGEST_WORD].split() or ["unnamed"])[0], self._codes([])
            self._at_line_start = True
        if self._at_line_start and last.startswith(self._line_marks):
            self._held = last[:_LONGEST_WORD]
        else:
            tail = self._word.findall(last)
            self._held = self._unfinished(tail) if tail and last.endswith(tail[-1]) else ""
            self._at_line_start &= last == self._held
            words += tail
        if words:
            yield None, self._codes(words)

    def _unfinished(self, words: list[str]) -> str:
        """Take back the last word if more text could change its meaning."""
        if self._alphabet.of_characters and not (
            self._alphabet.code(words[-1][0]) is None
            and any(blank.startswith(words[-1].lower()) for blank in NO_VALUE)
        ):
            return ""
        return words.pop()[:_LONGEST_WORD]

    def _codes(self, words: list[str]) -> Codes:
        known = {word: self._encode(word) for word in dict.fromkeys(words)}
        return np.frombuffer(bytearray(b"".join(map(known.__getitem__, words))), np.uint8)

    def _encode(self, word: str) -> bytes:
        alphabet = self._alphabet
        if not alphabet.of_characters:
            return bytes([self._code(word.strip())]) if word.strip() else b""
        if word.lower() in NO_VALUE and alphabet.code(word[0]) is None:
            return bytes([MISSING])
        codes = {ord(each): self._code(each) for each in dict.fromkeys(word)}
        return word.translate(codes).encode("latin-1")

    def _code(self, symbol: str) -> int:
        for spelling in (symbol, plain_spelling(symbol)):
            if (code := self._alphabet.code(spelling)) is not None:
                return code
        new = symbol.lower() not in NO_VALUE and symbol not in self._strangers
        if new and len(self._strangers) < _MOST_WARNINGS:
            self._strangers.add(symbol)
            self._reporter.warn(
                f"{self._name}: {quoted(symbol)} is outside --alphabet and counts as missing"
            )
        return MISSING
