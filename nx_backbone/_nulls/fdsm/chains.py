"""Independent chains, and how long they must be. Neither depends on the workers."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from nx_backbone._data.containers import Array, Incidence, Sparse
from nx_backbone._data.errors import ConvergenceError
from nx_backbone._engine.kernels.buffers import samples_a_stack
from nx_backbone._engine.workers import Workers
from nx_backbone._nulls.conditions.blocks import Blocks, group_cells
from nx_backbone._nulls.conditions.options import Conditions
from nx_backbone._nulls.fdsm.shufflers import (
    Parts,
    Shuffler,
    choose_shuffler,
    default_trades,
    partners,
)
from nx_backbone._nulls.sdsm.chances import maximum_entropy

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


#: Slow chains are lengthened unasked until a run takes about this long on one core.
MOST_SECONDS = 60
#: Only so many parts are examined: those with most rows, where a partner is hardest to find.
MOST_FITTED_PARTS = 50


class Plan(NamedTuple):
    """A run's trades, whether they are enough, and its time on a typical core."""

    burn_in: int
    thinning: int
    mixes: bool
    seconds: float


def relaxation(B: Incidence, parts: Parts | None = None) -> int:
    """Return the relaxation time of the slowest agent's memberships, in trades."""
    if parts:
        largest = np.argsort(-np.bincount(parts.part), kind="stable")[:MOST_FITTED_PARTS]
        return max((_part_relaxation(parts, part) for part in largest), default=0)
    movable, owners = partners(B.agent_degrees, B.artifact_degrees)
    if not len(movable):
        return 0
    try:
        blocks = group_cells(B.matrix, Conditions())
    except ValueError:
        return 0  # too many to fit
    sizes = blocks.agent_sizes
    first, second = (
        np.bincount(blocks.agent_class[drawn], minlength=len(sizes)) / sizes / len(drawn)
        for drawn in (movable, owners)
    )
    return _slowest(blocks, first, second)


def _part_relaxation(parts: Parts, part: int) -> int:
    blocks, rows = parts.blocks(part)
    first, weight = np.full(len(rows), 1 / len(parts.agent)), parts.weight[rows]
    looping = first[0] / loops if (loops := parts.loops[rows[0]]) else 0
    return _slowest(blocks, first, weight / (weight @ blocks.agent_sizes), looping)


def _slowest(blocks: Blocks, first: Array, second: Array, looping: float = 0) -> int:
    """Return the relaxation, given an agent's chances to be drawn first, second, and for a loop.

    A trade moves xy / (x + y) of an agent's memberships, if x are its alone and y its partner's
    alone. They decay at the rate of such moves over their variance. SDSM supplies both.
    """
    try:
        chance = maximum_entropy(blocks).chance
    except (ConvergenceError, ValueError):
        return 0  # sampling needs no fit, and must not fail for want of one
    free, sizes = ~blocks.constrained, blocks.agent_sizes
    alone = (chance * free * blocks.artifact_sizes) @ ((1 - chance) * free).T
    varies = np.diag(alone) > 1e-9
    meets = (np.outer(first, second) + np.outer(second, first)) * (sizes - np.eye(len(sizes)))
    moved = (meets * alone * alone.T / np.maximum(alone + alone.T, 1e-300)).sum(axis=1)
    if looping:  # an agent that shares at most one free artifact with any other cannot trade
        shared = (free * blocks.artifact_sizes.astype(float)) @ free.T
        moved[~((shared > 1) & (meets > 0)).any(axis=1)] = looping
    return int((np.diag(alone)[varies] / moved[varies]).max(initial=0))


def ample_trades(agents: int, parts: Parts | None, relaxing: int) -> tuple[int, int]:
    """Return a burn-in and a thinning that suffice; the defaults unless the chains are slow."""
    burn_in, thinning = default_trades(agents, parts)
    return max(burn_in, 5 * relaxing), max(thinning, relaxing // 2)


def plan(
    B: Incidence,
    parts: Parts | None,
    trials: int,
    relaxing: int,
    burn_in: int | None = None,
    thinning: int | None = None,
) -> Plan:
    """Return a run's plan, with any trades that were given. It never depends on the machine."""
    trade, projection = choose_shuffler(B.matrix, parts).nanoseconds(B.matrix, parts)
    chains, budget = len(chain_lengths(trials)), MOST_SECONDS * 1e9 / trade
    agents = B.matrix.shape[0]
    least, ample = default_trades(agents, parts), ample_trades(agents, parts, relaxing)
    if burn_in is None:
        burn_in = int(np.clip(budget / 2 / chains, least[0], ample[0]))
    if thinning is None:
        thinning = int(np.clip((budget - chains * burn_in) / trials, least[1], ample[1]))
    mixes = burn_in + thinning >= 2 * relaxing and 20 * thinning >= relaxing
    seconds = ((chains * burn_in + trials * thinning) * trade + trials * projection) / 1e9
    return Plan(burn_in, thinning, mixes, seconds)
