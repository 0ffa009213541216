"""The steps from a model to its posterior that symbols and numbers share."""

from dataclasses import replace
from typing import Any

import numpy as np

from bctseg.inference.dispatch import infer
from bctseg.inference.posterior import Posterior
from bctseg.inference.prior import Prior
from bctseg.results.types import Diagnostics
from bctseg.runtime import Runtime
from bctseg.settings import Settings

_LEARNING_PER_SYMBOL = 50
"""Chosen on simulated noise, where two symbols needed as much as three."""


def prior_from(settings: Settings, size: int, **choices: Any) -> Prior:
    """The prior that the options ask for. `choices` are the model's own fields of it."""
    cap = None if settings.max_changes == "auto" else int(settings.max_changes)
    return Prior(
        size,
        known=settings.changes,
        cap=cap,
        min_length=settings.min_length,
        circular=settings.circular,
        **choices,
    )


def symbol_prior(settings: Settings, size: int, symbols: int) -> Prior:
    """That of Lungu et al. if the number or its cap is given. Else one that does not shred noise.

    A long segment pays (m − 1)/2 · log n nats to learn its symbols, and a tiny one next to nothing.
    """
    if settings.changes is not None or settings.max_changes != "auto":
        return prior_from(settings, size)
    return prior_from(settings, size, learning_length=_LEARNING_PER_SYMBOL * max(symbols, 3))


def described_posterior(
    model: Any,
    prior: Prior,
    settings: Settings,
    command: str,
    runtime: Runtime,
    describing: bool = True,
) -> Posterior:
    """The posterior, with what the model says of its segments and of no change."""
    posterior = infer(model, prior, settings, command, runtime)
    if posterior.descriptions is None and describing:
        described = settings.declaration.describe(model, *prior.ranges(posterior.changes), runtime)
        posterior = replace(posterior, descriptions=described)
    if posterior.log_evidence_no_change is not None:
        return posterior
    known = not settings.numeric and not len(posterior.changes)  # That saves a sweep of a genome.
    unchanged = posterior.map_log_joint if known else model.evidence(0, prior.size)
    return replace(posterior, log_evidence_no_change=unchanged)


def without_change(log_evidence: float, settings: Settings, command: str, why: str) -> Posterior:
    """The posterior of a record that cannot have a change, with a warning that says `why`."""
    none = np.empty(0, np.int64)
    certain = Diagnostics(True, settings.sampler, settings.chains, 0, 0, 0.0, 0.0, 1.0)
    return Posterior(
        np.ones(1),
        none,
        [],
        none,
        np.empty(0),
        log_evidence,
        log_evidence if command == "exact" else None,
        certain if command == "fit" else None,
        warnings=[why],
        method="none",
    )
