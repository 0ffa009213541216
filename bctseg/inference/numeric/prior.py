"""The Gaussian model's prior on the number of changes."""

import math
from dataclasses import dataclass

from bctseg.inference.prior import Prior


@dataclass(frozen=True)
class SparsePrior(Prior):
    """Changes occur at a rate that is Beta(1, size), so each further one about halves π(ℓ).

    A uniform number would not do: one value alone fits as a segment about as well as it does
    within another, and plain noise would dissolve into hundreds of changes.
    """

    def log_number(self, changes: int) -> float:
        size = self.size
        if super().log_number(changes) == -math.inf:
            return -math.inf
        fewer = math.lgamma(2 * size - 1 - changes) - math.lgamma(size - changes)
        return fewer + math.lgamma(size + 1) - math.lgamma(2 * size)

    def log_number_total(self, cap: int) -> float:
        return 0.0 if self.cap is None and self.known is None else super().log_number_total(cap)
