"""Independent chains, run through joblib. Their number and seeds never depend on the workers."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nx_backbone._kernels.buffers import samples_a_stack
from nx_backbone._models.fdsm.parts import Parts
from nx_backbone._models.fdsm.shufflers import Shuffler, choose_shuffler
from nx_backbone.plugin import Array, Sparse, Workers

#: Long enough that the default burn-in is 8% of a chain's trades.
TRIALS_A_CHAIN = 125
MOST_CHAINS = 512
# Between calls of a kernel a chain reports progress and notices Ctrl-C.
_NANOSECONDS_A_CALL = 5e7


@dataclass(frozen=True, eq=False)
class Walk:
    """What every chain needs; a cluster gets it once."""

    matrix: Sparse
    parts: Parts | None
    burn_in: int
    thinning: int

    @cached_property
    def kind(self) -> type[Shuffler]:
        """The form in which the chains hold the matrix."""
        return choose_shuffler(self.matrix, self.parts)

    @cached_property
    def nanoseconds(self) -> tuple[float, float]:
        """The cost of one trade and of one projection."""
        return self.kind.nanoseconds(self.matrix, self.parts)

    def steps(
        self, seed: np.random.SeedSequence, trials: int, nanoseconds_each: float, stage: Any
    ) -> Iterator[tuple[Shuffler, int, range]]:
        """Burn a chain in. Then yield it for each batch of trials, with the trades before each."""
        shuffler, trade_cost = self.kind(self.matrix, seed, self.parts), self.nanoseconds[0]

        def trade(trades: int) -> None:
            for some in batches(trades, trade_cost, stage):
                shuffler.trade(len(some))

        trade(self.burn_in)
        # Trades that are too many for one call are made ahead of each trial.
        ahead = self.thinning if self.thinning * trade_cost > _NANOSECONDS_A_CALL else 0
        for batch in batches(trials, self.thinning * trade_cost + nanoseconds_each, stage):
            trade(ahead)
            yield shuffler, self.thinning - ahead, batch

    def stacks(self, seed: np.random.SeedSequence, samples: int, stage: Any) -> Iterator[Sparse]:
        """Yield one chain's samples, a few at a time."""
        # Priced so, a batch is never more than one stack.
        each = _NANOSECONDS_A_CALL / samples_a_stack(self.matrix)
        for shuffler, trades, batch in self.steps(seed, samples, each, stage):
            yield shuffler.stack(trades, len(batch))


@dataclass(frozen=True, eq=False)
class Job(Walk):
    """A walk whose weights are counted as it goes, which is far faster than listing samples."""

    classes: Array
    windows: Array
    slots: int
    seed: int
    watched: tuple[int, int]  # a row and an earlier row, or (-1, -1)


def chain_lengths(trials: int) -> list[int]:
    """Return the trials of each chain, of which there are an even number."""
    chains = min(trials, 2 * max(1, trials // (2 * TRIALS_A_CHAIN)), MOST_CHAINS)
    return [trials // chains + (chain < trials % chains) for chain in range(chains)]


def batches(total: int, nanoseconds_each: float, stage: Any) -> Iterator[range]:
    """Split work into calls of a kernel, and give up if the stage has been stopped."""
    size = max(1, int(_NANOSECONDS_A_CALL / nanoseconds_each))
    for start in range(0, total, size):
        if stage.stopped:
            return
        yield range(start, min(start + size, total))


def run_chain(job: Job, chain: int, trials: int, stage: Any) -> tuple[Array, Array, int]:
    """Return a chain's histogram, its watched weights, and the trials that it could not report."""
    seed = np.random.SeedSequence(job.seed, spawn_key=(chain,))
    histogram, samples, reported = np.zeros(job.slots, np.int64), np.zeros(trials, np.int64), 0
    counting = job.classes, job.windows, histogram, job.watched
    for shuffler, trades, batch in job.steps(seed, trials, job.nanoseconds[1], stage):
        shuffler.sample(trades, counting, samples[batch.start : batch.stop])
        reported += stage.advance(len(batch))
    return histogram, samples if job.watched[0] >= 0 else samples[:0], trials - reported


def run_chains(job: Job, trials: int, workers: Workers) -> tuple[Array, Array]:
    """Return the histogram of all trials and the watched pair's weight in each."""
    histogram, samples = np.zeros(job.slots, dtype=np.int64), []
    trade_cost, projection_cost = job.nanoseconds
    with workers.stage("FDSM", trials, "trials") as stage:
        tasks = [(*chain, stage) for chain in enumerate(chain_lengths(trials))]
        trades = len(tasks) * job.burn_in + trials * job.thinning
        seconds = (trades * trade_cost + trials * projection_cost) / 1e9
        for counts, watched, unreported in workers.run(run_chain, job, tasks, seconds=seconds):
            histogram += counts
            samples.append(watched)
            stage.advance(unreported)
    return histogram, np.concatenate(samples)
