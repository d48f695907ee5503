"""Ctrl-C around code that it would damage, or that would not hear it. This needs no numba."""

import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, TypeVar

Result = TypeVar("Result")
#: Fewer multiplications than this take linear algebra a fraction of a second.
QUICK_STEPS = 1e9
#: Sorting one value, or finding one special function's, takes about as long as this many.
STEPS_A_VALUE = 300


class _Holder:
    def __init__(self, handler: Callable[..., Any]) -> None:
        self._handler = handler
        self._waiting: tuple[Any, ...] = ()

    def __call__(self, *arguments: Any) -> None:
        self._waiting = arguments

    def release(self) -> None:
        waiting, self._waiting = self._waiting, ()
        if waiting:
            self._handler(*waiting)


@contextmanager
def ctrl_c_held() -> Iterator[None]:
    """Put off Ctrl-C until this block ends, or until another such block within it does."""
    before = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(before):
        yield
        return
    holder = before if isinstance(before, _Holder) else _Holder(before)
    signal.signal(signal.SIGINT, holder)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
        holder.release()


def interruptibly(work: Callable[[], Result], steps: float) -> Result:
    """Return ``work()``, which releases the GIL. If long, it runs aside, and Ctrl-C abandons it."""
    if steps < QUICK_STEPS:
        return work()
    pool = ThreadPoolExecutor(1)
    try:
        future = pool.submit(work)
        while not wait([future], 0.1).done:  # on Windows, an endless wait does not hear Ctrl-C
            pass
        return future.result()
    finally:
        pool.shutdown(wait=False)
