"""A Markov chain over paths, and what it remembers of them."""

import numpy as np

from bctseg.arrays import Ints
from bctseg.inference.classes.moves import Sampler, Tuning
from bctseg.inference.classes.paths import Path
from bctseg.inference.draws import Draws


class ClassChain:
    """After `burn_in` iterations it notes each number of classes, and some evenly spaced paths.

    `paths` holds at most `room` of them, each with its log joint.
    """

    def __init__(self, sampler: Sampler, start: Path, burn_in: int, room: int) -> None:
        self.class_counts: list[int] = []
        self.paths: list[tuple[Path, float]] = []
        self._sampler, self._state = sampler, sampler.state_of(start)
        self._tuning = Tuning.suiting(start)
        self._unburnt, self._room, self._stride = burn_in, room, 1

    def advance(self, iterations: int) -> Draws:
        changes, log_joints = [], []
        for _ in range(iterations):
            self._state = self._sampler.iterate(self._state, self._tuning)
            changes.append(changes_of(self._state.path, self._sampler.prior.bounds))
            log_joints.append(self._state.log_joint)
            if self._unburnt:
                self._unburnt -= 1
            else:
                self._remember()
        return Draws.of(changes, log_joints)

    def _remember(self) -> None:
        if len(self.class_counts) % self._stride == 0:
            self.paths.append((self._state.path, self._state.log_joint))
            if len(self.paths) > self._room:
                self.paths, self._stride = self.paths[::2], 2 * self._stride
        self.class_counts.append(self._state.classes)


def changes_of(path: Path, bounds: Ints) -> Ints:
    """The edges at which the class changes within a record."""
    if len(bounds) == 2:
        return path.edges[1:-1]
    return np.delete(path.edges, path.edges.searchsorted(bounds))
