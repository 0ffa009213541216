"""Sequences to time, and the command run on them."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from bctseg.models.context_tree.chain import Chain
from bctseg.models.context_tree.draw import draw_symbols
from benchmarks.process import Run, bctseg_command, measure

LAMBDA = Path(__file__).parents[1] / "data" / "lambda.fa"


def timed(*arguments: object, repeats: int = 1) -> Run:
    """A quiet run of bctseg."""
    return measure(bctseg_command(*arguments, "-q"), repeats)


def warm_up() -> None:
    """Compile whatever the timed runs will need."""
    for options in (["exact"], ["fit"], ["fit", "--sampler", "metropolis", "--iterations", 10]):
        timed(*options, LAMBDA, "--region", f"{_first_id(LAMBDA)}:20000-25000")
    timed("fit", LAMBDA, "--circular", "--iterations", 4)


def write_fasta(path: Path, records: Iterable[np.ndarray], alphabet: str = "ACGT") -> Path:
    """Records r0, r1 and so on, of indices into the alphabet."""
    letters = np.frombuffer(alphabet.encode(), np.uint8)
    with path.open("wb") as file:
        for number, codes in enumerate(records):
            file.write(b">r%d\n%s\n" % (number, letters[codes].tobytes()))
    return path


def piecewise(lengths: Sequence[int], symbols: int = 4, seed: int = 0) -> np.ndarray:
    """Segments from second-order chains that all differ a little from one genome-like chain."""
    random = np.random.default_rng(seed)
    contexts = [(a, b) for a in range(symbols) for b in range(symbols)]
    common = random.dirichlet(np.full(symbols, 10.0), len(contexts))
    chains = [
        Chain(contexts, np.array([random.dirichlet(200 * row) for row in common])) for _ in lengths
    ]
    return draw_symbols(chains, list(lengths), random)


def _first_id(fasta: Path) -> str:
    with fasta.open() as file:
        return file.readline()[1:].split()[0]
