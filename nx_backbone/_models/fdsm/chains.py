"""Independent chains, run through joblib. Their number and seeds never depend on the workers."""

import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from nx_backbone._models.fdsm.shufflers import Counting, choose_shuffler
from nx_backbone.plugin import Array, Sparse

#: Long enough that the default burn-in is 8% of a chain's trades.
TRIALS_A_CHAIN = 125
MOST_CHAINS = 512
SECONDS_BEFORE_BAR = 1
# Between calls of a kernel a chain reports progress and notices Ctrl-C.
_NANOSECONDS_A_CALL = 5e7


@dataclass(frozen=True, eq=False)
class Job:
    """What every chain needs; a cluster gets it once."""

    matrix: Sparse
    classes: Array
    windows: Array
    slots: int
    burn_in: int
    thinning: int
    seed: int
    watched: tuple[int, int]  # a row and an earlier row, or (-1, -1)


class ChainResult(NamedTuple):
    """One chain's histogram and the watched pair's weights."""

    histogram: Array
    samples: Array
    unreported_trials: int


class Monitor:
    """Links chains in this process to the bar and to Ctrl-C. A pickled copy does nothing."""

    def __init__(self, bar: Any = None) -> None:
        self.bar = bar
        self.stopped = False
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Monitor, ()

    def advance(self, trials: int) -> int:
        """Report trials; return how many the bar was told of."""
        if self.bar is None:
            return 0
        with self._lock:
            self.bar.update(trials)
        return trials


def chain_lengths(trials: int) -> list[int]:
    """Split the trials among an even number of chains."""
    chains = min(trials, 2 * max(1, trials // (2 * TRIALS_A_CHAIN)), MOST_CHAINS)
    return [trials // chains + (chain < trials % chains) for chain in range(chains)]


def run_chain(job: Job, chain: int, trials: int, monitor: Monitor) -> ChainResult:
    """Burn one chain in, then let it run on from trial to trial."""
    kind = choose_shuffler(job.matrix)
    shuffler = kind(job.matrix, np.random.SeedSequence(job.seed, spawn_key=(chain,)))
    trade_cost, projection_cost = kind.nanoseconds(job.matrix)
    counting = Counting(job.classes, job.windows, np.zeros(job.slots, np.int64), job.watched)
    samples = np.zeros(trials, dtype=np.int64)

    def batches(total: int, cost: float) -> Iterator[range]:
        size = max(1, int(_NANOSECONDS_A_CALL / cost))
        for start in range(0, total, size):
            if monitor.stopped:
                return
            yield range(start, min(start + size, total))

    for batch in batches(job.burn_in, trade_cost):
        shuffler.trade(len(batch))
    reported = 0
    for batch in batches(trials, job.thinning * trade_cost + projection_cost):
        shuffler.sample(job.thinning, counting, samples[batch.start : batch.stop])
        reported += monitor.advance(len(batch))
    watched = samples if job.watched[0] >= 0 else samples[:0]
    return ChainResult(counting.histogram, watched, trials - reported)


def run_chains(
    job: Job, trials: int, n_jobs: int | None, progress: bool | None
) -> tuple[Array, Array]:
    """Return the histogram of all trials and the watched pair's weight in each."""
    import joblib

    backend, configured = joblib.parallel.get_active_backend()
    if n_jobs is None:
        n_jobs = -1 if configured is None else configured
    streams = getattr(backend, "supports_return_generator", False)
    parallel = joblib.Parallel(
        n_jobs, prefer="threads", batch_size=1, return_as="generator" if streams else "list"
    )
    shipped = _ship(job, backend)
    histogram, samples = np.zeros(job.slots, dtype=np.int64), []
    with _monitor(trials, progress) as monitor:
        chains = enumerate(chain_lengths(trials))
        for result in parallel(joblib.delayed(run_chain)(shipped, *c, monitor) for c in chains):
            histogram += result.histogram
            samples.append(result.samples)
            monitor.advance(result.unreported_trials)
    return histogram, np.concatenate(samples)


def _ship(job: Job, backend: Any) -> Any:
    """On Dask, make the job a task's result, which the scheduler can restore.

    joblib would scatter it to a single worker, and lose it with that worker.
    """
    if type(backend).__name__ != "DaskDistributedBackend":
        return job
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return backend.client.submit(_hold, job, pure=False)


def _hold(job: Job) -> Job:
    return job


@contextmanager
def _monitor(trials: int, progress: bool | None) -> Iterator[Monitor]:
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    monitor = Monitor()
    if progress or (progress is None and watched):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "IProgress not found")  # the text bar serves
            from tqdm.auto import tqdm
        delay = 0 if progress else SECONDS_BEFORE_BAR
        monitor.bar = tqdm(total=trials, desc="FDSM", unit="trial", delay=delay, smoothing=0)
    try:
        yield monitor
    finally:
        monitor.stopped = True
        if monitor.bar is not None:
            monitor.bar.close()
