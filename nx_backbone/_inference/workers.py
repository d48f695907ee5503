"""Running independent tasks through joblib, with a progress bar and a prompt Ctrl-C."""

import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from nx_backbone._data.errors import OptionError
from nx_backbone._data.messages import Message
from nx_backbone._data.options import flag

Result = TypeVar("Result")
SECONDS_BEFORE_BAR = 1


class Monitor:
    """Links tasks in this process to the bar and to Ctrl-C. A pickled copy does nothing."""

    def __init__(self, bar: Any = None) -> None:
        self.bar = bar
        self.stopped = False
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Monitor, ()

    def advance(self, units: int) -> int:
        """Report work; return how many units the bar was told of."""
        if self.bar is None:
            return 0
        with self._lock:
            self.bar.update(units)
        return units


@dataclass(frozen=True)
class Workers:
    """A user's ``n_jobs`` and ``progress``. Neither may change a result."""

    n_jobs: int | None = None
    progress: bool | None = None

    def __post_init__(self) -> None:
        if self.n_jobs == 0:
            raise OptionError(
                Message("{n_jobs} cannot be 0. Give a number of workers, or -1 for all.")
            )
        if self.progress is not None:
            flag("progress", self.progress)

    def _backend(self) -> tuple[Any, int]:
        import joblib

        backend, configured = joblib.parallel.get_active_backend()
        return backend, self.n_jobs or configured or -1

    def count(self) -> int:
        """Return how many tasks run at once."""
        backend, n_jobs = self._backend()
        return int(backend.effective_n_jobs(n_jobs))

    def run(
        self, function: Callable[..., Result], shared: Any, tasks: Sequence[tuple[Any, ...]]
    ) -> Iterator[Result]:
        """Yield ``function(shared, *task)`` for each task, in order."""
        import joblib

        backend, n_jobs = self._backend()
        streams = getattr(backend, "supports_return_generator", False)
        parallel = joblib.Parallel(
            n_jobs, prefer="threads", batch_size=1, return_as="generator" if streams else "list"
        )
        shipped = _ship(shared, backend)
        yield from parallel(joblib.delayed(function)(shipped, *task) for task in tasks)

    @contextmanager
    def monitor(self, title: str, total: int, unit: str) -> Iterator[Monitor]:
        """Show a bar if someone is watching, and tell running tasks to stop on the way out."""
        watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        monitor = Monitor()
        if self.progress or (self.progress is None and watched):
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "IProgress not found")  # the text bar serves
                from tqdm.auto import tqdm
            delay = 0 if self.progress else SECONDS_BEFORE_BAR
            monitor.bar = tqdm(total=total, desc=title, unit=unit, delay=delay, smoothing=0)
        try:
            yield monitor
        finally:
            monitor.stopped = True
            if monitor.bar is not None:
                monitor.bar.close()


def _ship(shared: Any, backend: Any) -> Any:
    """On Dask, make the input a task's result, which the scheduler can restore.

    joblib would scatter it to a single worker, and lose it with that worker.
    """
    if type(backend).__name__ != "DaskDistributedBackend":
        return shared
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return backend.client.submit(_hold, shared, pure=False)


def _hold(shared: Any) -> Any:
    return shared
