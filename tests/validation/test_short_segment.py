"""A long record is not solved at every position, so its search must look at every scale."""

import numpy as np
import pytest

import bctseg


@pytest.mark.filterwarnings("ignore::bctseg.BctsegWarning")
def test_a_short_segment_in_a_long_record_is_found():
    random = np.random.default_rng(0)
    bases = random.choice(list("ACGT"), 200_000)
    start, length = 123_450, 60
    bases[start : start + length] = random.choice(list("AT"), length, p=[0.9, 0.1])
    (record,) = bctseg.fit("".join(bases), depth=2, iterations=4, burn_in=0).records
    found = [change.position for change in record.changes]
    assert found == pytest.approx([start + 1, start + length + 1], abs=10)
