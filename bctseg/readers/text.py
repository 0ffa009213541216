"""Plain text in which each character is a symbol, and how to tell it from a column of words."""

import re
from collections import Counter

from bctseg.readers.alphabets import DNA, PROTEIN, looks_like_dna
from bctseg.readers.origin import Origin, quoted
from bctseg.readers.sequences.residues import sequence_record
from bctseg.readers.tables.numbers import NO_VALUE, is_measure
from bctseg.readers.values import character_record
from bctseg.records import Record

_SAMPLE = 2000
_MOST_TITLES = 5
_WIDE = 20
_NUMBERED = re.compile(r"\s*\d+\s+[A-Za-z][A-Za-z\s]*|[A-Za-z\s]+\s\d+\s*")


def text_record(lines: list[str], origin: Origin) -> Record | None:
    """The record of a text of characters, or None if the lines are those of a table."""
    options, alphabet = origin.options, origin.alphabet
    if origin.wants_numbers or options.for_tables:
        return None
    if alphabet is not None and not alphabet.of_characters:
        return None
    sample = [(n, _trimmed(line)) for n, line in enumerate(lines[:_SAMPLE], 1) if line.strip()]
    hash_is_symbol = _hash_is_symbol([text for _, text in sample], origin)

    def is_data(text: str) -> bool:
        return bool(text) and not text.startswith("# " if hash_is_symbol else "#")

    sample = [(number, text) for number, text in sample if is_data(text)]
    titles = _count_titles([text for _, text in sample])
    texts = [text for _, text in sample[titles:]]
    if not texts:
        return None
    first = sample[titles][0]
    numbered = all(_NUMBERED.fullmatch(text[:200]) for text in texts)
    numbered = numbered and len(re.sub(r"[\d\s]", "", texts[0])) >= 10
    numbered = numbered and not re.search(r"[^ACGTUNacgtun\d\s]", texts[0])
    if not numbered and not _runs_of_symbols(texts, origin, first):
        return None
    for number, text in sample[:titles]:
        origin.warn(f"skipped {quoted(text)} as a title", number)
    body = [text if is_data(text) else "" for text in map(_trimmed, lines[first - 1 :])]
    if numbered or (alphabet is not None and alphabet.name) or _is_dna(texts, origin):
        return sequence_record(origin.default_id, "\n".join(body).encode(), origin, first)
    _check_no_prose(body, texts, origin, first)
    return character_record(origin.default_id, "".join("".join(body).split()), origin)


def _trimmed(line: str) -> str:
    """A line without what a spreadsheet puts round a lone cell."""
    text = line.strip().rstrip(",;")
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text


def _hash_is_symbol(texts: list[str], origin: Origin) -> bool:
    if origin.alphabet is not None:
        return "#" in origin.alphabet.symbols
    unspaced = [text for text in texts if " " not in text]
    return any("#" in text.lstrip("#") for text in unspaced)


def _count_titles(texts: list[str]) -> int:
    """Leading lines that are written otherwise than the runs of symbols below them."""
    for count in range(min(_MOST_TITLES, len(texts) - 1), 0, -1):
        title, below = texts[count - 1], "".join(text[:5000] for text in texts[count:][:200])
        if len(title) > 200 or len(below) < _WIDE or len(texts[count]) < 10:
            continue
        own = set(title.casefold()) - set("n-?")
        new = own - set(below.casefold())
        narrow = len(title) < len(texts[count]) and len(title) < _WIDE
        worded = any(map(str.isalpha, new)) and (2 * len(new) >= len(own) or narrow)
        if worded or (" " in new and any(map(str.isalpha, own)) and len(new) > 1):
            return count
    return 0


def _runs_of_symbols(texts: list[str], origin: Origin, line: int) -> bool:
    """Whether lines hold many symbols each, as against one word or number each."""
    alphabet = origin.alphabet
    joined = " ".join(text[:5000] for text in texts)
    marks = [mark for mark in ',;\t|"' if alphabet is None or mark not in alphabet.symbols]
    if any(mark in joined.replace("\t", " " if len(texts[0]) > 200 else "\t") for mark in marks):
        return False
    runs = [run for run in joined.split() if run.lower() not in NO_VALUE]
    lengths = sorted(map(len, runs))
    mostly_wide = 2 * sum(length for length in lengths if length >= _WIDE) > sum(lengths)
    if not runs or ((width := lengths[len(runs) // 2]) == 1 and not mostly_wide):
        return False
    if sum(is_measure(run) and not run.isdigit() for run in runs) > len(runs) / 2:
        return False
    if alphabet is not None:
        characters = "".join(runs)
        return sum(alphabet.code(each) is not None for each in characters) > 0.8 * len(characters)
    if len(runs) == 1 or (width >= 4 and re.fullmatch(r"[ACGTUNacgtun ]+", joined)):
        return True
    even = len(set(map(len, runs[:-1]))) == 1 and len(runs[-1]) <= len(runs[0])
    varied = len(set(runs)) > min(len(runs) / 2, 64)
    few_characters = len(set("".join(runs))) <= 8
    if mostly_wide:
        return even or varied or few_characters
    if even and len(runs[0]) >= 10 and (few_characters or (varied and not runs[0].isdigit())):
        return varied or runs[0].isdigit()
    padded = any(run.isdigit() and run[0] == "0" and len(run) > 3 for run in runs)
    if padded or (even and varied and width >= 6 and all(map(str.isalpha, runs))):
        raise origin.error(
            f"{quoted(runs[0])} may be one symbol or a run of them; "
            "list the symbols with --alphabet, or give --column 1 for one symbol a line",
            line,
        )
    return False


def _is_dna(texts: list[str], origin: Origin) -> bool:
    """DNA with no header is held to the rules of FASTA, so that stray words are caught."""
    if origin.alphabet is not None:
        return False
    counts = Counter("".join(text[:5000] for text in texts[:200]).replace(" ", ""))
    known = {each: times for each, times in counts.items() if DNA.code(each) is not None}
    letters = all(PROTEIN.code(each) is not None for each in counts)
    return letters and looks_like_dna(known) and sum(known.values()) > 0.95 * counts.total()


def _check_no_prose(body: list[str], texts: list[str], origin: Origin, first: int) -> None:
    """Refuse a line of words among the symbols, such as a footer."""
    usual = set("".join(text[:5000] for text in texts[: max(len(texts) // 2, 1)]).casefold())
    if not "".join(body).casefold().translate(dict.fromkeys(map(ord, usual))):
        return
    for line, text in enumerate(body, first):
        if len(text) <= 200 and (new := set(text.casefold()) - usual - {" "}):
            spaced = " " in text and " " not in usual
            lettered = len(new) > 2 and not any(map(str.isalpha, usual))
            if (spaced or lettered) and any(map(str.isalpha, new)):
                raise origin.error(f"{quoted(text)} is stray text; remove it, or mark it #", line)
