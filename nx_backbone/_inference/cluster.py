"""Ending the tasks that still run on a Dask cluster when their caller has gone. Dask cannot."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any
from uuid import uuid4

from nx_backbone._inference.progress import stopping_when

#: A shorter task never asks the scheduler.
SECONDS_BETWEEN_ASKING = 0.5
_SECONDS_TO_TELL = 1.0


class Recallable:
    """A function whose stages count as stopped, on any worker, once it has been recalled."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self._event = function, f"nx_backbone-{uuid4().hex}"
        self.__name__ = getattr(function, "__name__", "task")  # Dask's dashboard shows it

    def __call__(self, shared: Any, task: tuple[Any, ...]) -> Any:
        from distributed import Event

        due, recalled = time.monotonic() + SECONDS_BETWEEN_ASKING, False

        def is_recalled() -> bool:
            nonlocal due, recalled
            if time.monotonic() >= due:
                recalled = Event(self._event).is_set()
                due = math.inf if recalled else time.monotonic() + SECONDS_BETWEEN_ASKING
            return recalled

        try:
            with stopping_when(is_recalled):
                return self._function(shared, *task)
        except CancelledError:
            if not recalled:
                raise
            return None  # nobody waits for it, and the worker would log an error

    def recall(self, client: Any) -> None:
        """Tell the scheduler. If that is gone, the caller must not be kept waiting."""
        from distributed import Event

        def tell() -> None:
            with suppress(Exception):
                Event(self._event, client).set()

        (teller := threading.Thread(target=tell, daemon=True)).start()
        teller.join(_SECONDS_TO_TELL)
