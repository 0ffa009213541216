"""Which method serves a model and its options. Only the chosen one's kernels are loaded."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from bctseg.inference.mcmc.chains import Schedule
from bctseg.inference.posterior import Posterior
from bctseg.inference.prior import Prior
from bctseg.runtime import Runtime
from bctseg.settings import Settings

METHODS = {
    "recursion": "recursion.exact.by_recursion",
    "partition-recursion": "partitions.exact.exact_partitions",
    "informed": "fit.sample_posterior",
    "metropolis": "mcmc.metropolis.metropolis_posterior",
    "chen-gibbs": "mcmc.chen.chen_posterior",
    "chen-metropolis": "mcmc.chen.chen_posterior",
    "reversible-jump": "mcmc.jump_chain.jump_posterior",
    "partition-gibbs": "partitions.chain.sample_partitions",
}
"""Functions in this package, from (model, prior, schedule, runtime) to a `Posterior`.

"classes" is not here: it can span records, and `analysis/classes.py` runs it.
"""


def choose_method(settings: Settings, command: str, room: bool = True) -> str:
    """The first method that applies and that the model supports. Changes may have no `room`."""
    movable = room and 0 not in (settings.changes, settings.max_changes)
    if command == "exact":
        applies = {"partition-recursion": True, "recursion": True}
        applies |= {"reversible-jump": room, "informed": True}  # Only `bctseg.exact` gets so far.
    else:
        applies = {
            "classes": settings.classes is not None,
            "partition-gibbs": True,
            "reversible-jump": room,
            f"chen-{settings.sampler}": movable and settings.changes is not None,
            "metropolis": movable and settings.sampler == "metropolis",
            "informed": True,
        }
    supported = settings.declaration.methods(settings)
    return next(name for name in applies if applies[name] and name in supported)


def run_method(
    name: str, model: Any, prior: Prior, schedule: Schedule, runtime: Runtime
) -> Posterior:
    """The posterior bears the method's name, unless the method gave a more exact one."""
    module, _, function = METHODS[name].rpartition(".")
    method = getattr(import_module(f"{__package__}.{module}"), function)
    posterior: Posterior = method(model, prior, schedule, runtime)
    return replace(posterior, method=posterior.method or name)


def infer(
    model: Any, prior: Prior, settings: Settings, command: str, runtime: Runtime
) -> Posterior:
    """Run `fit` or `exact`. With no room for the changes asked for, report none and say so."""
    name = choose_method(settings, command, room=max(prior.known or 0, 1) <= prior.room)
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
    posterior = run_method(name, model, prior, Schedule.of(settings), runtime)
    return replace(posterior, warnings=[*caveats, *posterior.warnings])
