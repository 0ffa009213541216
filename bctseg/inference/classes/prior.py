"""The prior on paths: boundaries fall at some rate, and each starts a class drawn by weight.

A boundary that draws the class it left is hidden. Given the rates and weights, the classes of
the positions form a Markov chain, whatever the hidden boundaries.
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
    """By class, the logs of its weight w, its rate of boundaries p, and 1 − p + p·w."""

    log_weight: Floats
    log_rate: Floats
    log_stay: Floats

    def log_probability(self, steps: Steps) -> float:
        """Of the path that has these steps."""
        moves = steps.entries @ self.log_weight + steps.exits @ self.log_rate
        return float(moves + steps.stays @ self.log_stay)


@dataclass(frozen=True, eq=False)
class ClassPrior:
    """Record r is `bounds[r]:bounds[r + 1]`, and none is empty.

    Weights follow a Dirichlet process, and the rate is Beta(1, rarity): one for all classes, or
    with `own_rates` one for each. Paths with over `most` classes, or with a change that leaves a
    run under `min_length`, have no weight.
    """

    bounds: Ints
    most: int
    concentration: float
    rarity: float
    min_length: int = 1
    own_rates: bool = False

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
        """Of a path with no hidden boundary, with the rates and weights integrated out."""
        alpha, rarity = self.concentration, self.rarity
        entries = [count for count in steps.entries.tolist() if count]
        total = sum(math.log(alpha) + math.lgamma(count) for count in entries)
        total -= _log_rising(alpha, sum(entries))
        exits, stays = self._by_rate(steps.exits), self._by_rate(steps.stays)
        for left, stayed in zip(exits.tolist(), stays.tolist(), strict=True):
            # B(1 + left, rarity + stayed) / B(1, rarity)
            total += (
                math.lgamma(1 + left) + math.log(rarity) - _log_rising(rarity + stayed, left + 1)
            )
        return total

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
        cut = self._by_rate(steps.exits + hidden).tolist()
        uncut = self._by_rate(steps.stays - hidden).tolist()
        drawn = [random.beta(1 + a, self.rarity + b) for a, b in zip(cut, uncut, strict=True)]
        if self.own_rates:
            drawn += [random.beta(1, self.rarity) for _ in masses[len(drawn) :]]
        rates = np.minimum(np.full(len(masses), drawn) + _TINY, 1 - 1e-12)
        return Switching(np.log(weights), np.log(rates), np.log1p(rates * (weights - 1)))

    def _by_rate(self, counts: Ints) -> Ints:
        return counts if self.own_rates else counts.sum(keepdims=True)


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
