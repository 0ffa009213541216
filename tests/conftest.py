import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def outside():
    """The folder named by BCTSEG_TEST_DATA: other people's files, in data/, reference/, inputs/."""
    folder = os.environ.get("BCTSEG_TEST_DATA")
    if not folder:
        pytest.skip("BCTSEG_TEST_DATA is not set")
    return Path(folder)
