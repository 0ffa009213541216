"""Forward–backward over strand and codon phase, for eight classes at once, one to a lane.

A class has 8 states: on each strand, three codon phases and an aperiodic state. At each step the
phase advances on the forward strand and goes back on the reverse one, unless the state is drawn
anew, so P(s → u) = (1 − r)·[u follows s] + r·weight(u). Phases move by renaming registers.
"""

import numpy as np

from bctseg._numba.jit import inlined, lean_kernel
from bctseg._numba.lanes import LANES, Lanes, load, spread, store
from bctseg.arrays import Floats32, Words

TREES = 4
BIN = 100
"""Classes change only between bins. The end of an island is seldom known better than this."""
REDRAW = 1 / 600
"""r: about once in each gene and each gap between genes."""
PHASE_WEIGHT, APERIODIC_WEIGHT = 0.1, 0.2
"""Of one such state, at a redraw. The eight weights sum to 1."""

_STRAND = TREES * LANES
STATES = 2 * _STRAND
SCRATCH = BIN * STATES
FLOOR = 1e-3
_RESCALE = 10
"""Steps between rescalings. Emissions are at least `FLOOR`, so float32 cannot underflow."""

Strand = tuple[Lanes, Lanes, Lanes, Lanes]


@inlined
def _get(array: Floats32, at: int) -> Strand:
    """The four states of a strand, from this flat offset on."""
    return load(array, at), load(array, at + 8), load(array, at + 16), load(array, at + 24)


@inlined
def _put(array: Floats32, at: int, x: Strand) -> None:
    """The inverse of `_get`."""
    store(array, at, x[0])
    store(array, at + 8, x[1])
    store(array, at + 16, x[2])
    store(array, at + 24, x[3])


@inlined
def _times(x: Strand, y: Strand) -> Strand:
    """x ∘ y."""
    return x[0] * y[0], x[1] * y[1], x[2] * y[2], x[3] * y[3]


@inlined
def _plus(x: Strand, y: Strand) -> Strand:
    """x + y."""
    return x[0] + y[0], x[1] + y[1], x[2] + y[2], x[3] + y[3]


@inlined
def _scaled(x: Strand, by: Lanes) -> Strand:
    """x, with a factor for each class."""
    return x[0] * by, x[1] * by, x[2] * by, x[3] * by


@inlined
def _total(plus: Strand, minus: Strand) -> Lanes:
    """The sum of each class's eight states."""
    both = _plus(plus, minus)
    return (both[0] + both[1]) + (both[2] + both[3])


@inlined
def _advanced(x: Strand, stay: Lanes, phase: Lanes, aperiodic: Lanes) -> Strand:
    """A step in which phase k becomes k + 1. `phase` and `aperiodic` come in by a redraw."""
    return x[2] * stay + phase, x[0] * stay + phase, x[1] * stay + phase, x[3] * stay + aperiodic


@inlined
def _set_back(x: Strand, stay: Lanes, phase: Lanes, aperiodic: Lanes) -> Strand:
    """The same, with phase k becoming k − 1."""
    return x[1] * stay + phase, x[2] * stay + phase, x[0] * stay + phase, x[3] * stay + aperiodic


@inlined
def _forward_bin(
    emissions: Floats32,
    words: Words,
    low: int,
    plus: Strand,
    minus: Strand,
    kept: Floats32,
    keep: bool,
) -> tuple[Strand, Strand]:
    """Move α over the bin at `low`. Keep each α in `kept`, or else each scale that it loses."""
    stay, one = spread(1 - REDRAW), spread(1)
    to_phase, to_aperiodic = spread(REDRAW * PHASE_WEIGHT), spread(REDRAW * APERIODIC_WEIGHT)
    for run in range(BIN // _RESCALE):
        total = one
        for t in range(run * _RESCALE, (run + 1) * _RESCALE):
            phase, aperiodic = total * to_phase, total * to_aperiodic
            plus = _advanced(plus, stay, phase, aperiodic)
            minus = _set_back(minus, stay, phase, aperiodic)
            plus = _times(plus, _get(emissions, words[low + t, 0] * _STRAND))
            minus = _times(minus, _get(emissions, words[low + t, 1] * _STRAND))
            total = _total(plus, minus)
            if keep:
                _put(kept, t * STATES, plus)
                _put(kept, t * STATES + _STRAND, minus)
        by = one / total
        plus, minus = _scaled(plus, by), _scaled(minus, by)
        if not keep:
            store(kept, run * LANES, total)
    return plus, minus


@lean_kernel
def forward(
    emissions: Floats32, words: Words, entering: Floats32, evidence: Floats32, scratch: Floats32
) -> None:
    """Filter each class over `words` (n, 2), whose first bins may be a halo that only warms it up.

        α(t) = (α(t − 1)·P) ∘ e(t)

    (Baum et al. 1970), with e from `emissions` (words + 1, 4, 8), which are relative to 1/4. For
    each bin after the halo, `evidence` (bins, 8) gets log P(bin | earlier bins, class), and
    `entering` (bins, 64) the α before it, which sums to 1 in each class.
    """
    phase, aperiodic = spread(PHASE_WEIGHT), spread(APERIODIC_WEIGHT)
    plus = minus = phase, phase, phase, aperiodic
    halo = len(words) // BIN - len(evidence)
    for place in range(-halo, len(evidence)):
        if place >= 0:
            _put(entering, place * STATES, plus)
            _put(entering, place * STATES + _STRAND, minus)
        plus, minus = _forward_bin(
            emissions, words, (place + halo) * BIN, plus, minus, scratch, False
        )
        for lane in range(LANES if place >= 0 else 0):
            product = 1.0
            for run in range(BIN // _RESCALE):
                product *= scratch[run * LANES + lane]
            evidence[place, lane] = np.log(product)


@lean_kernel
def backward(
    emissions: Floats32,
    words: Words,
    entering: Floats32,
    weights: Floats32,
    counts: Floats32,
    coding: Floats32,
    scratch: Floats32,
) -> None:
    """Smooth each class over `words` (n, 2), whose last bins may be a halo.

        β(t − 1) = P·(e(t) ∘ β(t)),    γ(t) = weight · α(t) ∘ β(t) / Σ α(t) ∘ β(t)

    `weights` (bins, 8) say how far each bin is in each class. α is worked out again from
    `entering`, a bin at a time, to stay in the cache. Each γ is added to `counts` (words + 1, 4, 8)
    at the word that its strand reads, so a class's counts grow by its weight at each position.
    `coding` (bins, 2, 8) gets the sum of γ over the codon states of each strand.
    """
    stay, one = spread(1 - REDRAW), spread(1)
    to_phase, to_aperiodic = spread(REDRAW * PHASE_WEIGHT), spread(REDRAW * APERIODIC_WEIGHT)
    plus = minus = one, one, one, one
    for place in range(len(words) // BIN - 1, -1, -1):
        wanted, low = place < len(weights), place * BIN
        weight = on_plus = on_minus = spread(0)
        if wanted:
            weight = load(weights, place * LANES)
            up, down = _get(entering, place * STATES), _get(entering, place * STATES + _STRAND)
            _forward_bin(emissions, words, low, up, down, scratch, True)
        for t in range(BIN - 1, -1, -1):
            at_plus, at_minus = words[low + t, 0] * _STRAND, words[low + t, 1] * _STRAND
            if wanted:
                up = _times(plus, _get(scratch, t * STATES))
                down = _times(minus, _get(scratch, t * STATES + _STRAND))
                by = weight / _total(up, down)
                up, down = _scaled(up, by), _scaled(down, by)
                _put(counts, at_plus, _plus(_get(counts, at_plus), up))
                _put(counts, at_minus, _plus(_get(counts, at_minus), down))
                on_plus += up[0] + up[1] + up[2]
                on_minus += down[0] + down[1] + down[2]
            plus = _times(plus, _get(emissions, at_plus))
            minus = _times(minus, _get(emissions, at_minus))
            both = _plus(plus, minus)
            drawn = (both[0] + both[1] + both[2]) * to_phase + both[3] * to_aperiodic
            plus, minus = _set_back(plus, stay, drawn, drawn), _advanced(minus, stay, drawn, drawn)
            if t % _RESCALE == 0:
                by = spread(REDRAW) / drawn
                plus, minus = _scaled(plus, by), _scaled(minus, by)
        if wanted:
            store(coding, 2 * place * LANES, on_plus)
            store(coding, (2 * place + 1) * LANES, on_minus)
