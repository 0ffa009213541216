"""The variational update of context trees: from expected counts to the next emission table."""

import math

import numpy as np

from bctseg._numba.jit import inlined, kernel
from bctseg._numba.vector_math import log_add
from bctseg.arrays import Floats
from bctseg.models.context_tree.prior import TreePrior


@inlined
def _digamma(x: float) -> float:
    """ψ(x) for x > 0, to 1e-13: the recurrence up to 10, then the asymptotic series."""
    below = 0.0
    while x < 10.0:
        below += 1.0 / x
        x += 1.0
    s = 1.0 / (x * x)
    series = s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s * (1 / 240 - s / 132))))
    return math.log(x) - 0.5 / x - series - below


@kernel
def expected_logs(counts: Floats, prior: TreePrior, pseudocount: float) -> Floats:
    """E[log θ(symbol | context)] over the posterior of trees and of their Dirichlet leaves.

    `counts` and the result have shape (m^D, m), with the latest symbol of a context as its most
    significant digit. Counts may be fractions. The CTW recursion (Willems, Shtarkov and Tjalkens)
    gives Pw = β·Pe + (1 − β)·Π Pw(children), and a node stops with probability s = β·Pe/Pw, so

        L(node) = s·[ψ(count + a) − ψ(total + m·a)] + (1 − s)·L(child on the path).

    The result is L at the root. By Jensen's inequality, exp L sums to under 1 in each row.
    """
    m, a = prior.symbols, pseudocount
    seen, log_weighted, logs = counts.copy(), np.zeros(len(counts)), np.zeros(counts.shape)
    # A node is kept in the row of its first leaf, and has `span` leaves.
    for height in range(prior.depth + 1):
        span = m**height
        for node in range(0, len(counts), span):
            below = log_weighted[node]
            for child in range(1, m if height else 1):
                below += log_weighted[node + child * span // m]
                for symbol in range(m):
                    seen[node, symbol] += seen[node + child * span // m, symbol]
            total, estimate = 0.0, 0.0
            for symbol in range(m):
                total += seen[node, symbol]
                estimate += math.lgamma(seen[node, symbol] + a) - math.lgamma(a)
            estimate += math.lgamma(m * a) - math.lgamma(total + m * a)
            log_weighted[node], stop = estimate, 1.0
            if height:
                log_weighted[node] = log_add(prior.log_stop + estimate, prior.log_split + below)
                stop = math.exp(prior.log_stop + estimate - log_weighted[node])
            for symbol in range(m):
                here = _digamma(seen[node, symbol] + a) - _digamma(total + m * a)
                for leaf in range(node, node + span):
                    logs[leaf, symbol] += stop * (here - logs[leaf, symbol])
    return logs
