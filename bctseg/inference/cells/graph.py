"""The segments that may join some candidate positions, with their weighted evidence."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bctseg._numba.jit import lean_kernel
from bctseg.arrays import Floats, Ids, Ints
from bctseg.inference.prior import Prior
from bctseg.models.band import Band
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime

NEVER = -1e300
"""The log of zero. Unlike −inf, it can be taken from itself."""
_PART = 1 << 17
"""Ranges scored in one call, so that a model's tables stay in the processor's cache."""


class Graph(NamedTuple):
    """Each path from the first node to the last is a segmentation.

    Node j stands at `places[j]`, for `exp(log_widths[j])` positions like it; the first and last
    are the ends of the record. The edges into it are `rows[j]:rows[j + 1]`, in order of their
    `sources`. An edge's score is its segment's log evidence plus the prior's log weight.
    """

    places: Ints
    log_widths: Floats
    rows: Ints
    sources: Ids
    scores: Floats

    def targets(self) -> Ids:
        """The node at which each edge ends."""
        return np.repeat(np.arange(len(self.places), dtype=np.int32), np.diff(self.rows))

    def selected(self, kept: np.ndarray) -> "Graph":
        """The graph of the edges where `kept` is true."""
        edges = np.flatnonzero(kept)
        rows = np.searchsorted(edges, self.rows)
        return self._replace(rows=rows, sources=self.sources[edges], scores=self.scores[edges])

    def mirrored(self) -> "Graph":
        """The same graph from the other end: of N nodes, node j becomes node N − 1 − j."""
        places, log_widths = self.places[-1] - self.places[::-1], self.log_widths[::-1].copy()
        edges = np.zeros_like(self.rows), np.empty_like(self.sources), np.empty_like(self.scores)
        mirror = Graph(places, log_widths, *edges)
        _transpose(self, mirror)
        return mirror


def band_evidence(model: SegmentModel, band: Band, runtime: Runtime) -> Floats:
    """`model.evidence_in(band)`, in parts that threads can share."""
    evidence = np.empty(band.rows[-1])

    def fill(part: tuple[int, int]) -> None:
        low, high = part
        evidence[band.rows[low] : band.rows[high]] = model.evidence_in(band.part(*part), runtime)

    runtime.map(fill, _parts(band))
    return evidence


def _parts(band: Band) -> Iterator[tuple[int, int]]:
    """Runs of ends. A part goes over its first ranges' positions again, so it has far more ends,
    and as many ranges as it has such positions."""
    low, count = 0, len(band.places)
    while band.rows[low] < band.rows[-1]:
        low = int(np.searchsorted(band.rows, band.rows[low], "right")) - 1
        full = int(np.searchsorted(band.rows, band.rows[low] + _PART))
        if full < count:
            again = int(band.places[full] - band.places[band.firsts[full]])
            full = int(np.searchsorted(band.rows, band.rows[low] + max(_PART, 2 * again)))
        high = min(count, max(full, low + 4 * (low - int(band.firsts[low]))))
        yield low, high
        low = high


def graph_of(
    model: SegmentModel,
    prior: Prior,
    band: Band,
    log_widths: Floats,
    extra: tuple[Ints, Ints],
    runtime: Runtime,
) -> Graph:
    """The ranges of the band, and the `extra` ones, given as indices of their starts and ends."""
    places, count = band.places, len(band.places)
    scores, sources = band_evidence(model, band, runtime), np.empty(band.rows[-1], np.int32)
    graph = Graph(places, log_widths, band.rows, sources, scores)
    _list_sources(band.firsts, band.rows, sources)
    beyond = extra[0] < band.firsts[extra[1]]
    if beyond.any():
        ends, starts = np.divmod(np.unique(extra[1][beyond] * count + extra[0][beyond]), count)
        evidence, at = _evidence_of(model, places, starts, ends, runtime), band.rows[ends]
        graph = graph._replace(
            rows=band.rows + np.searchsorted(ends, np.arange(count + 1)),
            sources=np.insert(sources, at, starts),
            scores=np.insert(scores, at, evidence),
        )
    _weigh(graph, prior)
    return graph


def _evidence_of(
    model: SegmentModel, places: Ints, starts: Ints, ends: Ints, runtime: Runtime
) -> Floats:
    """Scattered ranges. Those that span a like number of places share a band of their own."""
    evidence, orders = np.empty(len(starts)), np.frexp(ends - starts)[1] // 4
    for order in np.unique(orders):
        chosen = orders == order
        used, (i, j) = np.unique([starts[chosen], ends[chosen]], return_inverse=True)
        firsts = np.arange(len(used))
        np.minimum.at(firsts, j, i)
        band = Band.of(places[used], firsts)
        evidence[chosen] = band_evidence(model, band, runtime)[band.rows[j] + i - band.firsts[j]]
    return evidence


def _weigh(graph: Graph, prior: Prior) -> None:
    """Add the prior's weight of each segment to its evidence."""
    places, _, rows, sources, scores = graph
    last = rows[-2]
    for low in range(0, last, _PART):
        high = min(low + _PART, last)
        first, stop = np.searchsorted(rows, (low, high - 1), "right")
        ends = np.repeat(
            places[first - 1 : stop], np.diff(rows[first - 1 : stop + 1].clip(low, high))
        )
        scores[low:high] += prior.log_weights(ends - places[sources[low:high]])
    weights = prior.log_weights(places[-1] - places[sources[last:]], last=True)
    if not prior.circular:
        weights[sources[last:] == 0] = prior.log_weight_whole
    scores[last:] += weights
    np.maximum(scores, NEVER, out=scores)


@lean_kernel
def _list_sources(firsts: Ints, rows: Ints, sources: Ids) -> None:
    """The start of each range of a band, as `Band.starts` gives it but in half the memory."""
    for j in range(len(firsts)):
        for k in range(j - firsts[j]):
            sources[np.uint64(rows[j] + k)] = firsts[j] + k


@lean_kernel
def _transpose(graph: Graph, mirror: Graph) -> None:
    """A counting sort of the edges by their source, into `mirror`, whose rows are zero."""
    last, rows = len(graph.places) - 1, mirror.rows
    for source in graph.sources:
        rows[np.uint64(last - source)] += 1
    for j in range(last + 1):
        rows[j + 1] += rows[j]
    for j in range(last + 1):
        for edge in range(graph.rows[j], graph.rows[j + 1]):
            node = np.uint64(last - graph.sources[np.uint64(edge)])
            rows[node] -= 1
            at = np.uint64(rows[node])
            mirror.sources[at], mirror.scores[at] = last - j, graph.scores[np.uint64(edge)]
