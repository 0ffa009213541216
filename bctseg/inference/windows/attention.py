"""Where candidate changes are offered: mostly near those seen so far, and a few anywhere."""

from typing import NamedTuple

import numpy as np

from bctseg.arrays import Floats, Ints

_WIDTHS = (1, 4, 16, 64, 256, 1024, 4096)
_GUESSED = (0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.1)
_DRAWN = (0.15, 0.2, 0.25, 0.25, 0.13, 0.015, 0.005)
"""A sighting is spread over boxes of these widths: widely if guessed, as a guess is one point."""
_HARDLY_ANYWHERE = 0.02
_TAIL = 0.025
_ANYWHERE = 10
_FOR_A_CHANGE = 14
_LEAST, _MOST = 22, 110


class Sightings(NamedTuple):
    """Places, each with roughly the probability of a change near it."""

    places: Ints
    weights: Floats

    @classmethod
    def of(cls, places: Ints, weight: float) -> "Sightings":
        return cls(places, np.full(len(places), weight))

    @classmethod
    def joined(cls, *parts: "Sightings") -> "Sightings":
        parts = (cls.of(np.empty(0, np.int64), 0.0), *parts)
        return cls(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def candidates_expected(mass: float) -> float:
    """About how many candidates a window gets that holds this many changes."""
    return _ANYWHERE + mass + _learnt(mass)


def _learnt(mass: float) -> float:
    return min(max(_FOR_A_CHANGE * mass, _LEAST), _MOST) if mass > 1e-6 else 0.0


class Attention:
    """A step function over positions, whose sum over a window is the changes expected there."""

    def __init__(self, seen: Sightings, size: int, circular: bool, drawn: bool) -> None:
        places, inverse = np.unique(seen.places, return_inverse=True)
        weights = np.bincount(inverse, seen.weights, len(places))
        if circular:
            places, weights = np.append(places, places + size), np.tile(weights, 2)
        self._places, self._seen = places, np.append(0, np.cumsum(weights))
        bounds = [np.array([0, 2 * size])]
        steps: list[np.ndarray] = [np.zeros(2)]
        for width, share in zip(_WIDTHS, _DRAWN if drawn else _GUESSED, strict=True):
            lows = np.maximum(places - width // 2, 0)
            bounds += [lows, lows + width]
            steps += [weights * (share / width), weights * (-share / width)]
        self._edges, inverse = np.unique(np.concatenate(bounds), return_inverse=True)
        density = np.cumsum(np.bincount(inverse, np.concatenate(steps)))
        self._density = np.where(density > 1e-13, density, 0.0)
        self._passed = np.append(0, np.cumsum(self._density[:-1] * np.diff(self._edges)))
        self._real_edges = self._edges.astype(np.float64)

    def mass(self, bounds: Ints) -> Floats:
        """The changes expected between each bound and the next."""
        return np.diff(np.interp(bounds, self._real_edges, self._passed))

    def spans(self, bounds: Ints) -> Floats:
        """About how far apart the first and last learnt candidates of each window are."""
        passed = np.interp(bounds, self._real_edges, self._passed)
        tails = _TAIL * np.diff(passed)
        inner = np.interp([passed[:-1] + tails, passed[1:] - tails], self._passed, self._real_edges)
        return np.clip(inner[1] - inner[0], 1, np.diff(bounds))

    def doubt(self, bounds: Ints) -> Floats:
        """For each window, how much a redraw of all of it can do that one of a quarter cannot.

        That is the least variance that the count can have in its second most doubtful quarter.
        """
        quarters = bounds[:-1, None] + np.diff(bounds)[:, None] * np.arange(5) // 4
        share = np.diff(self._seen[self._places.searchsorted(quarters)]) % 1.0
        return np.sort(share * (1 - share))[:, -2]

    def offer(
        self, low: int, high: int, standing: Ints, blindly: bool, rng: np.random.Generator
    ) -> tuple[Ints, Floats]:
        """The `standing` changes and a Poisson scatter in `low:high`, partly even if `blindly`.

        With each comes the log of the chance that the scatter hits its place.
        """
        before, after = np.interp((low, high), self._real_edges, self._passed).tolist()
        mass = after - before
        learnt = _learnt(mass)
        spots = np.interp(
            rng.uniform(before, after, rng.poisson(learnt)), self._passed, self._real_edges
        )
        anywhere = _ANYWHERE if blindly else _HARDLY_ANYWHERE
        blind = rng.uniform(low, high, rng.poisson(anywhere))
        knots = np.unique(np.concatenate([spots, blind, standing]).astype(np.int64))
        knots = knots[(knots >= low) & (knots < high)]
        density = self._density[self._edges.searchsorted(knots, "right") - 1]
        rate = density * (learnt / max(mass, 1e-6)) + anywhere / (high - low)
        return knots, np.log(-np.expm1(-rate))
