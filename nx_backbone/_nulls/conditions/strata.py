"""Strata are independent, so a pair's distribution is the convolution of those within them."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from nx_backbone._data.containers import Array, Sparse
from nx_backbone._engine.distributions import Distributions
from nx_backbone._engine.kernels.buffers import (
    NO_WEIGHT,
    class_pair_numbers,
    class_pairs,
    end_to_end,
    weights_of,
)
from nx_backbone._engine.workers import Workers
from nx_backbone._nulls.conditions.blocks import Blocks, Layout

#: A far tail of the sum may come from one stratum alone, so each is worked out to the end.
_DEPTH = 1e-280
#: Of 16 bytes each. Where there would be more, each batch works out the entries that it needs.
MOST_WEIGHTS = 40_000_000
# A batch tries this depth first, which is enough for tails above the second.
_FIRST_DEPTH, _FAR = 1e-40, 1e-30
_PAIRS_A_TASK = 512
_LEAST_TILT, _FURTHEST = 1e-3, 50
# The worst pair is looked for among so many class pairs, and at least so many of each stratum.
_PAIRS_CHECKED, _FEWEST_CHECKED = 50_000, 50


class Pairs(Protocol):
    """A model within one stratum."""

    def distributions(
        self, a: Array, b: Array, low: Array, high: Array, depth: float
    ) -> Distributions: ...


class _Stratum:
    """One stratum's class pairs, which have the table's entries from ``start`` on."""

    def __init__(self, blocks: Blocks, start: int) -> None:
        sizes, self.degrees = blocks.agent_sizes, blocks.degrees[0]
        self.b, self.a = b, a = np.tril_indices(len(sizes))
        self.counts = np.where(a == b, sizes[a] * (sizes[a] - 1) // 2, sizes[a] * sizes[b])
        self.blocks, self.entries = blocks, slice(start, start + len(a))

    def weights(self) -> float:
        """Return about how many weights its entries have, down to the full depth."""
        first, second = self.degrees[self.a], self.degrees[self.b]
        spread = np.sqrt(first * second / self.blocks.artifact_sizes.sum())
        return float(np.minimum(np.minimum(first, second) + 1, 72 * spread + 150).sum())


def _tilted_distributions(
    parts: list[Pairs], number: int, a: Array, b: Array, depth: float, tilt: float
) -> Distributions:
    # With the lowest weight wanted above all and the highest below, the depth alone sets a window.
    beyond = np.full(len(a), NO_WEIGHT)
    found = parts[number].distributions(a, b, beyond, -beyond, depth)
    if not tilt:
        return found
    away = weights_of(found.first, end_to_end(found.size)) - found.mean.repeat(found.size)
    pmf = found.probabilities() * np.exp(np.clip(tilt * away, -_FURTHEST, _FURTHEST))
    return Distributions.from_probabilities(found.first, found.size, pmf)


def _pairs_of_each_stratum(layout: Layout) -> tuple[Array, Array]:
    """Return class pairs that meet in a stratum: all of a small one's, some of a large one's."""
    assert layout.within is not None
    by_stratum, generator, found = layout.within.tocsc(), np.random.default_rng(0), []
    quota = max(_PAIRS_CHECKED // len(layout.strata), _FEWEST_CHECKED)
    for active in np.split(by_stratum.indices, by_stratum.indptr[1:-1]):
        pairs = len(active) * (len(active) + 1) // 2
        a, b = class_pairs(generator.choice(pairs, min(pairs, quota), replace=False))
        found.append(class_pair_numbers(active[a], active[b]))
    a, b = class_pairs(np.unique(np.concatenate(found)))
    exists = (a != b) | (np.bincount(layout.classes)[a] > 1)
    return a[exists], b[exists]


class Stratified:
    """The distributions of a layout's classes, given how to ``solve`` the blocks of one stratum.

    ``parts`` are the solutions. ``centred`` is for approximations of a model that holds the
    artifacts' degrees.
    """

    def __init__(
        self,
        layout: Layout,
        solve: Callable[[Blocks], Pairs],
        workers: Workers,
        *,
        centred: bool = False,
    ) -> None:
        assert layout.within is not None
        within, entries = layout.within, 0
        # Small strata are often alike, and then share their entries.
        distinct: dict[bytes, _Stratum] = {}
        strata = []
        for blocks in layout.strata:
            if (key := blocks.numbers().tobytes()) not in distinct:
                distinct[key] = _Stratum(blocks, entries)
                entries = distinct[key].entries.stop
            strata.append(distinct[key])
        rows = within.indptr, within.indices, within.data - 1, [x.entries.start for x in strata]
        self._within = tuple(np.asarray(row, dtype=np.int64) for row in rows)
        self._most = sum(int(blocks.artifact_sizes.sum()) for blocks in layout.strata)

        paired = [stratum for stratum in distinct.values() if stratum.counts.any()]
        self.parts: list[Pairs] = []
        with workers.stage("Fitting", len(paired), "strata") as stage:
            for stratum in paired:
                self.parts.append(solve(stratum.blocks))
                stage.advance(1)
        self._paired, self._tilts, self._classes = paired, [0.0] * len(paired), within
        self._moments = np.zeros((entries, 2))
        every, fits = np.arange(entries), sum(x.weights() for x in paired) <= MOST_WEIGHTS
        self._table = self._tabulate(every, _DEPTH if fits else None, workers, self._moments)
        self._tilts = [self._centring(x) if centred else 0.0 for x in paired]
        if any(self._tilts):
            self._table = self._tabulate(every, _DEPTH if fits else None, workers, self._moments)

        # Within a stratum, a mean is at most some rate times the product of the two degrees.
        scaled = {}
        for x in distinct.values():
            rate = (self._moments[x.entries, 0] / (x.degrees[x.a] * x.degrees[x.b])).max()
            scaled[x] = x.degrees * rate**0.5
        starts = end_to_end(np.array([len(x.degrees) for x in strata]))
        #: By class and stratum. The product of two rows is at least that pair's mean weight.
        self.mean_bounds: Sparse = within.astype(float)
        places = starts[within.indices] + within.data - 1
        self.mean_bounds.data = np.concatenate([scaled[x] for x in strata])[places]

    def _tabulate(
        self, wanted: Array, depth: float | None, workers: Workers, moments: Array | None = None
    ) -> tuple[Array, Array, Array] | None:
        """Return these ascending entries' table, if there is a depth, and write ``moments``."""
        tasks, entries = [], []
        for number, x in enumerate(self._paired):
            own = wanted[slice(*wanted.searchsorted([x.entries.start, x.entries.stop]))]
            real = (own - x.entries.start)[x.counts[own - x.entries.start] > 0]
            for start in range(0, len(real), _PAIRS_A_TASK):
                some = real[start : start + _PAIRS_A_TASK]
                tasks.append((number, x.a[some], x.b[some], depth or 0.5, self._tilts[number]))
                entries.append(x.entries.start + some)
        windows, tables, weights = np.empty((len(self._moments), 3), np.int64), [np.ones((2, 1))], 1
        windows[wanted] = 0, 0, 1  # an entry without a pair has a weight of 0 for certain
        with workers.stage("Strata", len(tasks), "batches") as stage:
            solved = workers.run_if_long(_tilted_distributions, self.parts, tasks)
            for some, found in zip(entries, solved, strict=True):
                if moments is not None:
                    moments[some] = np.column_stack([found.mean, found.sd**2])
                if depth:
                    windows[some] = np.column_stack(
                        [found.first, weights + found.start, found.size]
                    )
                    tables.append(np.array([found.probabilities(), found.upper]))
                    weights += len(found.upper)
                stage.advance(1)
        pmf, at_least = np.hstack(tables)
        return (windows, pmf, at_least) if depth else None

    def _centring(self, x: _Stratum) -> float:
        """Return the tilt at which a stratum's means add up to the sum of all its weights.

        The artifacts' degrees fix that sum. A small stratum's approximation misses it by some
        percent, and over many strata such biases add up faster than the deviation does.
        """
        (means, variances), members = self._moments[x.entries].T, x.blocks.degrees[1]
        missed = x.blocks.artifact_sizes @ (members * (members - 1) / 2) - x.counts @ means
        if abs(missed) <= _LEAST_TILT * (spread := x.counts @ variances) or spread < 1e-9:
            return 0.0
        return float(missed / spread)

    def worst_pair(self, layout: Layout, errors: list[float]) -> tuple[float, float]:
        """Return the largest error of a pair, and the most deviations that centring moved one.

        A pair's error is the mean of the parts' ``errors``, weighted by its variances in them.
        """
        table = np.zeros_like(self._moments)
        for x, error, tilt in zip(self._paired, errors, self._tilts, strict=True):
            # A tilt is exactly right where all pairs are alike.
            table[x.entries] = self._moments[x.entries, 1:] * [error, tilt * (len(x.a) > 1)]
        if not table.any():
            return 0.0, 0.0
        a, b = _pairs_of_each_stratum(layout)
        overlooked, moved = self._summed(a, b, table)
        variance = np.maximum(self._summed(a, b, self._moments)[1], 1e-12)
        return float((overlooked / variance).max()), float((abs(moved) / variance**0.5).max())

    def _summed(self, a: Array, b: Array, table: Array) -> Array:
        """Return each class pair's sums of both columns, over its entries in the strata."""
        from nx_backbone._engine.kernels.tails import summed_moments

        summed_moments(*self._pairs(a, b), table, sums := np.zeros((2, len(a))))
        return sums

    def _pairs(self, a: Array, b: Array) -> tuple[Array, Array, tuple[Array, ...], Array]:
        a, b = (np.ascontiguousarray(end, dtype=np.int64) for end in (a, b))
        return a, b, self._within, np.empty(len(self._within[-1]) + 1, dtype=np.int64)

    def _entries(self, a: Array, b: Array) -> Array:
        """Return the distinct entries of these class pairs."""
        first, second = self._classes[a], self._classes[b]
        first, second = (
            x.multiply(y > 0).sorted_indices() for x, y in ((first, second), (second, first))
        )
        own = class_pair_numbers(first.data - 1, second.data - 1)
        return np.unique(self._within[-1][first.indices] + own)

    def moments(self, a: Array, b: Array) -> tuple[Array, Array]:
        """Return the mean and the standard deviation."""
        mean, variance = self._summed(a, b, self._moments)
        return mean, np.sqrt(variance)

    def window_tails(self, a: Array, b: Array, first: Array, runs: Array) -> tuple[Array, Array]:
        """Return both tails of each class pair's window of weights."""
        from nx_backbone._engine.kernels.tails import convolved_tails

        tails, scratch = np.empty((2, runs[-1])), np.empty((2, (first + np.diff(runs)).max() + 1))
        for depth in (_FIRST_DEPTH, _DEPTH):
            table = self._table or self._tabulate(self._entries(a, b), depth, Workers(1, False))
            assert table is not None
            convolved_tails(*self._pairs(a, b), *table, first, runs, scratch, tails)
            if self._table or tails.min() > _FAR:
                break
        return tails[0], tails[1]

    def distributions(
        self, a: Array, b: Array, low: Array, high: Array, depth: float
    ) -> Distributions:
        """As ``NullModel.distributions``."""
        wanted = a, b, low, high, depth if depth == 1 else min(depth, 1e-9), self.moments(a, b)
        return Distributions.from_windows(self.window_tails, *wanted, self._most)
