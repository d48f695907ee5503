"""A call's workers, which are joblib's, and its progress bar, which is tqdm's."""

import math
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from importlib import import_module
from importlib.util import find_spec
from numbers import Integral
from typing import Any, TypeVar, cast

from nx_backbone._data.errors import bar_wipers
from nx_backbone._data.options import flag, wrong_value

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


Result = TypeVar("Result")
#: Less work than this is not worth handing to joblib, which looks for results only every 0.01 s.
SECONDS_ALONE = 0.03


class Workers:
    """One call's ``n_jobs`` and ``progress``. Neither may change a result.

    Attributes
    ----------
    stage : callable
        ``with stage(title, total, unit) as stage`` shows a bar for ``stage.advance(units)``. A long
        task should return once ``stage.stopped`` is true, which is how it learns of Ctrl-C.
    """

    def __init__(self, n_jobs: int | None = None, progress: bool | None = None) -> None:
        if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
            raise wrong_value("n_jobs", n_jobs, "be a number of workers, or -1 for all cores")
        self._n_jobs = n_jobs
        self.stage = Display(None if progress is None else flag("progress", progress)).stage
        self._shipped: dict[int, tuple[Any, Any]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Workers, (1, False)

    def count(self) -> int:
        """Return how many tasks run at once."""
        return 1 if self._n_jobs == 1 else int(_backend().effective_n_jobs(self._asked()))

    def _asked(self) -> int:
        return self._n_jobs or _joblib().parallel.get_active_backend()[1] or -1

    def run(
        self,
        function: Callable[..., Result],
        shared: Any,
        tasks: Sequence[tuple[Any, ...]],
        *,
        seconds: float = math.inf,
        in_threads: bool = False,
    ) -> Iterator[Result]:
        """Yield ``function(shared, *task)`` for each task, in order.

        A Dask cluster is sent ``shared`` once, however many runs use it. ``seconds`` is a guess at
        the time that one worker would need. ``in_threads`` overrules the configured backend, for
        tasks that write to ``shared``.
        """
        # Asked for one job, joblib's Dask backend would use the whole cluster all the same.
        if self._n_jobs == 1 or (seconds < SECONDS_ALONE and not _backend_is_named()):
            yield from (function(shared, *task) for task in tasks)
            return
        joblib = _joblib()
        backend = joblib.parallel.ThreadingBackend() if in_threads else _backend()
        parallel = joblib.Parallel(
            self.count() if in_threads else self._asked(),
            backend="threading" if in_threads else None,
            prefer="threads",
            batch_size=1,
            return_as="generator" if backend.supports_return_generator else "list",
        )
        # With one thread in all, joblib runs the tasks here, where a future is of no use.
        if hasattr(backend, "client") and self.count() > 1:
            shared = self._ship(shared, backend.client)
        task_of = joblib.delayed(_Task(function))
        results = parallel(task_of(shared, task) for task in tasks)
        try:
            for result in results:  # noqa: UP028 (yield from would close it outside the filter)
                yield result
        finally:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*You could benefit from adjusting")
                getattr(results, "close", list)()

    def run_if_long(
        self,
        function: Callable[..., Result],
        shared: Any,
        tasks: Sequence[tuple[Any, ...]],
        *,
        seconds: float = 0.0,
    ) -> Iterator[Result]:
        """As ``run``, for tasks of similar cost, which are done here until they prove long.

        ``seconds`` is the least that they take together, where that is known.
        """
        for done, task in enumerate(tasks):
            if seconds > SECONDS_ALONE and len(tasks) - done > 1:
                yield from self.run(function, shared, tasks[done:], seconds=seconds)
                return
            started = time.perf_counter()
            result = function(shared, *task)
            seconds = (time.perf_counter() - started) * (len(tasks) - done - 1)
            yield result

    def alone(self) -> "Workers":
        """Return workers that do everything in this thread, and show on the same bar."""
        single = Workers(1)
        single.stage = self.stage
        return single

    def _ship(self, shared: Any, client: Any) -> Any:
        """Make the input a task's result, which the scheduler can restore.

        joblib would scatter it to a single worker, and lose it with that worker.
        """
        if id(shared) not in self._shipped:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._shipped[id(shared)] = shared, client.submit(_hold, shared, pure=False)
        return self._shipped[id(shared)][1]


class _Task:
    """Takes its arguments as a tuple: joblib would scatter a bare array, and hang on losing it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self.__name__ = getattr(function, "__name__", "task")  # Dask's dashboard shows it

    def __call__(self, shared: Any, arguments: tuple[Any, ...]) -> Any:
        return self._function(shared, *arguments)


def _joblib() -> Any:
    import joblib

    return joblib


def _backend() -> Any:
    """Return the backend that ``parallel_config`` names, or else threads."""
    return _joblib().parallel.get_active_backend(prefer="threads")[0]


def _backend_is_named() -> bool:
    """Return whether ``parallel_config`` names a backend, so that a preference changes nothing."""
    return type(_joblib().parallel.get_active_backend()[0]) is type(_backend())


def joblib_is_configured() -> bool:
    """Return whether ``parallel_config`` names a backend or a number of workers."""
    return bool(_joblib().parallel.get_active_backend()[1]) or _backend_is_named()


def _hold(shared: Any) -> Any:
    return shared
