"""One iteration of the sampler."""

import math
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Ints
from bctseg.inference.classes.filtering import draw_candidates, draw_path, shift_changes
from bctseg.inference.classes.paths import Path, Steps
from bctseg.inference.classes.prior import ClassPrior, Switching, draw_hidden
from bctseg.models.pooled import Fit, PooledModel

_NOWHERE = np.empty(0, np.int64)
_FEWEST_CANDIDATES = 1000
_CANDIDATES_PER_RUN = 16
_WIDEST_SPACING = 48


class State(NamedTuple):
    """A path that uses every class, with each class's fit and number of hidden boundaries."""

    path: Path
    fits: list[Fit]
    hidden: Ints
    log_joint: float

    @property
    def classes(self) -> int:
        return len(self.fits)


class Tuning(NamedTuple):
    """What sets the sampler's pace and not its target, provided that it stays fixed.

    `density` is that of the candidates. An iteration offers the unused classes that weigh over
    `lightest`, and tries to relabel `relabels` stretches on average.
    """

    density: float
    lightest: float
    relabels: float

    @classmethod
    def suiting(cls, path: Path) -> "Tuning":
        size, runs = int(path.edges[-1]), len(path.labels)
        candidates = max(_FEWEST_CANDIDATES, _CANDIDATES_PER_RUN * runs, size / _WIDEST_SPACING)
        return cls(min(1.0, candidates / size), 0.2 / (runs + 2), min(2.0, 200 / runs))


class Sampler:
    """Moves that leave the posterior as it is, with one stream of random numbers."""

    def __init__(self, model: PooledModel, prior: ClassPrior, random: np.random.Generator) -> None:
        self.model, self.prior, self.random = model, prior, random

    def state_of(self, path: Path) -> State:
        """A state with this path, its classes renumbered so that none is unused."""
        used, labels = np.unique(path.labels, return_inverse=True)
        path = Path(path.edges, labels)
        fits = [self.fit(path, label) for label in range(len(used))]
        return self._state(path, fits, np.zeros(len(used), np.int64))

    def fit(self, path: Path, label: int) -> Fit:
        return self.model.fit(*path.ranges(label), self.random)

    def cost(self, state: State) -> float:
        """Rough nanoseconds for an iteration from such a state. It only plans work."""
        tuning, classes = Tuning.suiting(state.path), state.classes
        candidates = tuning.density * self.prior.size + 10 * len(state.path.labels)
        fits = (classes + tuning.relabels) * (30_000 + self.model.fit_cost)
        passes = (1.5 + classes / 4) * self.model.position_cost * self.prior.size
        return 200_000 + fits + passes + candidates * (120 + 30 * classes)

    def iterate(self, state: State, tuning: Tuning) -> State:
        """Redraw the rate and weights, the path and the parameters, then relabel stretches.

        The classes on offer must be the same before and after. So a path is refused if it drops
        a class too light to be offered again.
        """
        switching, fits = self._offer(state, tuning.lightest)
        needed = np.flatnonzero(switching.log_weight <= math.log(tuning.lightest))
        path, _ = self._redraw(state.path, fits, switching, tuning.density)
        if not self._allows(self.prior.steps(path, len(fits)), needed):
            path = state.path
        fits = self._refit(path, len(fits))
        for _ in range(int(tuning.relabels + self.random.random()) if len(fits) > 1 else 0):
            path = self._relabel(path, fits, switching, needed)
        return self._finish(path, fits, switching)

    def relax(self, state: State) -> tuple[State, float]:
        """A step of the search, which may drop classes but adds none, and a score for it.

        The score is the log joint less the log probability of drawing the path: an estimate of
        the posterior mass around the path, which the log joint alone is not.
        """
        density = Tuning.suiting(state.path).density
        switching, fits = self._offer(state, 1.0)
        path, log_chance = self._redraw(state.path, fits, switching, density)
        state = self._finish(path, self._refit(path, len(fits)), switching)
        changes = len(path.labels) - self.prior.records
        return state, state.log_joint - log_chance - changes * math.log(density)

    def _offer(self, state: State, lightest: float) -> tuple[Switching, list[Fit]]:
        steps = self.prior.steps(state.path, state.classes)
        switching = self.prior.draw_switching(steps, state.hidden, lightest, self.random)
        unused = range(state.classes, len(switching.log_weight))
        return switching, state.fits + [
            self.model.fit(_NOWHERE, _NOWHERE, self.random) for _ in unused
        ]

    def _redraw(
        self, path: Path, fits: list[Fit], switching: Switching, density: float
    ) -> tuple[Path, float]:
        if len(fits) == 1:
            return path, 0.0
        scorer = self.model.scorer(fits)
        candidates = draw_candidates(path, density, self.random)
        path, log_chance = draw_path(
            scorer, candidates, density, switching, self.prior, self.random
        )
        if density < 1:
            path = shift_changes(scorer, path, switching, self.prior, self.random)
        return path, log_chance

    def _refit(self, path: Path, classes: int) -> list[Fit]:
        """An unused class needs no parameters: they are drawn when it is next offered."""
        runs = np.bincount(path.labels, minlength=classes).tolist()
        return [
            self.fit(path, label) if runs[label] else Fit(0.0, None) for label in range(classes)
        ]

    def _allows(self, steps: Steps, needed: Ints) -> bool:
        return self.prior.allows(steps) and np.count_nonzero(steps.entries[needed]) == len(needed)

    def _relabel(self, path: Path, fits: list[Fit], switching: Switching, needed: Ints) -> Path:
        """Propose to move a run, or a part of one, to another class. `fits` follows the path.

        The parameters are integrated out, so a class can be founded on data that no draw from
        the prior would fit, and a long run can leave the class that it has shaped.
        """
        run, start, end = _draw_stretch(path, self.random)
        old = int(path.labels[run])
        new = (old + 1 + int(self.random.random() * (len(fits) - 1))) % len(fits)
        proposal = path.relabelled(run, start, end, new, self.prior.bounds)
        steps = self.prior.steps(proposal, len(fits))
        if not self._allows(steps, needed):
            return path
        donor, taker = self.fit(proposal, old), self.fit(proposal, new)
        gain = donor.log_evidence + taker.log_evidence + switching.log_probability(steps)
        gain -= fits[old].log_evidence + fits[new].log_evidence
        gain -= switching.log_probability(self.prior.steps(path, len(fits)))
        gain += _log_stretch_chance(proposal, start, end) - _log_stretch_chance(path, start, end)
        if gain < -self.random.standard_exponential():
            return path
        fits[old], fits[new] = donor, taker
        return proposal

    def _finish(self, path: Path, fits: list[Fit], switching: Switching) -> State:
        steps = self.prior.steps(path, len(fits))
        hidden = draw_hidden(steps, switching, self.random)
        used = steps.entries.nonzero()[0]
        path = Path(path.edges, used.searchsorted(path.labels))
        return self._state(path, [fits[label] for label in used], hidden[used])

    def _state(self, path: Path, fits: list[Fit], hidden: Ints) -> State:
        log_prior = self.prior.log_probability(self.prior.steps(path, len(fits)))
        return State(path, fits, hidden, log_prior + sum(fit.log_evidence for fit in fits))


def _draw_stretch(path: Path, random: np.random.Generator) -> tuple[int, int, int]:
    """A run and a stretch of it. Half reach each end; otherwise lengths are log-uniform."""
    which, to_start, where, to_end, how_long = random.random(5).tolist()
    run = int(which * len(path.labels))
    first, last = path.edges[run : run + 2].tolist()
    start = first if to_start < 0.5 else first + int(where * (last - first))
    end = last if to_end < 0.5 else min(last, start + int((last - start + 1) ** how_long))
    return run, start, end


def _log_stretch_chance(path: Path, start: int, end: int) -> float:
    """The log probability that `_draw_stretch` gives `start:end`, which lies within a run."""
    run = int(path.edges.searchsorted(start, "right")) - 1
    first, last = path.edges[run : run + 2].tolist()
    of_start = (start == first) + 1 / (last - first)
    of_end = (end == last) + math.log1p(1 / (end - start)) / math.log(last - start + 1)
    return math.log(of_start * of_end / (4 * len(path.labels)))
