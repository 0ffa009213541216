"""The alphabets that `--alphabet` can name or spell out."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from bctseg.errors import UsageError
from bctseg.options import MAX_ALPHABET
from bctseg.records import MISSING

LARGE_ALPHABET = 20
NUCLEOTIDE_CODES = "ACGTUNRYSWKMBDHVX"
PROTEIN_ONLY = "EFIJLOPQZ"
GAPS = "-.*?~"


@dataclass(frozen=True, eq=False)
class Alphabet:
    """Symbols in the order of their codes.

    `aliases` are other spellings, and `unknown` holds the characters that mean "missing".
    """

    symbols: tuple[str, ...]
    name: str | None = None
    aliases: Mapping[str, str] = field(default_factory=dict)
    unknown: str = "?"

    @property
    def of_characters(self) -> bool:
        """Whether each symbol is one character, so that text needs no separators."""
        return all(len(symbol) == 1 for symbol in self.symbols)

    @property
    def of_nucleotides(self) -> bool:
        return self.name in ("dna", "gc", "purine")

    def code(self, text: str) -> int | None:
        """The code of `text`, MISSING for a known blank such as N, or None for a stranger.

        Case is ignored unless it tells two symbols apart.
        """
        exact, folded = self._codes
        return exact.get(text, folded.get(text.casefold()))

    @cached_property
    def byte_codes(self) -> bytes:
        """A table for `bytes.translate` from ASCII to codes."""
        codes = (self.code(chr(byte)) if byte < 128 else None for byte in range(256))
        return bytes(MISSING if code is None else code for code in codes)

    @cached_property
    def known_bytes(self) -> bytes:
        """The ASCII characters that are no strangers."""
        return bytes(byte for byte in range(128) if self.code(chr(byte)) is not None)

    @cached_property
    def _codes(self) -> tuple[dict[str, int], dict[str, int]]:
        exact = {symbol: code for code, symbol in enumerate(self.symbols)}
        exact |= {alias: exact[symbol] for alias, symbol in self.aliases.items()}
        spellings = Counter(text.casefold() for text in exact)
        folded = dict.fromkeys(self.unknown.casefold(), MISSING)
        folded |= {t.casefold(): code for t, code in exact.items() if spellings[t.casefold()] == 1}
        return exact, folded


def _nucleotides(name: str, members: dict[str, str]) -> Alphabet:
    aliases = {base: symbol for symbol, bases in members.items() for base in bases}
    return Alphabet(tuple(members), name, aliases, NUCLEOTIDE_CODES + GAPS)


DNA = _nucleotides("dna", {"A": "", "C": "", "G": "", "T": "U"})
PROTEIN = Alphabet(tuple("ACDEFGHIKLMNPQRSTVWY"), "protein", unknown="BJOUXZ" + GAPS)
_NAMED = {
    "dna": DNA,
    "rna": DNA,
    "protein": PROTEIN,
    "gc": _nucleotides("gc", {"S": "GC", "W": "ATU"}),
    "purine": _nucleotides("purine", {"R": "AG", "Y": "CTU"}),
}


def parse_alphabet(spelling: str | Sequence[str]) -> Alphabet:
    """A name (`dna`), characters (`012`), words between commas (`rain,sun`), or a list."""
    if not isinstance(spelling, str):
        if not isinstance(spelling, Iterable):
            raise UsageError(f"--alphabet must be a name or the symbols, not {spelling!r}")
        symbols = [str(symbol) for symbol in spelling]
    elif spelling.strip().lower() in _NAMED:
        return _NAMED[spelling.strip().lower()]
    elif "," in spelling:
        symbols = [word.strip() for word in spelling.split(",")]
    else:
        symbols = spelling.split() if " " in spelling.strip() else list(spelling.strip())
    if "" in symbols:
        raise UsageError("--alphabet has an empty symbol")
    if not 2 <= len(symbols) <= MAX_ALPHABET:
        raise UsageError(f"--alphabet needs 2 to {MAX_ALPHABET} symbols, not {len(symbols)}")
    [(commonest, times)] = Counter(symbols).most_common(1)
    if times > 1:
        raise UsageError(
            f"--alphabet repeats {commonest!r}; give dna, protein, gc, purine, "
            "distinct characters (012) or words between commas (rain,sun)"
        )
    if "".join(sorted(symbols)).upper() in ("ACGT", "ACGU"):
        fourth = max(symbols, key=str.upper)
        aliases = {"U" if fourth in "Tt" else "T": fourth}
        return Alphabet(tuple(symbols), aliases=aliases, unknown=DNA.unknown)
    return Alphabet(tuple(symbols))


def looks_like_dna(counts: Mapping[str, int]) -> bool:
    """Whether symbols with no header to say so are DNA: all four bases, and little else."""
    if any(DNA.code(symbol) is None for symbol in counts):
        return False
    plain = sum(times for symbol, times in counts.items() if symbol.upper() in "ACGTUN-")
    bases = {DNA.code(symbol) for symbol in counts} - {MISSING}
    return len(bases) == 4 and plain >= 0.9 * sum(counts.values())
