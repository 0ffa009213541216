"""Bayesian change-point detection with context trees.

The names in `__all__` are the public interface. They load on first use, so that the command
line starts without NumPy.
"""

from typing import TYPE_CHECKING, Any

from bctseg.errors import BctsegError, BctsegWarning
from bctseg.version import __version__

if TYPE_CHECKING:
    from bctseg.api import exact, fit, islands, map_trees, read

__all__ = [
    "BctsegError",
    "BctsegWarning",
    "__version__",
    "exact",
    "fit",
    "islands",
    "map_trees",
    "read",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'bctseg' has no attribute {name!r}")
    from bctseg import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
