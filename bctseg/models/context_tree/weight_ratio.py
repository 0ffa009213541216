"""The CTW weight ratio r = β·Pe / ((1 − β)·Π Pw) of each node, with more range than a double.

r is the posterior odds that the tree stops there, held as `odds · 2^(200·exponent)`. While
`exponent` is not zero, `odds` is kept so far from 1 that the node's prediction is the same to the
last bit, so only `rebalanced` need look at it.
Four updates, each by a factor of up to 2^21, may pass between two calls.
"""

import math

from bctseg._numba.jit import inlined
from bctseg.models.context_tree.prior import TreePrior

_UNIT = 2.0**200
_FAR = 2.0**380  # Four more updates leave r² within the range of a double.
_NEAR = 2.0**170  # Four more updates leave r above 2^53, where r + 1 rounds to r.


def prior_odds(prior: TreePrior) -> tuple[float, int]:
    """The odds and exponent of a node that has seen nothing."""
    log_odds = prior.log_stop - prior.log_split
    exponent = int(
        math.copysign(max(0, (abs(log_odds) - math.log(_NEAR)) // math.log(_UNIT)), log_odds)
    )
    return math.exp(log_odds - exponent * math.log(_UNIT)), exponent


@inlined
def exponent_step(odds: float, exponent: int) -> int:
    """+1 or −1 if the odds should move a unit into or out of the exponent, else 0."""
    up = (odds > _FAR) | ((exponent < 0) & (odds > 1 / _NEAR))
    down = (odds < 1 / _FAR) | ((exponent > 0) & (odds < _NEAR))
    return int(up) - int(down)


@inlined
def rebalanced(odds: float, step: int) -> float:
    """The odds after `step` was added to their exponent."""
    return odds * (1 / _UNIT if step > 0 else _UNIT if step < 0 else 1.0)


@inlined
def mixed(odds: float, hits: float, trials: float, below: float) -> tuple[float, float]:
    """With e = hits/trials and q = below: the prediction (r·e + q)/(r + 1), and new odds r·e/q."""
    own, theirs = odds * hits, below * trials
    scale = 1.0 / (theirs * (odds + 1.0))
    return (own + theirs) * below * scale, own * (odds + 1.0) * scale


@inlined
def is_settled(odds: float, exponent: int) -> bool:
    """Whether `exponent_step` is 0: a quicker test, for loops that do not vectorise."""
    if exponent == 0:
        return 1 / _FAR <= odds <= _FAR
    return _NEAR <= odds <= _FAR if exponent > 0 else 1 / _FAR <= odds <= 1 / _NEAR
