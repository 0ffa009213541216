"""Random trees from the prior, and random sequences from chains."""

import math
from collections.abc import Sequence

import numpy as np

from bctseg._numba.jit import kernel
from bctseg.arrays import Codes, Floats, Ids
from bctseg.errors import DataError
from bctseg.models.context_tree.chain import MAX_PARAMETERS, Automaton, Chain, Context
from bctseg.models.context_tree.prior import TreePrior

_CHUNK = 1 << 18  # Symbols in a call of the kernel, so that Ctrl-C is seen.
_RUN_IN = 1000


def draw_chain(prior: TreePrior, random: np.random.Generator) -> Chain:
    """A tree from the prior, with Dirichlet(½, …, ½) probabilities at each leaf."""
    leaves: list[Context] = []
    level: list[Context] = [()]
    for _ in range(prior.depth):
        splits = random.random(len(level)) < math.exp(prior.log_split)
        if (len(leaves) + splits.sum() * prior.symbols) * prior.symbols > MAX_PARAMETERS // 10:
            raise DataError("the prior drew too large a tree: raise --beta or lower --depth")
        leaves += [context for context, split in zip(level, splits, strict=True) if not split]
        level = [(*level[i], s) for i in np.flatnonzero(splits) for s in range(prior.symbols)]
    leaves = sorted(leaves + level)
    return Chain(leaves, random.dirichlet(np.full(prior.symbols, 0.5), len(leaves)))


def draw_symbols(
    chains: Sequence[Chain],
    lengths: Sequence[int],
    random: np.random.Generator,
    past: Codes | None = None,
) -> Codes:
    """So many symbols from each chain in turn. Contexts reach back across the changes.

    `past` comes before them, and is at least as long as any tree is deep. Without it the first
    chain runs unseen for a while, so that the sequence starts as it goes on.
    """
    distinct = {id(chain): chain for chain in chains}
    hidden = 0
    if past is None:
        depth = max(chain.depth for chain in distinct.values())
        past = random.integers(chains[0].probabilities.shape[1], size=depth, dtype=np.uint8)
        hidden = _RUN_IN
    values = np.empty(len(past) + hidden + sum(lengths), np.uint8)
    values[: len(past)] = past
    automata = {key: _Sampler(chain) for key, chain in distinct.items()}
    start = len(past)
    for chain, length in zip([chains[0], *chains], [hidden, *lengths], strict=True):
        automata[id(chain)].fill(values, start, start + length, random)
        start += length
    return values[len(past) + hidden :]


class _Sampler(Automaton):
    def __init__(self, chain: Chain) -> None:
        super().__init__(chain)
        cumulative = np.cumsum(chain.probabilities, axis=1)
        self._cumulative = (cumulative / cumulative[:, -1:])[self.leaf]

    def fill(self, values: Codes, start: int, end: int, random: np.random.Generator) -> None:
        state = self.state_after(values[:start])
        for first in range(start, end, _CHUNK):
            part = values[first : min(first + _CHUNK, end)]
            state = _run(self.following, self._cumulative, state, random.random(len(part)), part)


@kernel
def _run(following: Ids, cumulative: Floats, state: int, uniforms: Floats, values: Codes) -> int:
    """A symbol is how many of the state's cumulative probabilities its uniform reaches."""
    for t in range(len(values)):
        symbol = 0
        for lower in range(cumulative.shape[1] - 1):
            symbol += cumulative[state, lower] <= uniforms[t]
        values[t] = symbol
        state = following[state, symbol]
    return state
