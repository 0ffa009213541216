"""Lets the command line say that kernels are compiling, without importing numba to ask."""

from collections.abc import Callable

_listeners: list[Callable[[], None]] = []


def on_first_compile(listener: Callable[[], None]) -> None:
    """Call `listener` once, if this process has to compile."""
    _listeners.append(listener)


def announce() -> None:
    """Compilation is about to start."""
    while _listeners:
        _listeners.pop()()
