"""A Gibbs sampler that redraws all the changes in a window at once.

Candidates are the window's changes and a random scatter that hits place t with chance q(t).
Given that set, a subset has the posterior's weight over Π q, and a recursion draws one exactly.
So islands come and go in one step, and the target is the full posterior, on no grid.
"""

import math

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.draws import Draws
from bctseg.inference.mcmc.target import Frame, Target
from bctseg.inference.recursion.lattice import Lattice, draw_index, path_score
from bctseg.inference.windows.plan import Plan, Tiling


class WindowChain:
    """An iteration passes over each tiling. `plan` may be replaced during burn-in only."""

    def __init__(
        self, target: Target, plan: Plan, changes: Ints, log_joint: float, rng: np.random.Generator
    ) -> None:
        self.plan, self.changes, self._log_joint = plan, changes, log_joint
        self._target, self._rng = target, rng
        self._whole = target.model.evidence(0, target.size) if target.prior.circular else 0.0

    def advance(self, iterations: int) -> Draws:
        states, log_joints = [], []
        for _ in range(iterations):
            for tiling in self.plan.tilings:
                self._pass(tiling)
            states.append(self.changes)
            log_joints.append(self._log_joint)
        return Draws.of(states, log_joints)

    def _pass(self, tiling: Tiling) -> None:
        bounds, size = tiling.bounds, self._target.size
        occupied = bounds.searchsorted((self.changes - bounds[0]) % size + bounds[0], "right") - 1
        uniforms = self._rng.random(len(tiling.if_empty))
        visited = uniforms < tiling.if_empty
        visited[occupied] = uniforms[occupied] < tiling.if_occupied[occupied]
        for tile in np.flatnonzero(visited).tolist():
            low, high = bounds[tile : tile + 2].tolist()
            lap = low // size * size
            # An empty window is visited less often, which its weight must make up for.
            log_visit = math.log(tiling.if_empty[tile] / tiling.if_occupied[tile])
            blindly = self._rng.random() < tiling.blindly[tile]
            self._redraw(low - lap, high - lap, log_visit, blindly)

    def _redraw(self, low: int, high: int, log_visit: float, blindly: bool) -> None:
        frame = self._target.frame(self.changes, low, high)
        knots, log_chances = self.plan.attention.offer(low, high, frame.inside, blindly, self._rng)
        if not len(knots):
            return
        if self._target.prior.circular and not len(frame.kept):
            self._redraw_unanchored(frame.inside, knots, log_chances, log_visit)
            return
        lattice = self._lattice(frame, knots, log_chances)
        lattice.totals[0] += log_visit
        path = lattice.draw(draw_index(lattice.totals, self._rng), self._rng)
        gain = path_score(lattice.scores, path) - _standing(lattice, frame, knots)
        self._become(self._target.joined(frame.kept, knots[path - 1]), gain)

    def _redraw_unanchored(
        self, inside: Ints, knots: Ints, log_chances: Floats, log_visit: float
    ) -> None:
        """On a circle whose changes are all in the window, the first or last one stays, or all go.

        With no change, any candidate may be that one, so no change has 1/candidates of its weight.
        """
        target, rng, forwards = self._target, self._rng, self._rng.random() < 0.5
        if len(inside):
            at = int(knots.searchsorted(inside[0 if forwards else -1]))
        else:
            at = int(rng.integers(len(knots)))
        cut, lap = int(knots[at]), 0 if forwards else target.size
        others = slice(at + 1, None) if forwards else slice(at)
        frame = Frame(cut, inside[inside != cut] + lap, cut + target.size, knots[at : at + 1])
        lattice = self._lattice(frame, knots[others] + lap, log_chances[others])
        nothing = self._whole + target.count_weights(0, 0)[0] + log_visit - math.log(len(knots))
        count = draw_index(np.append(nothing, lattice.totals - log_chances[at]), rng)
        before = _standing(lattice, frame, knots[others] + lap) if len(inside) else self._whole
        if count:
            path = lattice.draw(count - 1, rng)
            changes = target.joined(frame.kept, knots[others][path - 1])
            self._become(changes, path_score(lattice.scores, path) - before)
        else:
            self._become(knots[:0], self._whole - before)

    def _lattice(self, frame: Frame, knots: Ints, log_chances: Floats) -> Lattice:
        scores = self._target.scores(frame.left, knots, frame.right)
        weights = self._target.count_weights(len(frame.kept), len(knots))
        bonus = np.concatenate([[0.0], -log_chances, [0.0]])
        return Lattice(scores, weights, bonus=bonus, least=len(frame.inside))

    def _become(self, changes: Ints, gain: float) -> None:
        placements = self._target.prior.log_placements
        self._log_joint += gain + (placements(len(self.changes)) - placements(len(changes)))
        self.changes = changes


def _standing(lattice: Lattice, frame: Frame, knots: Ints) -> float:
    return path_score(lattice.scores, knots.searchsorted(frame.inside) + 1)
