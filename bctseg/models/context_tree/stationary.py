"""How often each symbol occurs in the long run of a chain."""

from collections.abc import Callable

import numpy as np

from bctseg.arrays import Floats
from bctseg.errors import DataError
from bctseg.models.context_tree.chain import Automaton, Chain

_DIRECT_STATES = 600
_BASIS_ENTRIES = 30_000_000
_RESTARTS = 20
_RESIDUAL = 1e-13


def stationary_frequencies(chain: Chain) -> Floats:
    """The stationary distribution of one symbol. All the chain's probabilities must be positive.

    The states' distribution x solves x − xP + (Σx)·u = u, with u uniform. Repeated steps of the
    chain would not find it: on repeats they mix only after millions.
    """
    automaton = Automaton(chain)
    emitted = chain.probabilities[automaton.leaf]
    states = len(emitted)
    uniform = np.full(states, 1 / states)
    if states <= _DIRECT_STATES:
        system = np.eye(states) + 1 / states
        np.subtract.at(system, (automaton.following, np.arange(states)[:, None]), emitted)
        weights: Floats = np.linalg.solve(system, uniform).astype(float)
    else:
        following = automaton.following.ravel().astype(np.intp)

        def apply(x: Floats) -> Floats:
            return x - np.bincount(following, (x[:, None] * emitted).ravel(), states) + x.mean()

        weights = _solve(apply, uniform)
    frequencies = np.maximum(weights, 0) @ emitted
    return frequencies / frequencies.sum()


def _solve(apply: Callable[[Floats], Floats], target: Floats) -> Floats:
    """The x with `apply(x) == target`, by restarted generalised conjugate residuals."""
    width = min(1000, max(10, _BASIS_ENTRIES // (2 * len(target))))
    steps, images = np.empty((2, width, len(target)))
    x = target.copy()
    for _ in range(_RESTARTS):
        residual = target - apply(x)
        for used in range(width):
            if np.linalg.norm(residual) < _RESIDUAL * np.linalg.norm(x):
                return x
            step, image = residual, apply(residual)
            overlap = images[:used] @ image
            step, image = step - overlap @ steps[:used], image - overlap @ images[:used]
            size = np.linalg.norm(image)
            steps[used], images[used] = step / size, image / size
            along = residual @ images[used]
            x, residual = x + along * steps[used], residual - along * images[used]
    raise DataError(f"a chain of {len(target):,} states mixes too slowly")
