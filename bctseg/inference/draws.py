"""A run of sampled segmentations, stored flat."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bctseg.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Draws:
    """Draw i has `counts[i]` changes, which rise and follow those of draw i − 1 in `changes`.

    `log_joint[i]` is log P(x | p) + log π(p | ℓ), or whatever best stands for it.
    """

    counts: Ints
    changes: Ints
    log_joint: Floats

    @classmethod
    def of(cls, segmentations: Sequence[Ints], log_joint: Sequence[float]) -> "Draws":
        counts = np.array([len(changes) for changes in segmentations], dtype=np.int64)
        flat = np.concatenate([np.empty(0, np.int64), *segmentations])
        return cls(counts, flat, np.array(log_joint, dtype=np.float64))

    @classmethod
    def joined(cls, runs: Sequence["Draws"]) -> "Draws":
        return cls(
            np.concatenate([run.counts for run in runs]),
            np.concatenate([run.changes for run in runs]),
            np.concatenate([run.log_joint for run in runs]),
        )

    def __len__(self) -> int:
        return len(self.counts)

    def __getitem__(self, draw: int) -> Ints:
        return self.changes[self._offsets[draw] : self._offsets[draw + 1]]

    def selected(self, which: slice) -> "Draws":
        """Some of the draws, in order."""
        chosen = np.zeros(len(self), dtype=bool)
        chosen[which] = True
        return Draws(self.counts[which], self.changes[chosen[self.owners]], self.log_joint[which])

    @cached_property
    def owners(self) -> Ints:
        """The draw to which each entry of `changes` belongs."""
        return np.repeat(np.arange(len(self)), self.counts)

    @cached_property
    def _offsets(self) -> Ints:
        return np.append(0, np.cumsum(self.counts))
