"""The one place that configures numba.

numba's own cache goes stale when a callee in another file changes, has no lock or checksum, and
fails without a writable directory. So each compiled kernel is stored here in a file of its own,
named by everything that it was built from. Any failure of the store just means compiling again.
"""

import hashlib
import os
import pickle
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy
from numba.core import caching, compiler, serialize
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from bctseg._numba.cache_folders import readable_folders, writable_folder
from bctseg._numba.compile_notice import announce

Function = TypeVar("Function", bound=Callable[..., Any])

_IMPORT = re.compile(rb"^from (bctseg[\w.]*) import", re.MULTILINE)
_DIGEST_SIZE = hashlib.sha256().digest_size
_LOCK_PATIENCE = 60
_LEAN = {"contract", "reassoc", "nsz", "nnan"}


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL. Infinities and the order of sums are respected."""
    return _compiled(function, {"contract"})


def lean_kernel(function: Function) -> Function:
    """A `kernel` that never meets NaN and allocates nothing, and whose sums may be reordered.

    Its sums and maxima vectorise, and its slices cost no reference counting.
    """
    return _compiled(function, _LEAN, _nrt=False)


def lean_part(function: Function) -> Function:
    """A `lean_kernel` that is compiled into its callers, since passing its arrays is slow."""
    return _compiled(function, _LEAN, _nrt=False, forceinline=True)


def inlined(function: Function) -> Function:
    """A small helper that is compiled into the kernels that call it, and never run alone."""
    return cast(Function, _dispatcher(function, {"contract"}, forceinline=True))


def _dispatcher(function: Callable[..., Any], fastmath: set[str], **options: bool) -> Any:
    options |= {"nopython": True, "nogil": True, "no_cfunc_wrapper": True}
    targets = {**options, "fastmath": fastmath, "error_model": "numpy"}
    return _Dispatcher(function, locals={}, targetoptions=targets)


def _compiled(function: Function, fastmath: set[str], **options: bool) -> Function:
    dispatcher = _dispatcher(function, fastmath, **options)
    dispatcher._cache = _Store(function)
    return cast(Function, dispatcher)


class _Dispatcher(CPUDispatcher):
    def compile(self, signature: Any) -> Any:
        with global_compiler_lock, _jit_enabled(), ExitStack() as stack:
            if isinstance(self._cache, _Store) and not self._cache.holds(signature):
                announce()
                stack.enter_context(_sole_compiler())
            return super().compile(signature)


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """Lift NUMBA_DISABLE_JIT for our kernels alone, under the compiler's lock.

    Interpreted, they would be other programs: 8-bit symbols would overflow where numba widens
    them, and log 0 would raise where they count on −inf.
    """
    disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, 0
    try:
        yield
    finally:
        numba.config.DISABLE_JIT = disabled


class _Store(caching.NullCache):
    """The compiled forms of one function."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def holds(self, signature: Any) -> bool:
        return self._read(signature) is not None

    def load_overload(self, signature: Any, context: Any) -> Any:
        payload = self._read(signature)
        if payload is None:
            return None
        # numba would load all of its compiler here, which stored code does not need.
        rtsys.initialize(context)
        try:
            return compiler.CompileResult._rebuild(context, *pickle.loads(payload))
        except Exception:
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        folder = writable_folder()
        if folder is None or compiled.library.has_dynamic_globals:
            return
        payload = serialize.dumps(compiled._reduce())
        # Not mkstemp, whose mode 0600 would keep the entry from others who share the folder.
        partial = folder / f"{os.urandom(8).hex()}.partial"
        with suppress(OSError):
            try:
                partial.touch(0o644, exist_ok=False)
                partial.write_bytes(hashlib.sha256(payload).digest() + payload)
                partial.replace(folder / self._name(signature))
            finally:
                partial.unlink(missing_ok=True)

    def _read(self, signature: Any) -> bytes | None:
        for folder in readable_folders():
            with suppress(OSError):
                stored = (folder / self._name(signature)).read_bytes()
                digest, payload = stored[:_DIGEST_SIZE], stored[_DIGEST_SIZE:]
                if hashlib.sha256(payload).digest() == digest:
                    return payload
        return None

    def _name(self, signature: Any) -> str:
        module, name = self._function.__module__, self._function.__qualname__
        key = f"{_toolchain()} {_source_digest(module)} {module} {tuple(signature)}"
        return f"{name}-{hashlib.sha256(key.encode()).hexdigest()[:32]}"


@cache
def _lock() -> Any:
    from filelock import FileLock

    folder = writable_folder()
    return folder and FileLock(folder / "lock", timeout=_LOCK_PATIENCE)


@contextmanager
def _sole_compiler() -> Iterator[None]:
    """Let one process compile while the others wait for its work. The lock only saves time."""
    with ExitStack() as stack:
        if _lock() is not None:
            try:
                stack.enter_context(_lock())
            except (OSError, NotImplementedError):
                _lock().timeout = 0
        yield


@cache
def _toolchain() -> str:
    machine = numba.core.registry.cpu_target.target_context.codegen().magic_tuple()
    checks = numba.config.BOUNDSCHECK
    return f"{sys.version} {numba.__version__} {numpy.__version__} {machine} {checks}"


@cache
def _source_digest(module: str) -> str:
    """A hash of a module and of all that it imports from the package, however indirectly."""
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in sources:
            sources[name] = _source(name)
            waiting += [found.decode() for found in _IMPORT.findall(sources[name])]
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()


@cache
def _source(module: str) -> bytes:
    return Path(sys.modules[module].__file__ or "").read_bytes()
