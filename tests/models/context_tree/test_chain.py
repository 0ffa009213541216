import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bctseg.errors import DataError
from bctseg.models.context_tree import stationary
from bctseg.models.context_tree.chain import Automaton, Chain, context_name, named_chain
from bctseg.models.context_tree.draw import draw_chain, draw_symbols
from bctseg.models.context_tree.prior import tree_prior
from bctseg.models.context_tree.stationary import stationary_frequencies

shapes = st.sampled_from([(2, 6, 0.25), (3, 4, 0.4), (5, 2, 0.4), (4, 0, 0.5)])
chains = st.builds(
    lambda shape, seed: draw_chain(tree_prior(*shape), np.random.default_rng(seed)),
    shapes,
    st.integers(0, 10**6),
)


def row_after(chain, past):
    (row,) = [i for i, c in enumerate(chain.contexts) if tuple(past[::-1][: len(c)]) == c]
    return row


def stationary_of_full_order(chain):
    symbols = chain.probabilities.shape[1]
    pasts = list(itertools.product(range(symbols), repeat=max(chain.depth, 1)))
    place = {past: i for i, past in enumerate(pasts)}
    emitted = chain.probabilities[[row_after(chain, past) for past in pasts]]
    steps = np.zeros((len(pasts), len(pasts)))
    for past, symbol in itertools.product(pasts, range(symbols)):
        steps[place[past], place[(*past[1:], symbol)]] = emitted[place[past], symbol]
    for _ in range(50):
        steps = steps @ steps
        steps /= steps.sum(axis=1, keepdims=True)
    return steps[0] @ emitted


@given(chains)
def test_the_automaton_follows_the_leaves(chain):
    automaton = Automaton(chain)
    past = np.random.default_rng(0).integers(chain.probabilities.shape[1], size=200, dtype=np.uint8)
    state = automaton.state_after(past[:6])
    for t in range(6, len(past)):
        assert automaton.leaf[state] == row_after(chain, past[:t])
        state = automaton.following[state, past[t]]


@given(chains, chains)
def test_symbols_are_drawn_as_a_walk_down_the_tree_would_draw_them(first, second):
    if first.probabilities.shape[1] != second.probabilities.shape[1]:
        second = Chain(first.contexts, first.probabilities[::-1])
    past = np.ones(6, np.uint8)
    expected = list(past)
    for t, uniform in enumerate(np.random.default_rng(1).random(80)):
        chain = first if t < 30 else second
        row = chain.probabilities[row_after(chain, expected)]
        expected.append(np.searchsorted(np.cumsum(row), uniform))
    drawn = draw_symbols([first, second], [30, 50], np.random.default_rng(1), past)
    assert drawn.tolist() == expected[6:]


@pytest.mark.parametrize("direct_states", [0, 1000])
@given(chain=chains)
def test_stationary_frequencies_match_the_full_order_chain(direct_states, chain):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stationary, "_DIRECT_STATES", direct_states)
        found = stationary_frequencies(chain)
    assert found == pytest.approx(stationary_of_full_order(chain), abs=1e-8)


def test_stationary_frequencies_of_a_deep_sticky_chain_on_many_symbols():
    """Symbols are uniform until 30 zeros in a row, which then go on for a very long time."""
    symbols, depth, leaving = 40, 30, 1e-7
    contexts = [(0,) * run + (s,) for run in range(depth) for s in range(1, symbols)]
    rows = np.full((len(contexts) + 1, symbols), 0.4 / (symbols - 1))
    rows[:, 0] = 0.6
    rows[-1] = [1 - leaving] + [leaving / (symbols - 1)] * (symbols - 1)
    mean_run = sum(0.6**run for run in range(1, depth)) + 0.6**depth / leaving
    found = stationary_frequencies(Chain([*contexts, (0,) * depth], rows))
    assert found[0] == pytest.approx(mean_run / (mean_run + 1), abs=1e-6)


@given(chains, st.sampled_from(["ABCDE", ["a", "aa", "ab", "b", "[0, 1)"]]))
def test_names_lead_back_to_the_chain(chain, symbols):
    alphabet = symbols[: chain.probabilities.shape[1]]
    names = [context_name(context, alphabet) for context in chain.contexts]
    again = named_chain(dict(zip(names, chain.probabilities, strict=True)), alphabet)
    assert again.contexts == chain.contexts
    assert again.probabilities == pytest.approx(chain.probabilities)


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["0", "10"], "no context covers '11'"),
        ([], "no context covers ''"),
        (["0", "1", "10"], "'10' is never used"),
        (["0", "1", "2"], "'2' is never used"),
    ],
)
def test_names_that_are_not_a_full_tree_are_refused(names, message):
    with pytest.raises(DataError, match=message):
        named_chain(dict.fromkeys(names, (0.5, 0.5)), "01")
