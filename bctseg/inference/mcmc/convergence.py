"""Whether some chains can be trusted: what is watched, and how good it must be."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bctseg.arrays import Floats
from bctseg.inference.draws import Draws
from bctseg.inference.mcmc.diagnostics import effective_size, r_hat
from bctseg.results.types import Diagnostics, Trace

LEAST_ESS = 400  # The least that Vehtari et al. (2021) advise for four chains.
MOST_R_HAT = 1.05  # Looser than their 1.01; `MOST_VARIATION` bounds the error that is reported.
MOST_VARIATION = 0.025
"""The expected total variation between the sampled and the true posterior of the number."""

_MOST_STRETCHES = 200  # Bounds the time of a diagnosis.
_STEADY = 0.02
"""Counts that vary less than this move no probability by more, and are not watched."""
_TRACE_POINTS = 250  # Enough for a figure.
_INDEPENDENT_POINTS = 10  # Their order means nothing.


@dataclass(frozen=True, eq=False)
class Sample:
    """The kept draws of all chains, one chain after another.

    If R-hat is poor for the changes in some stretch, `doubtful` is a place in the worst one.
    """

    draws: Draws
    diagnostics: Diagnostics
    warnings: list[str]
    doubtful: int | None = None


def diagnose(
    runs: Sequence[Draws],
    sampler: str,
    burn_in: int,
    watched: Sequence[ArrayLike] = (),
) -> Sample:
    """Pool equally long runs, watching the number, the log joint and the changes in each stretch.

    `watched` adds other quantities, each with a row for each chain.
    """
    draws, shape = Draws.joined(runs), (len(runs), len(runs[0]))
    counts = draws.counts.reshape(shape)
    # Rounding keeps one segmentation, reached by different sums, tied with itself.
    overall = [counts, np.round(draws.log_joint, 2).reshape(shape), *watched]
    sizes, ratios = [effective_size(x) for x in overall], [r_hat(x) for x in overall]
    doubtful, worst = None, MOST_R_HAT
    for place, local in _stretch_counts(draws):
        sizes.append(effective_size(local.reshape(shape)))
        ratios.append(r_hat(local.reshape(shape)))
        if ratios[-1] > worst:
            doubtful, worst = place, ratios[-1]
    errors = _number_errors(counts)
    variation = 0.4 * float(errors.sum())
    ess, ratio = min(sizes), max(ratios)
    converged = ess >= LEAST_ESS and ratio <= MOST_R_HAT and variation <= MOST_VARIATION
    traces = [_trace(run, _TRACE_POINTS) for run in runs]
    diagnostics = Diagnostics(
        converged, sampler, *shape, burn_in, ess, float(errors.max()), ratio, traces
    )
    warnings = [] if converged else [_complaint(diagnostics, variation)]
    return Sample(draws, diagnostics, warnings, doubtful)


def independent(draws: Draws, chains: int, sampler: str) -> Sample:
    """Draws from a recursion, whose posterior of the number is known. Each counts in full."""
    length = len(draws) // chains
    step = -(-length // _INDEPENDENT_POINTS)
    parts = (each.reshape(chains, length)[:, ::step] for each in (draws.counts, draws.log_joint))
    traces = [Trace(step, *(row.tolist() for row in rows)) for rows in zip(*parts, strict=True)]
    size = float(len(draws))
    found = Diagnostics(size >= LEAST_ESS, sampler, chains, length, 0, size, 0.0, 1.0, traces, 0.0)
    return Sample(draws, found, [] if found.converged else [_complaint(found, 0.0)])


def _stretch_counts(draws: Draws) -> Iterator[tuple[int, Floats]]:
    """Each draw's changes in stretches that hold half a change on average, with a place in each."""
    if len(draws.changes) < _STEADY * len(draws):
        return
    order = np.argsort(draws.changes, kind="stable")
    places, owners = draws.changes[order], draws.owners[order]
    cuts = np.searchsorted(places, places[:: max(1, len(draws) // 2)])
    cuts = np.unique(np.append(cuts, len(places)))
    watched = min(len(cuts) - 1, _MOST_STRETCHES)
    for at in np.arange(watched) * (len(cuts) - 1) // watched:
        local = np.bincount(owners[cuts[at] : cuts[at + 1]], minlength=len(draws))
        if local.var() >= _STEADY:
            yield int(places[(cuts[at] + cuts[at + 1]) // 2]), local.astype(np.float64)


def _number_errors(counts: np.ndarray) -> Floats:
    """The Monte Carlo error of the probability of each count that was drawn."""
    values, times = np.unique(counts, return_counts=True)
    shares = times / counts.size
    sizes = np.full(len(values), float(counts.size))
    for at in np.flatnonzero(np.minimum(shares, 1 - shares) > 0.002):
        sizes[at] = effective_size(counts == values[at])
    return np.sqrt(shares * (1 - shares) / sizes)


def _trace(run: Draws, points: int) -> Trace:
    step = -(-len(run) // points)
    return Trace(step, run.counts[::step].tolist(), run.log_joint[::step].tolist())


def _complaint(found: Diagnostics, variation: float) -> str:
    if found.r_hat > MOST_R_HAT:
        cause = f"the chains disagree (R-hat {found.r_hat:.3f}, wanted {MOST_R_HAT} at most)"
    elif found.ess < LEAST_ESS:
        cause = f"the effective sample size is {found.ess:.0f} (wanted {LEAST_ESS})"
    else:
        cause = f"the posterior of the number may be off by {variation:.2f} in total variation"
    return (
        f"not converged after {found.iterations:,} iterations: {cause}; "
        "take the probabilities as rough, or raise --iterations"
    )
