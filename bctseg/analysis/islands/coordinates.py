"""From the bins of a contig, as it was laid out, to the positions of its record."""

from typing import Any

import numpy as np

from bctseg.arrays import Codes, Floats, Floats32, Ints
from bctseg.inference.islands.calls import Call
from bctseg.inference.islands.genome import Contig
from bctseg.models.tied_trees.forward_backward import BIN
from bctseg.records import Record
from bctseg.results.island_types import Island, IslandProbability, Strand, parts

_LETTERS = np.frombuffer(b"ACGT".ljust(256, b"N"), np.uint8)
_RUNS_OFF = {(False, False): "none", (True, False): "start", (False, True): "end"}


def island_of(call: Call, contig: Contig, record: Record) -> Island:
    """A call in the record's own orientation. No bound of it lies on an N at a gap."""
    left, right = call.left, call.right
    starts = [_first_base(contig, bin) for bin in (left.bin, left.outer)]
    starts.append(_last_base(contig, left.inner))
    ends = [_last_base(contig, bin) for bin in (right.bin, right.outer)]
    ends.append(_first_base(contig, right.inner))
    cut = left.cut, right.cut
    if contig.flipped:
        last = len(record) - 1
        starts, ends, cut = [last - at for at in ends], [last - at for at in starts], cut[::-1]
    start, start_lower, start_upper = (record.start + at for at in starts)
    end, end_upper, end_lower = (record.start + at for at in ends)
    pieces = parts(starts[0], ends[0], 0, len(record) - 1)
    bases = np.concatenate([record.values[low : high + 1] for low, high in pieces])
    strong, known = gc_counts(bases)
    return Island(
        *(start, end, len(bases), round(call.probability, 4), round(strong / known, 4)),
        *(round(call.foreignness, 1), start_lower, start_upper, end_lower, end_upper),
        runs_off=_RUNS_OFF.get(cut, "both"),
        sequence=_LETTERS[bases].tobytes().decode(),
    )


def gc_counts(bases: Codes) -> tuple[int, int]:
    """How many bases are G or C, and how many are known."""
    return int(np.count_nonzero((bases == 1) | (bases == 2))), int(np.count_nonzero(bases < 4))


def strands_of(coding: Floats32, contig: Contig, record: Record) -> list[Strand]:
    """Runs of one strand, from the expected coding bases (bins, 2) on each. They tile each stretch.

    A bin also hears its two neighbours, or the strand would flicker between genes.
    """
    strands: list[Strand] = []
    for low, high in contig.stretches:
        lead = np.convolve(coding[low:high, 0] - coding[low:high, 1], np.ones(3))[1:-1]
        starts, ends, plus = _runs(lead > 0, low, contig, record)
        signs = np.where(plus != contig.flipped, "+", "-").tolist()
        strands += map(Strand, starts.tolist(), ends.tolist(), signs)
    return sorted(strands, key=lambda strand: strand.start)


def probability_track(probability: Floats, contig: Contig, record: Record) -> IslandProbability:
    """Runs of equal probability, from that of each bin of the contig. Gaps are left out."""
    rounded = np.round(probability, 3)
    runs = [
        _runs(rounded[low - contig.first : high - contig.first], low, contig, record)
        for low, high in contig.stretches
    ]
    if not runs:
        return IslandProbability(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
    starts, ends, values = map(np.concatenate, zip(*runs, strict=True))
    order = np.argsort(starts)
    return IslandProbability(starts[order], ends[order], values[order])


def _runs(values: Any, low: int, contig: Contig, record: Record) -> tuple[Ints, Ints, Any]:
    """The first position, last position and value of each run, in a stretch from bin `low` on."""
    heads = np.flatnonzero(np.r_[True, values[1:] != values[:-1]])
    starts = (low - contig.first + heads) * BIN
    ends = np.r_[starts[1:] - 1, _last_base(contig, low + len(values) - 1)]
    starts[0] = _first_base(contig, low)
    if contig.flipped:
        return record.end - ends, record.end - starts, values[heads]
    return record.start + starts, record.start + ends, values[heads]


def _known(contig: Contig, bin: int) -> Ints:
    """The offsets of a bin's bases that are not N, or of all if there are none."""
    low = (bin - contig.first) * BIN
    known = contig.bases[low : low + BIN] < 4
    return low + np.flatnonzero(known | ~known.any())


def _first_base(contig: Contig, bin: int) -> int:
    return int(_known(contig, bin)[0])


def _last_base(contig: Contig, bin: int) -> int:
    return int(_known(contig, bin)[-1])
