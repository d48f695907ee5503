"""How every kernel is compiled."""

import atexit
import gc
import hashlib
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

from platformdirs import user_cache_dir

from nx_backbone._engine.signals import ctrl_c_held

# Interrupted while it loads or sets itself up, numba stays broken until Python is restarted.
with ctrl_c_held():
    import numba
    from llvmlite import ir
    from numba.core import cgutils
    from numba.extending import intrinsic

__all__ = ["cgutils", "intrinsic", "ir", "kernel", "numba", "step"]

F = TypeVar("F", bound=Callable[..., Any])
_SOURCES = hashlib.sha256(
    b"".join(map(Path.read_bytes, sorted(Path(__file__).parents[2].glob("*/kernels/*.py"))))
).hexdigest()[:12]
_settings_lock = threading.RLock()


@contextmanager
def _compiling() -> Iterator[None]:
    """Set the process up for numba's work. Ctrl-C takes effect once the kernel is done."""
    with _settings_lock, ctrl_c_held():
        collecting, disabled = gc.isenabled(), numba.config.DISABLE_JIT
        gc.disable()  # looking for garbage would take 5% of the time
        # Kernels rely on the processor's arithmetic and instructions, so Python cannot run them.
        numba.config.DISABLE_JIT, cache = False, numba.config.CACHE_DIR
        # Within the package, the cache would outlast pip uninstall and still be imported.
        numba.config.CACHE_DIR = cache or user_cache_dir("nx_backbone")
        try:
            yield
        finally:
            numba.config.DISABLE_JIT, numba.config.CACHE_DIR = disabled, cache
            if collecting:
                gc.enable()


@atexit.register
def _finish_compiling() -> None:
    """Wait for a worker that Ctrl-C left compiling, as LLVM crashes if it is torn down in use."""
    if _settings_lock.acquire(timeout=30):  # after a fork, its holder may be gone
        _settings_lock.release()


@_compiling()
def _dispatcher(function: Callable[..., Any], **options: Any) -> Any:
    # No fastmath: results must not depend on the processor.
    compiled = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    compiled.compile = _compiling()(compiled.compile)
    return compiled


def kernel(function: F) -> F:
    """Compile on first use, without the GIL, and cache on disk where anything is writable."""
    # numba checks its cache against the kernel's own file, not against those of its steps. But it
    # names the cache's files after the function.
    function.__qualname__ += f"_{_SOURCES}"
    try:
        return cast(F, _dispatcher(function, nogil=True, cache=True))
    except RuntimeError:
        return cast(F, _dispatcher(function, nogil=True))


def step(function: F) -> F:
    """Compile a function that only kernels call, sparing the time that a Python entry takes."""
    # A step allocates nothing, so it need not count references to the arrays that it is given.
    return cast(F, _dispatcher(function, no_cpython_wrapper=True, _nrt=False))
