"""Sending short records through the sampler of long ones, where `exact` can check it."""

from contextlib import AbstractContextManager
from unittest import mock


def in_windows() -> AbstractContextManager:
    """While this holds, `fit` never redraws a record whole."""
    return mock.patch("bctseg.inference.fit.solve", return_value=None)
