"""Putting off Ctrl-C around work that it would damage."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def handled(number: int, handler: Callable[..., Any]) -> Iterator[None]:
    """Handle a signal during this block, if it runs in the main thread."""
    before = signal.getsignal(number)
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, before)


@contextmanager
def ctrl_c_held() -> Iterator[None]:
    """Put off Ctrl-C until this block ends."""
    before, pressed = signal.getsignal(signal.SIGINT), []
    if not callable(before):
        yield
        return
    try:
        with handled(signal.SIGINT, lambda *arguments: pressed.append(arguments)):
            yield
    finally:
        if pressed:
            before(*pressed[0])
