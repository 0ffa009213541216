"""From sampled segmentations to a posterior."""

import numpy as np

from bctseg.arrays import Ints
from bctseg.inference.draws import Draws
from bctseg.inference.intervals import credible_intervals
from bctseg.inference.mcmc.convergence import Sample
from bctseg.inference.posterior import Posterior


def best_draw(draws: Draws) -> tuple[Ints, float]:
    """The draw of the highest log joint among those with the commonest number, and that value."""
    usual = draws.counts == np.bincount(draws.counts).argmax()
    best = int(np.where(usual, draws.log_joint, -np.inf).argmax())
    return draws[best], float(draws.log_joint[best])


def summarise(
    sample: Sample, size: int, estimate: Ints, map_log_joint: float, circular: bool = False
) -> Posterior:
    """Histograms of the draws, with an interval for each change of the `estimate`."""
    draws = sample.draws
    order = np.argsort(draws.changes, kind="stable")
    drawn, owners = draws.changes[order], draws.owners[order]
    places, times = np.unique(drawn, return_counts=True)
    if circular:
        drawn, owners = np.concatenate([drawn - size, drawn, drawn + size]), np.tile(owners, 3)

    def chance(lower: int, upper: int) -> float:
        low, high = np.searchsorted(drawn, (lower, upper + 1))
        return int(np.count_nonzero(np.bincount(owners[low:high]))) / len(draws)

    probabilities = times / len(draws)
    return Posterior(
        np.bincount(draws.counts, minlength=len(estimate) + 1) / len(draws),
        estimate,
        credible_intervals(estimate, places, probabilities, chance, size if circular else None),
        places,
        probabilities,
        map_log_joint,
        diagnostics=sample.diagnostics,
        draws=draws,
        warnings=sample.warnings,
        doubtful=sample.doubtful,
    )
