"""Sending short records through coarse cells, where `exact` or the truth can check them."""

from collections.abc import Iterator
from contextlib import contextmanager
from unittest import mock

from bctseg.inference.cells import refine


@contextmanager
def in_cells(coarser: float = 1.0) -> Iterator[None]:
    """While this holds, `fit` refines cells at any length, so many times `coarser` than usual."""
    with (
        mock.patch("bctseg.inference.fit.LONGEST_WHOLE", 0),
        mock.patch.object(refine, "COARSENESS", coarser * refine.COARSENESS),
    ):
        yield
