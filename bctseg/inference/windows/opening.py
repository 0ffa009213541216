"""Searching a circle, by opening it at the likeliest change."""

from dataclasses import replace

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.mcmc.target import Target
from bctseg.inference.windows.attention import Sightings
from bctseg.inference.windows.search import Found, search, sighted
from bctseg.inference.windows.survey import survey
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime


def search_circle(target: Target, runtime: Runtime) -> Found:
    """The best of three: with a change at the opening, without one there, or with none at all."""
    prior, size = target.prior, target.size
    free = Target(target.model, replace(prior, known=None, cap=None))
    leads = survey(free, np.array([[0, size]]), 0, runtime)
    origin = int(leads[0].changes[0]) if leads else 0
    fewer = {name: getattr(prior, name) for name in ("known", "cap")}
    line = replace(prior, circular=False, **{k: v - 1 for k, v in fewer.items() if v is not None})
    options, seen = [np.empty(0, np.int64)], [sighted(lead) for lead in leads]
    if prior.known is not None:
        options.append(np.arange(prior.known) * size // prior.known)
    if line.known is None or line.known <= line.room:
        best, more = search(Target(_Opened(target.model, origin, size), line), runtime)
        options += [np.sort((changes + origin) % size) for changes in (best, np.append(best, 0))]
        seen.append(Sightings((more.places + origin) % size, more.weights))
        seen.append(Sightings.of(options[-1], 0.05))
    options = [changes for changes in options if prior.log_number(len(changes)) > -np.inf]
    best = max(options, key=lambda changes: target.log_joint(changes, runtime))
    return Found(best, Sightings.joined(*seen))


class _Opened(SegmentModel):
    """One lap of a model of two, from `origin`."""

    def __init__(self, laps: SegmentModel, origin: int, size: int) -> None:
        self._laps, self._origin, self.size = laps, origin, size
        self.sweep_cost, self.pair_cost = laps.sweep_cost, laps.pair_cost

    def evidence_from(self, start: int, ends: Ints) -> Floats:
        return self._laps.evidence_from(start + self._origin, ends + self._origin)

    def evidence_to(self, starts: Ints, end: int) -> Floats:
        return self._laps.evidence_to(starts + self._origin, end + self._origin)

    def evidence_between(self, knots: Ints) -> Floats:
        return self._laps.evidence_between(knots + self._origin)

    def rough_evidence_between(self, knots: Ints) -> Floats:
        return self._laps.rough_evidence_between(knots + self._origin)

    def between_cost(self, span: float, knots: float) -> float:
        return self._laps.between_cost(span, knots)

    def flank_cost(self, length: float, span: float) -> float:
        return self._laps.flank_cost(length, span)
