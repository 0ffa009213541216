"""The prior on paths: boundaries fall at some rate, and each starts a class drawn by weight.

A boundary that draws the class it left is hidden. Given the rate and weights, the classes of
the positions form a Markov chain, whatever the hidden boundaries.

Classes of segments under a Dirichlet process follow Ahrabian et al.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.classes.paths import Path, Steps, count_steps

_TINY = 1e-300


class Switching(NamedTuple):
    """The log of the rate p of boundaries, and by class those of its weight w and 1 − p + p·w."""

    log_weight: Floats
    log_rate: float
    log_stay: Floats

    def log_probability(self, steps: Steps) -> float:
        """Of the path that has these steps."""
        moves = steps.entries @ self.log_weight + steps.changes * self.log_rate
        return float(moves + steps.stays @ self.log_stay)


@dataclass(frozen=True, eq=False)
class ClassPrior:
    """Record r is `bounds[r]:bounds[r + 1]`, and none is empty.

    Weights follow a Dirichlet process, and the rate is Beta(1, rarity). Paths with over `most`
    classes, or with a change that leaves a run under `min_length`, have no weight.
    """

    bounds: Ints
    most: int
    concentration: float
    rarity: float
    min_length: int = 1

    @cached_property
    def size(self) -> int:
        return int(self.bounds[-1])

    @property
    def records(self) -> int:
        return len(self.bounds) - 1

    def steps(self, path: Path, classes: int) -> Steps:
        return count_steps(path, self.bounds, classes)

    def allows(self, steps: Steps) -> bool:
        return (
            steps.shortest >= self.min_length and int(np.count_nonzero(steps.entries)) <= self.most
        )

    def log_probability(self, steps: Steps) -> float:
        """Of a path with no hidden boundary, with the rate and weights integrated out."""
        alpha, rarity = self.concentration, self.rarity
        entries = [count for count in steps.entries.tolist() if count]
        total = sum(math.log(alpha) + math.lgamma(count) for count in entries)
        total -= _log_rising(alpha, sum(entries))
        # B(1 + changes, rarity + stays) / B(1, rarity)
        total += math.lgamma(1 + steps.changes) + math.log(rarity)
        return total - _log_rising(rarity + int(steps.stays.sum()), steps.changes + 1)

    def draw_switching(
        self, steps: Steps, hidden: Ints, lightest: float, random: np.random.Generator
    ) -> Switching:
        """Given the boundaries: the classes in use, then each unused one over `lightest`."""
        masses = [random.standard_gamma(count) for count in (steps.entries + hidden).tolist()]
        spare = random.standard_gamma(self.concentration)
        total = sum(masses) + spare
        while spare > lightest * total:
            broken = spare * random.beta(1.0, self.concentration)
            spare -= broken
            if broken > lightest * total:
                masses.append(broken)
        weights = np.array(masses) / total + _TINY
        cut, uncut = steps.changes + hidden.sum(), (steps.stays - hidden).sum()
        rate = min(random.beta(1 + cut, self.rarity + uncut) + _TINY, 1 - 1e-12)
        return Switching(np.log(weights), math.log(rate), np.log1p(rate * (weights - 1)))


def _log_rising(first: float, count: int) -> float:
    """log Γ(first + count) − log Γ(first), which would cancel if `first` were huge."""
    if first > 1e5 * count:
        return count * math.log(first + (count - 1) / 2)
    return math.lgamma(first + count) - math.lgamma(first)


def draw_hidden(steps: Steps, switching: Switching, random: np.random.Generator) -> Ints:
    """How many steps within the runs of each class are boundaries that drew the same class."""
    chances = np.exp(switching.log_rate + switching.log_weight - switching.log_stay).tolist()
    pairs = zip(steps.stays.tolist(), chances, strict=True)
    return np.array([random.binomial(stays, min(chance, 1.0)) for stays, chance in pairs])
