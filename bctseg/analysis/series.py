"""A record of numbers as the models see it, and as its result shows it."""

import numpy as np

from bctseg.arrays import Floats, Ints
from bctseg.inference.draws import Draws
from bctseg.inference.levels import Pieces, mixed_track
from bctseg.inference.posterior import Track
from bctseg.models.base import Numbers
from bctseg.models.declaration import Description
from bctseg.models.numeric.base import LevelModel
from bctseg.models.numeric.lines import LineModel
from bctseg.models.numeric.scale import Scale
from bctseg.records import Record
from bctseg.results.types import Series


def observed(record: Record) -> Numbers:
    """What there is to score. Infinite values are refused."""
    values = np.asarray(record.values, dtype=np.float64)
    record.refuse(np.isinf(values), "is infinite; replace it with a finite number or NA")
    offsets = np.flatnonzero(~np.isnan(values))
    return Numbers(
        values[offsets], offsets, None if record.edges is None else record.edges[offsets]
    )


def describe(values: Floats, changes: Ints) -> list[Description]:
    """The mean and standard deviation of each segment's values."""
    starts = np.append(0, changes)
    counts = np.diff(starts, append=len(values))
    # Offsets from each segment's first value, over the largest, can neither cancel nor overflow.
    firsts = values[starts]
    offsets = values - np.repeat(firsts, counts)
    units = np.maximum(np.maximum.reduceat(np.abs(offsets), starts), 1e-300)
    offsets /= np.repeat(units, counts)
    means = np.add.reduceat(offsets, starts) / counts
    scatters = np.add.reduceat((offsets - np.repeat(means, counts)) ** 2, starts)
    deviations = units * np.sqrt(scatters / np.maximum(counts - 1, 1))
    rows = zip((firsts + units * means).tolist(), deviations.tolist(), counts, strict=True)
    return [{"mean": mean, "sd": sd if count > 1 else None} for mean, sd, count in rows]


def level_track(model: LevelModel, draws: Draws, before: Ints | None = None) -> Track:
    """The level at each of the model's values, averaged over the draws.

    If they were drawn for several variables, `before[t]` counts this one's values before t.
    """
    before = np.arange(model.size + 1) if before is None else before
    pieces, base = Pieces.of(draws, len(before) - 1), model.size + 1
    keys, times = np.unique(before[pieces.starts] * base + before[pieces.ends], return_counts=True)
    filled = keys // base < keys % base
    (starts, ends), chances = np.divmod(keys[filled], base), times[filled] / len(draws)
    if isinstance(model, LineModel):
        return Track(*model.mixed(starts, ends, chances))
    return mixed_track(starts, ends, chances, *model.levels(starts, ends))


def series_of(record: Record, offsets: Ints, scale: Scale, track: Track) -> Series:
    """The level in the data's units. A missing value has that of the value before it."""
    positions = np.arange(len(record))
    latest = np.maximum(np.searchsorted(offsets, positions, "right") - 1, 0)
    mean, sd = scale.centre + scale.unit * track.mean, abs(scale.unit) * np.sqrt(track.variance)
    values = np.asarray(record.values, dtype=np.float64)
    return Series(record.coordinates(positions), values, mean[latest], sd[latest])
