"""The step from a model to its posterior that all models with independent segments share."""

from dataclasses import replace
from typing import Any

import numpy as np

from bctseg.inference.mcmc.chains import Schedule
from bctseg.inference.posterior import Posterior
from bctseg.inference.prior import Prior
from bctseg.models.base import SegmentModel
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
    """The paper's prior if the number or its cap is given. Else one that does not shred noise.

    A long segment pays (m − 1)/2 · log n nats to learn its symbols, and a tiny one next to nothing.
    """
    if settings.changes is not None or settings.max_changes != "auto":
        return prior_from(settings, size)
    return prior_from(settings, size, learning_length=_LEARNING_PER_SYMBOL * max(symbols, 3))


def infer(
    model: SegmentModel,
    prior: Prior,
    settings: Settings,
    command: str,
    runtime: Runtime,
    draws: int = 0,
) -> Posterior:
    """Run `fit` or `exact`. With no room for the changes asked for, report none and say so."""
    caveats = []
    if prior.known is not None and prior.known > prior.room:
        caveats = [
            f"{prior.size:,} scored positions leave no room for --changes {prior.known}; "
            "reporting no change"
        ]
        prior = replace(prior, known=0)
    elif prior.room == 0 and prior.known is None:
        caveats = [f"too short to hold a change ({prior.size:,} scored positions)"]
    if prior.circular and prior.most < 2:
        prior = replace(prior, circular=False, known=0, cap=None)
    if command == "exact":
        from bctseg.inference.recursion.exact import exact_posterior

        posterior = exact_posterior(model, prior, runtime, draws)
    else:
        from bctseg.inference.fit import sample_posterior

        posterior = sample_posterior(model, prior, Schedule.of(settings), runtime)
    return replace(posterior, warnings=[*caveats, *posterior.warnings])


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
    )
