"""Running Markov chains side by side until they can be trusted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from bctseg.inference.draws import Draws
from bctseg.inference.mcmc.convergence import LEAST_ESS, Sample, diagnose
from bctseg.options import Values
from bctseg.runtime import Runtime

_FIRST_LOOK = 150  # For each of four chains: half as many again as `LEAST_ESS` needs.
_GROWTH = 2
_STEPS_SHOWN = 20  # Ticks of progress in a run.


class Chain(Protocol):
    def advance(self, iterations: int) -> Draws:
        """Go on, and return the state after each iteration."""


@dataclass(frozen=True)
class Schedule:
    """How to sample. Without `iterations` (kept by each chain), chains run until good."""

    sampler: str = "informed"
    chains: int = 4
    iterations: int | None = None
    burn_in: int | None = None
    seed: int = 0

    @classmethod
    def of(cls, settings: Values) -> "Schedule":
        return cls(
            settings.sampler, settings.chains, settings.iterations, settings.burn_in, settings.seed
        )

    def generators(self) -> list[np.random.Generator]:
        """An independent stream for each chain."""
        return np.random.default_rng(self.seed).spawn(self.chains)


def run_chains(
    chains: Sequence[Chain],
    schedule: Schedule,
    runtime: Runtime,
    budget: int,
    burn_in: int | None = None,
    burnt: bool = False,
    watched: Callable[[], Sequence[ArrayLike]] = tuple,
    overrun: float = 1.5,
) -> Sample:
    """Burn in, then keep draws until they are good or each chain has `budget` of them.

    They go on to at most `overrun` times the budget, if that looks enough to converge.
    `burn_in` is the default, else a tenth of the run. If `burnt`, the caller has seen to it.
    `watched` gives more quantities to diagnose, each with a row of kept draws for each chain.
    """
    most = schedule.iterations or max(budget, 4)
    if schedule.burn_in is not None and not burnt:
        burn_in = schedule.burn_in
    elif burn_in is None:
        burn_in = most // 10
    ahead = 0 if burnt else burn_in
    with runtime.reporter.task("sampling", len(chains) * (ahead + most)) as tick:
        advance_all(chains, ahead, runtime, tick)
        goal = schedule.iterations or min(most, max(_FIRST_LOOK * 4 // len(chains), burn_in))
        runs = advance_all(chains, goal, runtime, tick)
        while True:
            sample = diagnose(runs, schedule.sampler, burn_in, watched=watched())
            if sample.diagnostics.converged or schedule.iterations:
                return sample
            wanted = int(goal * 1.15 * max(LEAST_ESS / sample.diagnostics.ess, 1.1)) + 1
            if goal >= most and wanted > overrun * most:
                return sample
            goal = min(most, wanted, goal * _GROWTH) if goal < most else wanted
            more = advance_all(chains, goal - len(runs[0]), runtime, tick)
            runs = [Draws.joined(pair) for pair in zip(runs, more, strict=True)]


def advance_all(
    chains: Sequence[Chain], iterations: int, runtime: Runtime, tick: Callable[[float], None]
) -> list[Draws]:
    """The next draws of each chain."""
    stride = max(1, iterations // _STEPS_SHOWN)

    def advanced(chain: Chain) -> Draws:
        parts = [Draws.of([], [])]
        for done in range(0, iterations, stride):
            parts.append(chain.advance(min(stride, iterations - done)))
            tick(len(parts[-1]))
        return Draws.joined(parts)

    return runtime.map(advanced, chains)
