"""One progress bar for a whole call, which shows the stage that the call is in."""

import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from importlib import import_module
from importlib.util import find_spec
from typing import Any, TypeVar, cast

from nx_backbone._data.errors import bar_wipers

F = TypeVar("F", bound=Callable[..., Any])
SECONDS_BEFORE_BAR = 1.0
SECONDS_A_FRAME = 0.2

_outer: ContextVar["Stage | None"] = ContextVar("outer stage", default=None)
#: The thread of each stage that is open.
_staging: dict["Stage", int] = {}


class Stage:
    """Links tasks in this process to the bar and to Ctrl-C. A pickled copy is linked to nothing."""

    def __init__(self, title: str = "", total: int | None = None, unit: str = "") -> None:
        self.title, self.total, self.unit = title, total, unit
        self.done = 0
        #: Whether nobody waits for this stage's tasks any more.
        self.stopped = False
        self._lock, self._outer = threading.Lock(), _outer.get()

    def __reduce__(self) -> tuple[Any, ...]:
        return Stage, ()

    @contextmanager
    def around_a_call(self) -> Iterator[None]:
        """Run a whole call as one of this stage's tasks, so that it ends when the stage does."""
        token = _outer.set(self)
        try:
            yield
        finally:
            _outer.reset(token)

    def advance(self, units: int) -> int:
        """Report work; return how many units the bar will know of."""
        if self._outer is not None and self._outer.stopped:
            raise CancelledError
        with self._lock:
            self.done += units
        return units if self.title else 0


class Display:
    """Draws the innermost stage from a thread of its own, so a quick call never makes a bar."""

    def __init__(self, wanted: bool | None) -> None:
        self._wanted = wanted
        self._stages: list[Stage] = []
        self._drawn: Stage | None = None
        self._bar: Any = None
        self._lock, self._over = threading.Lock(), threading.Event()

    def _is_shown(self) -> bool:
        if self._wanted is not None:
            return bool(self._wanted)
        return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())

    @contextmanager
    def stage(self, title: str, total: int | None = None, unit: str = "") -> Iterator[Stage]:
        """Show a stage while it lasts, and tell its running tasks to stop on the way out."""
        stage, delay = Stage(title, total, unit), 0 if self._wanted else SECONDS_BEFORE_BAR
        self._stages.append(stage)
        if len(self._stages) == 1 and self._is_shown():
            self._over = threading.Event()
            threading.Thread(target=self._animate, args=(delay, self._over), daemon=True).start()
        try:
            _staging[stage] = threading.get_ident()
            yield stage
        finally:
            stage.stopped = True
            _staging.pop(stage, None)
            if total and not delay and self._is_shown():
                self._draw()
            with self._lock:
                self._stages.remove(stage)
                if stage is self._drawn or not self._stages:
                    self._clear()
            if not self._stages:
                self._over.set()

    def _animate(self, delay: float, over: threading.Event) -> None:
        while not over.wait(delay):
            self._draw()
            delay = SECONDS_A_FRAME

    def _draw(self) -> None:
        with self._lock:
            if not self._stages:
                return
            stage = self._stages[-1]
            if stage is not self._drawn:
                self._clear()
                self._drawn, self._bar = stage, _new_bar(stage)
                bar_wipers.add(self._wipe)
            self._bar.n = stage.done
            self._bar.refresh()

    def _wipe(self) -> None:
        with self._lock:
            if self._bar is not None:
                self._bar.clear()

    def _clear(self) -> None:
        if self._bar is not None:
            bar_wipers.discard(self._wipe)
            self._bar.n = self._bar.total or 0  # a notebook keeps an unfinished bar, in red
            self._bar.close()
        self._drawn = self._bar = None


def with_clock(title: str) -> Callable[[F], F]:
    """Show a slow call of a function that has no ``progress=``, unless an outer call decides."""

    def decorate(function: F) -> F:
        @wraps(function)
        def shown(*arguments: Any, **options: Any) -> Any:
            if threading.get_ident() in _staging.copy().values():
                return function(*arguments, **options)
            with Display(None).stage(title):
                return function(*arguments, **options)

        return cast(F, shown)

    return decorate


def _new_bar(stage: Stage) -> Any:
    # tqdm.auto warns in a notebook without widgets, and a thread cannot safely filter warnings.
    widgets = "ipykernel" in sys.modules and find_spec("ipywidgets")
    tqdm = import_module("tqdm.auto" if widgets else "tqdm").tqdm
    return tqdm(
        desc=stage.title,
        total=stage.total,
        initial=stage.done,
        unit=f" {stage.unit}",
        bar_format=None if stage.total else "{desc}: {elapsed}",
        leave=False,
    )
