"""Handling millions of Python objects quickly, and without going deaf to Ctrl-C."""

import gc
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any, TypeAlias, TypeVar

Item = TypeVar("Item")
Container: TypeAlias = list[Any] | dict[Any, Any]
ITEMS_A_PIECE = 1 << 16
MANY_OBJECTS = 1_000_000
_FREED_A_TURN = 4096


def in_pieces(items: Iterable[Item], count: int) -> Iterator[Item]:
    """Feed ``count`` items to a loop in C, running Python now and then: only that hears Ctrl-C."""
    left = iter(items)
    if count <= ITEMS_A_PIECE:
        return left
    pieces = (islice(left, ITEMS_A_PIECE) for _ in range(0, count, ITEMS_A_PIECE))
    return chain.from_iterable(chain(pieces, [left]))  # a count that is too low loses nothing


@contextmanager
def without_collection() -> Iterator[None]:
    """Pause the cycle collector, which would scan millions of new dicts again and again."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        # One scan is still due, deaf to Ctrl-C. Freezing and thawing makes them old without it,
        # unless the program has frozen objects. (Python 3.12 itself freezes a few hundred.)
        if gc.get_count()[0] > MANY_OBJECTS and gc.get_freeze_count() < 1000:
            gc.freeze()
            gc.unfreeze()
        if enabled:
            gc.enable()


@contextmanager
def freed_aside_on_ctrl_c() -> Iterator[list[Container]]:
    """Give a list for containers, never the caller's, that a thread is to empty after Ctrl-C.

    Python would free them in one step, which takes seconds if they hold millions of dicts.
    """
    containers: list[Container] = []
    try:
        yield containers
    except KeyboardInterrupt:
        if sum(map(len, containers)) > MANY_OBJECTS:
            # No daemon: an ending interpreter scans what is left, which is slower than freeing it.
            threading.Thread(target=_empty, args=containers, name="freeing").start()
        raise


def _empty(*containers: Container) -> None:
    for container in containers:
        while container:
            if isinstance(container, list):
                del container[-_FREED_A_TURN:]
            else:
                for _ in range(min(len(container), _FREED_A_TURN)):
                    container.popitem()
            time.sleep(0)  # any other thread goes first
